"""One style for every figure: sized for a journal's columns, in Okabe and Ito's colour-blind-safe palette."""

import math
from collections.abc import Iterable, Mapping, Sequence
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

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.geometry.base import Geometry

# The widths of figures, in inches.
COLUMN = 3.4
WIDE_COLUMN = 1.4 * COLUMN
PAGE = 7.0
# The height of one line of a heading, in inches.
_HEADING_LINE = 0.15

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
RED = "#D55E00"
SKY = "#56B4E9"
YELLOW = "#F0E442"
GREY = "#808080"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY, "black")
COMPONENT_COLOURS = {1: BLUE, 2: RED}
PHASE_COLOURS = "twilight_shifted"
DENSITY_COLOURS = "viridis"
# The opacity of what was not simulated, or is not trusted.
PALE = 0.35

MARKERS = "os^Dv<>"
# With one marker fewer than there are colours, every colour meets every marker before a pair comes again.
PAIRED_MARKERS = MARKERS[: len(PALETTE) - 1]
_SPARE_MARKERS = "P8hpXd"
DASHES = ("-", "--", ":", "-.")

RC: dict[str, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    # With the title at a fixed height, matplotlib need not measure every tick to place it.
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
    # TrueType, which journals ask for.
    "pdf.fonttype": 42,
}

# The ring that marks where a track starts.
START: dict[str, Any] = {"ls": "", "marker": "o", "mfc": "white", "mew": 0.8, "ms": 3.5, "zorder": 5}
# The GPE's points, with their error bars.
GPE: dict[str, Any] = {
    "color": "black",
    "marker": "+",
    "ls": "",
    "ms": 6,
    "zorder": 5,
    "elinewidth": 0.7,
    "capsize": 1.5,
}

# `units.in_laboratory_units` converts each axis whose label ends in " / " and one of these.
LENGTH_UNIT = r"$\xi$"
TIME_UNIT = r"$\hbar(\mu+\nu)^{-1}$"
SPEED_UNIT = r"$\xi(\mu+\nu)\hbar^{-1}$"
RATE_UNIT = r"$(\mu+\nu)\hbar^{-1}$"

# The labels of axes.
X = f"$x$ / {LENGTH_UNIT}"
Y = f"$y$ / {LENGTH_UNIT}"
DISTANCE = f"$d$ / {LENGTH_UNIT}"
TIME = f"$t$ / {TIME_UNIT}"
ENERGY = r"$V(d)$ / $W_0$"
SEED_LABELS = {
    "separation_x": f"$(X_1-X_2)$ / {LENGTH_UNIT}",
    "separation_y": f"$(Y_1-Y_2)$ / {LENGTH_UNIT}",
    "centre_y": f"$(Y_1+Y_2)/2$ / {LENGTH_UNIT}",
    "centre_x": f"$(X_1+X_2)/2$ / {LENGTH_UNIT}",
}

_PARAMETER_SYMBOLS = {
    "nu": r"$\nu/\mu$",
    "g12": "$g_{12}/g$",
    "detuning": r"$\delta/\mu$",
    "rabi_frequency": "Rabi frequency",
    "a11": "$a_{11}$",
    "a22": "$a_{22}$",
    "a12": "$a_{12}$",
    "atoms_per_xi2": r"$n_0\xi^2$",
}
# A parameter that was given with a unit has that unit at the end of its name.
_UNIT_OF_SUFFIX = {
    "_hz": "Hz",
    "_per_um2": "µm$^{-2}$",
    "_um": "µm",
    "_a0": "$a_0$",
    "_u": "u",
    "_ms": "ms",
    "_nk": "nK",
    "_percent": "%",
}
# Any other parameter is in vmsim's own units, and the last word of its name says which.
_UNIT_OF_LAST_WORD = {
    "radius": LENGTH_UNIT,
    "length": LENGTH_UNIT,
    "width": LENGTH_UNIT,
    "softness": LENGTH_UNIT,
    "x": LENGTH_UNIT,
    "y": LENGTH_UNIT,
    "distance": LENGTH_UNIT,
    "waist": LENGTH_UNIT,
    "position": LENGTH_UNIT,
    "duration": TIME_UNIT,
    "start": TIME_UNIT,
    "period": TIME_UNIT,
    "angle": "degrees",
    "phase": "degrees",
}
# A title has little room, so it leaves out the atom's properties, and whatever has its default value.
_ATOMIC_PARAMETERS = ("mass_u", "a11_a0", "a22_a0", "a12_a0", "axial_frequency_hz")
_DEFAULT_VALUES = {"asymmetry": 0, "detuning": 0, "detuning_hz": 0, "wall_height": 5, "wall_softness": 1}


