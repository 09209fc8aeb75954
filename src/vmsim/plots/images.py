"""Pictures of a density or a phase, and their colour scales."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from vmsim._support.arrays import Complex, Real
from vmsim.condensate.setup import Setup
from vmsim.numerics.components import both_components
from vmsim.plots import style

# The keywords of a picture's colour scale.
Colours = dict[str, Any]

# The labels of the colour bars.
DENSITIES = (r"$n_1\,/\,n_0$", r"$n_2\,/\,n_0$")
RELATIVE_PHASE = r"$\arg\,\psi_1\psi_2^*$"

PHASE: Colours = {"cmap": style.PHASE_COLOURS, "vmin": -np.pi, "vmax": np.pi}
# A density's scale reaches to at least this many times the bulk's density, so that white lines show on the bulk.
_HEADROOM = 1.3

# In inches: the room beside a picture for its labels and its colour bar, a figure's margin, and the lowest row.
_BESIDE_A_PICTURE = 1.0
_MARGIN = 0.2
_LOWEST_ROW = 0.55


def fields_in(dataset: xr.Dataset, name: str = "psi") -> Complex:
    """Return the fields that are stored under this name, on (component, y, x)."""
    return both_components(dataset[f"{name}_real"].values + 1j * dataset[f"{name}_imag"].values)


def densities_of(fields: Complex) -> Real:
    return np.abs(fields) ** 2


def relative_phase(fields: Complex) -> Real:
    psi_1, psi_2 = fields
    return np.angle(psi_1 * psi_2.conj())


def in_cloud(case: Setup, x: Real, y: Real, values: Real) -> Real:
    """Mask the `values` outside a trap's cloud, where a phase is only noise."""
    is_outside = case.geometry.is_empty(*np.meshgrid(x, y))
    return np.ma.masked_where(is_outside, values)


def density_colours(case: Setup, pictures: Iterable[Real]) -> list[Colours]:
    """Return a scale for each component, wide enough for all the `pictures`. Each of those is on (component, y, x)."""
    tops = _HEADROOM * np.array(case.condensate.densities)
    for densities in pictures:
        tops = np.fmax(tops, densities.max(axis=(1, 2)))
    if case.condensate.is_equal:
        tops[:] = tops.max()
    return [{"cmap": style.DENSITY_COLOURS, "vmin": 0, "vmax": float(top)} for top in tops]


def _far_edge(centres: Real) -> float:
    """Return where the last of these cells ends."""
    cell = centres[1] - centres[0]
    return float(centres[-1] + cell / 2)


def image_of(panel: Axes, x: Real, y: Real, values: Real, colours: Colours) -> AxesImage:
    """Draw `values` on the grid whose cells are centred at `x` and `y`. The grid is centred on the origin."""
    right = _far_edge(x)
    top = _far_edge(y)
    if not (panel.get_xlabel() or panel.get_ylabel()):
        panel.set(xlabel=style.X, ylabel=style.Y)
    # Smoothing would average across the phase's jump.
    return panel.imshow(
        values,
        origin="lower",
        extent=(-right, right, -top, top),
        interpolation="none",
        interpolation_stage="data",
        **colours,
    )


def _exceeded_ends(image: ScalarMappable) -> str:
    """Say which ends of its scale an image goes beyond, in the words of matplotlib's `extend`."""
    values: Real = np.ma.asarray(image.get_array()).compressed()
    low, high = image.get_clim()
    # A stored phase is in single precision, whose π is a little larger.
    slack = 1e-6 * (high - low)
    goes_below = (values < low - slack).any()
    goes_above = (values > high + slack).any()
    if goes_below and goes_above:
        return "both"
    if goes_below:
        return "min"
    if goes_above:
        return "max"
    return "neither"


def colour_bar(figure: Figure, image: ScalarMappable, label: str, **place: Any) -> Colorbar:
    """Draw an image's colour bar, with a pointed end where the image goes beyond the scale.

    `place` has either the `ax` beside which the bar stands, or the `cax` that it fills.
    """
    if "cax" not in place:
        place = {"shrink": 0.85, "pad": 0.02} | place
    return figure.colorbar(image, label=label, extend=_exceeded_ends(image), **place)


def phase_bar(figure: Figure, image: AxesImage, label: str = RELATIVE_PHASE, **place: Any) -> None:
    bar = colour_bar(figure, image, label, **place)
    bar.set_ticks([-np.pi, 0, np.pi], labels=[r"$-\pi$", "0", r"$\pi$"])


def show_outline(case: Setup, panel: Axes, colour: str) -> list[Any]:
    """Draw the edge of a trap's cloud, and return its lines. A channel gets none."""
    if not case.geometry.is_enclosed:
        return []
    return style.draw_outline(panel, case.geometry, color=colour, lw=0.7)


def aspect_of(case: Setup) -> float:
    """Return a picture's height over its width."""
    width, height = case.geometry.box
    return height / width


def row_of_panels(case: Setup, count: int, widest: float = 3.0, tallest: float = 3.3) -> tuple[float, float]:
    """Return a figure's width and one row's height, for `count` pictures of the whole geometry side by side.

    `widest` and `tallest` limit one picture. All sizes are in inches.
    """
    aspect = aspect_of(case)
    picture_height = min(tallest, widest * aspect)
    picture_width = picture_height / aspect
    figure_width = count * (picture_width + _BESIDE_A_PICTURE) + _MARGIN
    return min(style.PAGE, figure_width), max(picture_height, _LOWEST_ROW)
