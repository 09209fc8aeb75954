"""One style for every figure: sized for a journal's columns, in Okabe and Ito's colour-blind-safe palette."""

from collections.abc import Iterable, Mapping
from itertools import cycle
from string import ascii_lowercase
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter

from vmsim.condensate.setup import Setup
from vmsim.geometry.base import Geometry

COLUMN, PAGE = 3.4, 7.0
BLUE, ORANGE, GREEN, PURPLE, RED, SKY, GREY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#D55E00",
    "#56B4E9",
    "#808080",
)
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY, "black")
MARKERS = "os^Dv<>"
DASHES = ("-", "--", ":", "-.")
PHASE_COLOURS, DENSITY_COLOURS = "twilight_shifted", "viridis"

RC: dict[str, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    # A fixed place saves measuring all the ticks for it.
    "axes.titley": 1.0,
    "figure.titlesize": 9,
    "legend.fontsize": 8,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "pdf.fonttype": 42,
}

# `units` converts an axis whose label ends in " / " and one of these.
LENGTH_UNIT, TIME_UNIT = r"$\xi$", r"$\hbar(\mu+\nu)^{-1}$"
SPEED_UNIT, RATE_UNIT = r"$\xi(\mu+\nu)\hbar^{-1}$", r"$(\mu+\nu)\hbar^{-1}$"
DISTANCE, X, Y = (f"${symbol}$ / {LENGTH_UNIT}" for symbol in "dxy")
ENERGY = r"$V(d)$ / $W_0$"
SEED_LABELS = {
    "separation_x": f"$(X_1-X_2)$ / {LENGTH_UNIT}",
    "separation_y": f"$(Y_1-Y_2)$ / {LENGTH_UNIT}",
    "centre_y": f"$(Y_1+Y_2)/2$ / {LENGTH_UNIT}",
    "centre_x": f"$(X_1+X_2)/2$ / {LENGTH_UNIT}",
}
_SYMBOLS = {"nu": r"$\nu/\mu$", "g12": "$g_{12}/g$", "detuning": r"$\delta/\mu$", "rabi_frequency": "Rabi frequency"}
_SYMBOLS |= {f"a{pair}": f"$a_{{{pair}}}$" for pair in (11, 22, 12)}
_UNITS = {"_hz": "Hz", "_per_um2": "µm$^{-2}$", "_um": "µm", "_a0": "$a_0$", "_u": "u"}
_UNITS |= {"_ms": "ms", "_nk": "nK", "_percent": "%"}
_SYMBOLS |= {"atoms_per_xi2": r"$n_0\xi^2$"}
# Of a parameter with no unit in its name, by that name's last word.
_BARE_UNITS = dict.fromkeys(
    ("radius", "length", "width", "softness", "x", "y", "distance", "waist", "position"), LENGTH_UNIT
)
_BARE_UNITS |= dict.fromkeys(("duration", "start", "period"), TIME_UNIT) | dict.fromkeys(("angle", "phase"), "degrees")
# A title has no room for what describes the atom.
_OF_THE_ATOM = ("mass_u", "a11_a0", "a22_a0", "a12_a0", "axial_frequency_hz")

PALE = 0.35
START: dict[str, Any] = {"ls": "", "marker": "o", "mfc": "white", "mew": 0.8, "ms": 3.5, "zorder": 5}
COMPONENT_COLOURS = {1: BLUE, 2: RED}
TIME = f"$t$ / {TIME_UNIT}"
GPE: dict[str, Any] = {
    "color": "black",
    "marker": "+",
    "ls": "",
    "ms": 6,
    "zorder": 5,
    "elinewidth": 0.7,
    "capsize": 1.5,
}


class Look(NamedTuple):
    colour: str
    marker: str
    label: str


REGIMES = {
    "clockwise": Look(BLUE, "o", "clockwise"),
    "anticlockwise": Look(PURPLE, "D", "anticlockwise"),
    "pendulum": Look(GREEN, "s", "pendulum"),
    "unbound": Look(RED, "^", "unbound"),
    "pass": Look(RED, "^", "unbound, passing"),
    "swing": Look(ORANGE, "^", "unbound, swinging"),
    "stationary": Look("black", "*", "stationary"),
    "irregular": Look(SKY, "p", "irregular"),
    "undecided": Look(GREY, ".", "undecided"),
    "silent": Look(GREY, "_", "does not apply"),
    "unreachable": Look(GREY, "x", "unreachable"),
}
MODELS = {
    "published": Look(ORANGE, "s", "published"),
    "fitted": Look(PURPLE, "^", "fitted"),
    "spline": Look(SKY, "D", "spline"),
    "screened": Look(BLUE, "v", "screened"),
    "landscape": Look(GREEN, "o", "landscape"),
}


def styled() -> Any:
    """The context in which to make and save a figure. Nothing of a user's matplotlibrc reaches into it."""
    defaults = {name: value for name, value in mpl.rcParamsDefault.items() if name != "backend"}
    return mpl.rc_context(defaults | RC)  # type: ignore[arg-type]


