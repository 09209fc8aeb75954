import io

import numpy as np
import pandas as pd
import pytest

from vmsim import Condensate
from vmsim.condensate.laboratory import Scales
from vmsim.condensate.setup import Setup
from vmsim.geometry import StraightChannel
from vmsim.plots import comparisons, style
from vmsim.plots.units import in_laboratory_units

NAME = r"_a $\bad$ & b"
CASE = Setup(NAME, Condensate(2e-3), StraightChannel(40))


@pytest.mark.parametrize("draw", [comparisons.periods_figure, comparisons.regimes_figure])
@pytest.mark.parametrize("varying", [[], ["centre_y"], ["separation_x", "separation_y"], list(style.SEED_LABELS)])
def test_any_grid_of_seeds_draws_under_a_plain_name(draw, varying):
    values = [[1.0, 2.0] if name in varying else [0.0] for name in style.SEED_LABELS]
    errors = "period", "seed_error", "grid_error", "roughness_error", "period_uncertainty"
    runs = pd.MultiIndex.from_product(values, names=list(style.SEED_LABELS)).to_frame(index=False)
    runs = runs.assign(regime="unbound", **dict.fromkeys(errors, np.nan))
    comparison = runs.assign(
        model="fitted", applies=False, regime_agrees=np.nan, period_error=np.nan, orbit_distance=np.nan
    )
    with style.styled():
        figure = draw(CASE, runs, comparison)
        figure.savefig(io.BytesIO(), dpi=30)
    assert figure.get_suptitle().replace(r"\$", "$").startswith(NAME)
    assert sum(len(line.get_xdata()) for panel in figure.axes for line in panel.lines) >= 2 * len(runs)


def test_ticks_in_laboratory_units_stand_where_they_say():
    figure = style.new_figure(3, 3)
    panel = figure.subplots()
    panel.set(xlim=(0, 40), ylim=(300, 9000), yscale="log", xlabel=style.X, ylabel=f"period / {style.TIME_UNIT}")
    in_laboratory_units(figure, Scales(0.7, 0.2, 50, 0.5)).draw_without_rendering()
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("$x$ / µm", "period / ms")
    for axis, factor, expected in (panel.xaxis, 0.7, 20), (panel.yaxis, 0.2, 500):
        shown = [float(label.get_text()) for label in axis.get_ticklabels()]
        assert expected in shown and shown == pytest.approx(factor * axis.get_ticklocs())