class Look(NamedTuple):
    """How one kind of thing is drawn, and what a legend calls it."""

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
    "not applicable": Look(GREY, "_", "does not apply"),
    "unreachable": Look(GREY, "x", "unreachable"),
}
MODELS = {
    "published": Look(ORANGE, "s", "published"),
    "fitted": Look(PURPLE, "^", "fitted"),
    "spline": Look(SKY, "D", "spline"),
    "screened": Look(BLUE, "v", "screened"),
    "landscape": Look(GREEN, "o", "landscape"),
}


def look_of(model: str) -> Look:
    """Return the look of a point-vortex model. All that `MODELS` lacks share one colour and marker."""
    return MODELS.get(model, Look(RED, "<", model))


def looks_of(kinds: Iterable[str], known: Mapping[str, Look]) -> dict[str, Look]:
    """Return a look for each of the `kinds`. One that is not `known` gets an unused pair of colour and marker."""
    taken = {(look.colour, look.marker) for look in known.values()}
    spare_pairs = (pair for pair in zip(cycle(PALETTE), cycle(_SPARE_MARKERS)) if pair not in taken)
    looks = {}
    for kind in kinds:
        if kind in known:
            looks[kind] = known[kind]
        else:
            colour, marker = next(spare_pairs)
            looks[kind] = Look(colour, marker, kind.replace("_", " "))
    return looks


def in_order(kinds: Iterable[str], order: Iterable[str]) -> list[str]:
    """Return each of the `kinds` once, in the given `order`. Any that the order lacks come last."""
    present = set(kinds)
    known = [kind for kind in order if kind in present]
    return known + sorted(present.difference(known))


def plain(text: str) -> str:
    """Escape a name that the user chose, since matplotlib takes a $ as the start of a formula."""
    return text.replace("$", r"\$")


def shown_length_unit(setup: Setup) -> str:
    return "µm" if setup.scales else LENGTH_UNIT


def shown_time_unit(setup: Setup) -> str:
    return "ms" if setup.scales else TIME_UNIT


def length_factor(setup: Setup) -> float:
    """Return the factor that takes a length from ξ to the unit in which it is shown."""
    factor, _ = setup.length_unit
    return factor


def time_factor(setup: Setup) -> float:
    """Return the factor that takes a time from ħ/(μ+ν) to the unit in which it is shown."""
    factor, _ = setup.time_unit
    return factor


def _symbol(name: str) -> str:
    return _PARAMETER_SYMBOLS.get(name, name.replace("_", " "))


def _symbol_and_unit(parameter: str) -> tuple[str, str]:
    """Return how a figure writes a parameter, and its unit. A ratio has an empty unit."""
    if parameter == "detuning_hz":
        # The detuning's usual symbol, δ/μ, is that of a ratio.
        return "detuning", "Hz"
    for suffix, unit in _UNIT_OF_SUFFIX.items():
        if parameter.endswith(suffix):
            return _symbol(parameter.removesuffix(suffix)), unit
    last_word = parameter.split("_")[-1]
    return _symbol(parameter), _UNIT_OF_LAST_WORD.get(last_word, "")


def describe(parameters: Mapping[str, Any], *, brief: bool = False) -> str:
    """Return a text such as "disc, radius = 9 µm". A `brief` one leaves out the atom and the default values."""
    parts = []
    if "shape" in parameters:
        parts.append(str(parameters["shape"]))
    for parameter, value in parameters.items():
        if parameter == "shape":
            continue
        if brief and (parameter in _ATOMIC_PARAMETERS or _DEFAULT_VALUES.get(parameter) == value):
            continue
        symbol, unit = _symbol_and_unit(parameter)
        part = f"{symbol} = {value:.4g} {unit}".strip()
        parts.append(part.replace(" -", " −"))
    return ", ".join(parts)


def _unevenness(values: Real) -> float:
    """Return the relative scatter of the steps between sorted values."""
    steps = np.diff(values)
    return float(np.std(steps) / steps.mean())


def _suits_log_scale(values: Real) -> bool:
    """Whether sorted values span more than a factor of four, and lie more evenly on a logarithmic scale."""
    if not (values[0] > 0 and values[-1] > 4 * values[0]):
        return False
    if len(values) <= 2:
        return True
    return _unevenness(np.log(values)) < _unevenness(values)


def parameter_axis(axis: Axis, parameter: str, values: Iterable[float]) -> bool:
    """Label an axis with a swept parameter, and choose its scale. Return whether that is logarithmic."""
    symbol, unit = _symbol_and_unit(parameter)
    axis.set_label_text(f"{symbol} / {unit}" if unit else symbol)

    distinct = np.unique(list(values))
    if not _suits_log_scale(distinct):
        return False
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
    is_within_two_decades = distinct[-1] < 101 * distinct[0]
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if is_within_two_decades else (1,)))
    axis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
    return True