def laid_out(figure: Figure) -> Figure:
    """Lay it out once and for all. Otherwise each format, or each frame, would draw it twice."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    return figure


def look_of(model: str) -> Look:
    return MODELS.get(model, Look(RED, "<", model))


def _name_and_unit(parameter: str) -> tuple[str, str]:
    suffix = next((suffix for suffix in _UNITS if parameter.endswith(suffix)), "")
    name = parameter.removesuffix(suffix)
    unit = _UNITS.get(suffix, _BARE_UNITS.get(name.rpartition("_")[2], ""))
    return "detuning" if parameter == "detuning_hz" else _SYMBOLS.get(name, name.replace("_", " ")), unit


def describe(parameters: Mapping[str, Any], *, brief: bool = False) -> str:
    """A `brief` text leaves out what is as usual."""
    usual = {"asymmetry": 0, "detuning": 0, "detuning_hz": 0, "wall_height": 5, "wall_softness": 1}
    parts = [str(parameters["shape"])] if "shape" in parameters else []
    for parameter, value in parameters.items():
        if parameter != "shape" and not (brief and (parameter in _OF_THE_ATOM or usual.get(parameter) == value)):
            name, unit = _name_and_unit(parameter)
            parts.append(f"{name} = {value:.4g} {unit}".strip().replace(" -", " −"))
    return ", ".join(parts)


def parameter_axis(axis: Axis, parameter: str, values: Iterable[float]) -> bool:
    """Label an axis with a swept parameter. It is logarithmic if the values are spread more evenly that way."""
    axis.set_label_text(" / ".join(filter(None, _name_and_unit(parameter))))
    spread = np.unique(list(values))
    logarithmic = spread[0] > 0 and spread[-1] > 4 * spread[0]
    if logarithmic and len(spread) > 2:
        logarithmic = (
            np.std(steps := np.diff(np.log(spread))) / steps.mean() < np.std(steps := np.diff(spread)) / steps.mean()
        )
    if logarithmic:
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if spread[-1] < 101 * spread[0] else (1,)))
        axis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
    return bool(logarithmic)


def shown_units(setup: Setup) -> tuple[str, str]:
    """Of length and of time."""
    return ("µm", "ms") if setup.scales else (LENGTH_UNIT, TIME_UNIT)


def new_figure(width: float, height: float, case: Setup | None = None) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    if case:
        name, parts = plain(case.name), describe(case.parameters, brief=True).split(", ")
        parts = [part for part in parts if part != name]
        each_line = 3 if width < PAGE else 7
        lines = [", ".join(parts[i : i + each_line]) for i in range(0, len(parts), each_line)]
        figure.suptitle(name + (": " if width >= PAGE and len(parts) < 6 else "\n") + "\n".join(lines), wrap=True)
    return figure


def draw_outline(panel: Axes, geometry: Geometry, scale: float = 1.0, **look: Any) -> list[Line2D]:
    look = dict[str, Any](color="0.45", lw=1.2) | look
    return [panel.plot(*(scale * line).T, **look)[0] for line in geometry.outline()]


def period_errors(runs: pd.DataFrame) -> pd.Series:
    """From the seed, the grid, the potential's roughness and the track together."""
    shares = runs[["seed_error", "grid_error", "roughness_error"]].mul(runs["period"], axis=0)
    return np.sqrt((shares.assign(track=runs["period_uncertainty"]) ** 2).sum(axis=1))


def in_order(kinds: Iterable[str], order: Iterable[str]) -> list[str]:
    """Each of the `kinds` once. Any that the `order` lacks come last."""
    present = set(kinds)
    known = [kind for kind in order if kind in present]
    return known + sorted(present.difference(known))


def looks_of(kinds: Iterable[str], known: Mapping[str, Look]) -> dict[str, Look]:
    """A kind that is not `known` gets a colour and a marker that no other has together."""
    taken = {(look.colour, look.marker) for look in known.values()}
    spare = (pair for pair in zip(cycle(PALETTE), cycle("P8hpXd")) if pair not in taken)
    return {kind: known.get(kind) or Look(*next(spare), kind.replace("_", " ")) for kind in kinds}


def spread_over(count: int, most: int) -> list[int]:
    """The indices of at `most` so many of `count` things, spread evenly from the first to the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int)).tolist()


def add_to_heading(figure: Figure, line: str) -> None:
    if line:
        figure.suptitle(f"{figure.get_suptitle()}\n{line}".strip(), wrap=True)
        figure.set_figheight(figure.get_figheight() + 0.15)


def tell_selection(figure: Figure, shown: int, total: int, things: str) -> None:
    """So that a figure which has no room for all is not taken for the whole."""
    if shown < total:
        add_to_heading(figure, f"{shown} of {total:,} {things} are shown")


def letter(panels: Iterable[Axes], titles: Iterable[str] | None = None) -> None:
    names = iter(titles or ())
    for panel, mark in zip(panels, ascii_lowercase, strict=False):
        panel.set_title(f"({mark}) {next(names, '')}", loc="left")


def say(panel: Axes, message: str) -> None:
    """For a panel with nothing to draw."""
    panel.text(0.5, 0.5, message, transform=panel.transAxes, ha="center", va="center", color=GREY, parse_math=False)


def plain(text: str) -> str:
    """A user's name, in which a $ would start mathematics."""
    return text.replace("$", r"\$")
