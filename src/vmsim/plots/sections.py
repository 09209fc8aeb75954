"""Poincaré sections: where a molecule's centre is each time that it points as it did at the start."""

import textwrap

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import Placement
from vmsim.plots import style
from vmsim.plots.legends import Legend
from vmsim.plots.paths import trap_panels


def _verdict(setup: Setup, seed: xr.Dataset) -> str:
    rate, least = (seed[f"lyapunov_{name}"].item() / setup.time_unit[0] for name in ("exponent", "resolution"))
    unit = "/ms" if setup.scales else style.RATE_UNIT
    return {
        "chaotic": f"chaotic: exponent {rate:.1e} {unit}",
        "regular": f"regular: exponent below {least:.1e} {unit}",
    }.get(seed["motion"].item(), "the model cannot tell")


def sections_figure(setup: Setup, billiards: xr.Dataset) -> Figure:
    """A panel for each off-centre seed, at its energy."""
    figure, panels = trap_panels(setup, billiards.sizes["seed"], "seeds", most=36)
    legend = Legend()
    for index, panel in panels.items():
        seed = billiards.isel(seed=index)
        own = billiards["crossing_seed"].values == seed["seed"].item()
        orbit, x, y = (billiards[f"crossing_{name}"].values[own] for name in ("orbit", "x", "y"))
        others = panel.plot(x[orbit > 0], y[orbit > 0], ".", color="0.65", ms=1.5)
        modelled = panel.plot(x[orbit == 0], y[orbit == 0], ".", color=style.BLUE, ms=2.5)
        legend.add("GPE", panel.plot(x[orbit < 0], y[orbit < 0], "+", color=style.RED, ms=5, mew=0.9))
        legend.add("screened model, from the seed", modelled, ls="", marker=".", color=style.BLUE)
        legend.add("other orbits of its energy", others, ls="", marker=".", color="0.65")
        label = setup.describe_seed(Placement(*(seed[name].item() for name in Placement._fields)))
        panel.set_title(f"{label}\n{_verdict(setup, seed)}", size=8)
        panel.set(xlabel=style.SEED_LABELS["centre_x"], ylabel=style.SEED_LABELS["centre_y"])
        panel.label_outer()
        if not np.any(own):
            style.say(panel, textwrap.fill(seed["note"].item() or "the vortices stay together", 26))
    if (reach := 1.25 * np.abs([billiards["crossing_x"], billiards["crossing_y"]]).max(initial=0)) > 0:
        half_length, half_width = (0.55 * span for span in setup.geometry.span)
        # The crossings often fill only the middle of the trap.
        zoom = min(1.0, max(reach / half_length, 1.25 * np.abs(billiards["crossing_y"]).max().item() / half_width))
        panel.set(xlim=(-zoom * half_length, zoom * half_length), ylim=(-zoom * half_width, zoom * half_width))
    legend.below(figure, 3)
    return figure
