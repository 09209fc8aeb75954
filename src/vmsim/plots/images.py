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

DENSITIES = r"$n_1\,/\,n_0$", r"$n_2\,/\,n_0$"
RELATIVE_PHASE = r"$\arg\,\psi_1\psi_2^*$"
PHASE: Colours = {"cmap": style.PHASE_COLOURS, "vmin": -np.pi, "vmax": np.pi}
# A scale reaches at least this far past the bulk's density, so that white lines show on the bulk.
_PAST_THE_BULK = 1.3


def fields_in(dataset: xr.Dataset, name: str = "psi") -> Complex:
    return both_components(dataset[f"{name}_real"].values + 1j * dataset[f"{name}_imag"].values)


def densities_of(fields: Complex) -> Real:
    return np.abs(fields) ** 2


def relative_phase(fields: Complex) -> Real:
    return np.angle(fields[0] * fields[1].conj())


def in_cloud(case: Setup, x: Real, y: Real, values: Real) -> Real:
    """Outside a trap's cloud, a phase is only noise."""
    return np.ma.masked_where(case.geometry.is_empty(*np.meshgrid(x, y)), values)


def density_colours(case: Setup, pictures: Iterable[Real]) -> list[Colours]:
    """A scale for each component, which holds all the `pictures`. Each of those is on (component, y, x)."""
    tops = _PAST_THE_BULK * np.array(case.condensate.densities)
    for densities in pictures:
        tops = np.fmax(tops, densities.max(axis=(1, 2)))
    if case.condensate.is_equal:
        tops[:] = tops.max()
    return [{"cmap": style.DENSITY_COLOURS, "vmin": 0, "vmax": float(top)} for top in tops]


def image_of(panel: Axes, x: Any, y: Any, values: Real, colours: Colours) -> AxesImage:
    right, top = (float(axis[-1] + (axis[1] - axis[0]) / 2) for axis in (x, y))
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


def colour_bar(figure: Figure, image: ScalarMappable, label: str, **place: Any) -> Colorbar:
    """An end of it is pointed if the image goes beyond that end. `place` has the `ax` that it joins, or its `cax`."""
    values: Real = np.ma.asarray(image.get_array()).compressed()
    low, high = image.get_clim()
    # A stored phase is in single precision, whose π is a little larger.
    slack = 1e-6 * (high - low)
    is_passed = bool((values < low - slack).any()), bool((values > high + slack).any())
    ends = {(False, False): "neither", (True, False): "min", (False, True): "max", (True, True): "both"}
    if "cax" not in place:
        place = {"shrink": 0.85, "pad": 0.02} | place
    return figure.colorbar(image, label=label, extend=ends[is_passed], **place)


def phase_bar(figure: Figure, image: AxesImage, label: str = RELATIVE_PHASE, **place: Any) -> None:
    colour_bar(figure, image, label, **place).set_ticks([-np.pi, 0, np.pi], labels=[r"$-\pi$", "0", r"$\pi$"])


def show_outline(case: Setup, panel: Axes, colour: str) -> list[Any]:
    if not case.geometry.is_enclosed:
        return []
    return style.draw_outline(panel, case.geometry, color=colour, lw=0.7)


def aspect_of(case: Setup) -> float:
    """A picture's height over its width."""
    return case.geometry.box[1] / case.geometry.box[0]


def row_of_panels(case: Setup, count: int, widest: float = 3.0, tallest: float = 3.3) -> tuple[float, float]:
    """A figure's width and one row's height, for `count` pictures of the whole geometry beside each other."""
    height = min(tallest, widest * aspect_of(case))
    return min(style.PAGE, count * (height / aspect_of(case) + 1.0) + 0.2), max(height, 0.55)