def styled() -> Any:
    """Return the context in which to make and save a figure. Nothing of a user's matplotlibrc reaches into it."""
    defaults = {name: value for name, value in mpl.rcParamsDefault.items() if name != "backend"}
    return mpl.rc_context(defaults | RC)  # type: ignore[arg-type]


def _heading(case: Setup, width: float) -> str:
    """Return the case's name and parameters, in lines that fit a figure of this width."""
    name = plain(case.name)
    parts = [part for part in describe(case.parameters, brief=True).split(", ") if part != name]
    is_wide = width >= PAGE
    parts_per_line = 7 if is_wide else 3
    lines = [", ".join(parts[start : start + parts_per_line]) for start in range(0, len(parts), parts_per_line)]
    fits_beside_name = is_wide and len(parts) < 6
    separator = ": " if fits_beside_name else "\n"
    return name + separator + "\n".join(lines)


def new_figure(width: float, height: float, case: Setup | None = None) -> Figure:
    """Return an empty figure of this size in inches. A `case` gives it a heading."""
    figure = Figure(figsize=(width, height), layout="constrained")
    if case:
        figure.suptitle(_heading(case, width), wrap=True)
    return figure


def laid_out(figure: Figure) -> Figure:
    """Fix the figure's layout. Otherwise matplotlib would draw it twice for each format, or for each frame."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    return figure


class Grid(NamedTuple):
    """An arrangement of panels in rows and columns."""

    rows: int
    columns: int

    @property
    def width(self) -> float:
        """The width of its figure, in inches."""
        return PAGE if self.columns > 1 else WIDE_COLUMN

    def panels(self, figure: Figure) -> list[Axes]:
        """Add the panels to a figure, and return them row by row."""
        return list(figure.subplots(self.rows, self.columns, squeeze=False).flat)


def grid_for(count: int, most_columns: int) -> Grid:
    """Return the smallest grid that holds `count` panels."""
    columns = min(count, most_columns)
    return Grid(math.ceil(count / columns), columns)


def hide_spare_panels(panels: Sequence[Axes], used: int) -> None:
    for panel in panels[used:]:
        panel.set_axis_off()


def spread_over(count: int, most: int) -> list[int]:
    """Choose at `most` so many of `count` things, evenly from the first to the last. Return their indices."""
    places = np.linspace(0, count - 1, min(count, most))
    return np.unique(places.round().astype(int)).tolist()


def add_to_heading(figure: Figure, line: str) -> None:
    """Add a line to the heading, and make the figure taller by as much. An empty line adds nothing."""
    if line:
        figure.suptitle(f"{figure.get_suptitle()}\n{line}".strip(), wrap=True)
        figure.set_figheight(figure.get_figheight() + _HEADING_LINE)


def tell_selection(figure: Figure, shown: int, total: int, things: str) -> None:
    """Say in the heading if only some of the `things` are shown, so that nobody takes them for all."""
    if shown < total:
        add_to_heading(figure, f"{shown} of {total:,} {things} are shown")


def letter(panels: Iterable[Axes], titles: Iterable[str] = ()) -> None:
    """Mark the panels (a), (b) and so on. The first ones get the `titles` after their letters."""
    remaining_titles = iter(titles)
    for panel, mark in zip(panels, ascii_lowercase, strict=False):
        title = next(remaining_titles, "")
        panel.set_title(f"({mark}) {title}", loc="left")


def say(panel: Axes, message: str) -> None:
    """Write a message in the middle of a panel that has nothing to draw."""
    panel.text(0.5, 0.5, message, transform=panel.transAxes, ha="center", va="center", color=GREY, parse_math=False)


def draw_outline(panel: Axes, geometry: Geometry, scale: float = 1.0, **look: Any) -> list[Line2D]:
    """Draw the walls or the cloud's edge, enlarged by `scale`. Return the lines."""
    look.setdefault("color", "0.45")
    look.setdefault("lw", 1.2)
    lines = []
    for points in geometry.outline():
        x, y = (scale * points).T
        lines += panel.plot(x, y, **look)
    return lines


def period_errors(runs: pd.DataFrame) -> pd.Series:
    """Return each period's whole error: those of the seed, the grid, the roughness and the track, in quadrature."""
    relative_errors = runs[["seed_error", "grid_error", "roughness_error"]]
    errors = relative_errors.mul(runs["period"], axis=0).assign(track=runs["period_uncertainty"])
    return np.sqrt((errors**2).sum(axis=1))
