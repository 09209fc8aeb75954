import io

import numpy as np
import pandas as pd
import pytest

from referee import entries_of, faults_of
from vmsim import Condensate
from vmsim.condensate.laboratory import Scales
from vmsim.condensate.setup import Setup
from vmsim.geometry import StraightChannel
from vmsim.molecule import published
from vmsim.plots import comparisons, maps, style, trends
from vmsim.plots.units import in_laboratory_units
from vmsim.sweep.plan.sweeps import resolve_sweep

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


def test_a_map_lists_only_the_marks_that_it_has():
    sweep = resolve_sweep({"cases": {"a": {"nu": [1e-3, 2e-3], "g12": [0.8, 0.9], "width": 30}}})
    setups = [case.setup for case in sweep.cases.values()]
    periods = {"pendulum_period": [np.nan, 900, 1200, 2000], "pendulum_exists": [False, True, True, True]}
    cases = pd.DataFrame({"case": [setup.name for setup in setups], "note": "", "model": "screened"} | periods)
    with style.styled():
        figure = maps.map_figure(cases, [setups], "nu", "g12")
        assert (entries_of(figure), faults_of(figure)) == (["no pendulum"], [])


def test_the_published_rotation_has_its_legend_outside():
    seed = {"separation_x": 0, "separation_y": published.DISC_DISTANCE, "centre_x": 0, "centre_y": 0}
    orbits = pd.DataFrame([{"case": NAME, "rotation_rate": 1e-4} | seed])
    with style.styled():
        figure = trends.published_rotation_figure(orbits, [CASE])
        assert (entries_of(figure), faults_of(figure)) == (["Calderaro et al., Fig. 1b", "vmsim"], [])
