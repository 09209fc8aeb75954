"""Poincaré sections: where a molecule's centre is each time that it points as it did at the start."""

import textwrap

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim.condensate.setup import Setup
from vmsim.plots import style
from vmsim.plots.legends import Legend
from vmsim.plots.paths import seed_text, trap_panels

_MOST_PANELS = 36
# The number in `crossing_orbit` of the model's orbit from the seed. The GPE's is lower, and the model's others higher.
_SEED_ORBIT = 0


def _verdict(setup: Setup, seed: xr.Dataset) -> str:
    """Say whether the model's orbit is chaotic, with its Lyapunov exponent."""
    unit = "/ms" if setup.scales else style.RATE_UNIT
    motion = seed["motion"].item()
    if motion == "chaotic":
        exponent = seed["lyapunov_exponent"].item() / style.time_factor(setup)
        return f"chaotic: exponent {exponent:.1e} {unit}"
    if motion == "regular":
        resolution = seed["lyapunov_resolution"].item() / style.time_factor(setup)
        return f"regular: exponent below {resolution:.1e} {unit}"
    return "the model cannot tell"


def _draw_crossings(panel: Axes, crossings: xr.Dataset, legend: Legend) -> None:
    x = crossings["crossing_x"].values
    y = crossings["crossing_y"].values
    orbit = crossings["crossing_orbit"].values
    of_others = orbit > _SEED_ORBIT
    of_seed = orbit == _SEED_ORBIT
    of_gpe = orbit < _SEED_ORBIT

    other_marks = panel.plot(x[of_others], y[of_others], ".", color="0.65", ms=1.5)
    seed_marks = panel.plot(x[of_seed], y[of_seed], ".", color=style.BLUE, ms=2.5)
    gpe_marks = panel.plot(x[of_gpe], y[of_gpe], "+", color=style.RED, ms=5, mew=0.9)
    legend.add("GPE", gpe_marks)
    legend.add("screened model, from the seed", seed_marks, ls="", marker=".", color=style.BLUE)
    legend.add("other orbits of its energy", other_marks, ls="", marker=".", color="0.65")


def _zoom_to_crossings(setup: Setup, panel: Axes, billiards: xr.Dataset) -> None:
    """Zoom in, keeping the trap's proportions, since the crossings often fill only its middle."""
    reach_x = 1.25 * np.abs(billiards["crossing_x"].values).max(initial=0)
    reach_y = 1.25 * np.abs(billiards["crossing_y"].values).max(initial=0)
    reach = np.maximum(reach_x, reach_y)
    if not reach > 0:
        return
    # The widest view is a tenth larger than the trap.
    length, width = setup.geometry.span
    half_length = 0.55 * length
    half_width = 0.55 * width
    zoom = min(1.0, max(reach / half_length, reach_y / half_width))
    panel.set(xlim=(-zoom * half_length, zoom * half_length), ylim=(-zoom * half_width, zoom * half_width))


def sections_figure(setup: Setup, billiards: xr.Dataset) -> Figure:
    """Draw the section at the energy of each off-centre seed."""
    figure, panels = trap_panels(setup, billiards.sizes["seed"], "seeds", most=_MOST_PANELS)
    legend = Legend()
    for index, panel in panels.items():
        seed = billiards.isel(seed=index)
        is_own = billiards["crossing_seed"].values == seed["seed"].item()
        _draw_crossings(panel, billiards.isel(crossing=is_own), legend)
        panel.set_title(f"{seed_text(setup, seed)}\n{_verdict(setup, seed)}", size=8)
        panel.set(xlabel=style.SEED_LABELS["centre_x"], ylabel=style.SEED_LABELS["centre_y"])
        panel.label_outer()
        if not np.any(is_own):
            reason = seed["note"].item() or "the vortices stay together"
            style.say(panel, textwrap.fill(reason, width=26))
    # The panels share their axes, so the limits of one hold for all.
    _zoom_to_crossings(setup, figure.axes[0], billiards)
    legend.below(figure, columns=3)
    return figure
