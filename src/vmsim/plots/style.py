"""One style for every figure: sized for a journal's columns, in Okabe and Ito's colour-blind-safe palette."""

from collections.abc import Iterable
from string import ascii_lowercase
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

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
PHASE_COLOURS, DENSITY_COLOURS = "twilight_shifted", "viridis"

RC: dict[str, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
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
    "figure.constrained_layout.use": True,
    "pdf.fonttype": 42,
}

DISTANCE, ENERGY = r"$d\,/\,\xi$", r"$V(d)\,/\,W_0$"
TIME_UNIT = r"$\hbar/(\mu+\nu)$"
SEED_LABELS = {
    "separation_x": r"$(X_1-X_2)\,/\,\xi$",
    "separation_y": r"$(Y_1-Y_2)\,/\,\xi$",
    "centre_y": r"$(Y_1+Y_2)\,/\,2\xi$",
}
PARAMETER_LABELS = {"nu": r"\nu/\mu", "g12": r"g_{12}/g", "width": r"D/\xi"}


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
    "undecided": Look(GREY, ".", "undecided"),
    "silent": Look(GREY, "_", "does not apply"),
    "unreachable": Look(GREY, "x", "unreachable"),
}
MODELS = {
    "published": Look(ORANGE, "s", "published"),
    "fitted": Look(PURPLE, "^", "fitted"),
    "spline": Look(SKY, "D", "spline"),
    "landscape": Look(GREEN, "o", "landscape"),
}


def styled() -> Any:
    """The context in which to make and save a figure. Nothing of a user's matplotlibrc reaches into it."""
    defaults = {name: value for name, value in mpl.rcParamsDefault.items() if name != "backend"}
    return mpl.rc_context(defaults | RC)  # type: ignore[arg-type]


def describe(case: dict[str, Any], keys: Iterable[str] = PARAMETER_LABELS) -> str:
    return ", ".join(f"${PARAMETER_LABELS[key]}={case[key]:g}$" for key in keys)


def new_figure(width: float, height: float, case: dict[str, Any] | None = None) -> Figure:
    figure = Figure(figsize=(width, height))
    if case:
        # A $ in the name would start mathematics.
        figure.suptitle(case["case"].replace("$", r"\$") + (": " if width > COLUMN else "\n") + describe(case))
    return figure


def letter(panels: Iterable[Axes], titles: Iterable[str] | None = None) -> None:
    names = iter(titles or ())
    for panel, mark in zip(panels, ascii_lowercase, strict=False):
        panel.set_title(f"({mark}) {next(names, '')}", loc="left")


def say(panel: Axes, message: str) -> None:
    """For a panel with nothing to draw."""
    panel.text(0.5, 0.5, message, transform=panel.transAxes, ha="center", va="center", color=GREY, parse_math=False)


def key(label: str, **style: Any) -> Line2D:
    return Line2D([], [], label=label, **style)
