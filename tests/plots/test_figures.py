import io

import numpy as np
import pandas as pd
import pytest

from vmsim.plots import comparisons, style

NAME = r"_a $\bad$ & b"
CASE = {"case": NAME, "nu": 2e-3, "g12": 0, "width": 40}


@pytest.mark.parametrize("draw", [comparisons.periods_figure, comparisons.regimes_figure])
@pytest.mark.parametrize("varying", [[], ["centre_y"], ["separation_x", "separation_y"], list(style.SEED_LABELS)])
def test_any_grid_of_seeds_draws_under_a_plain_name(draw, varying):
    values = [[1.0, 2.0] if name in varying else [0.0] for name in style.SEED_LABELS]
    runs = pd.MultiIndex.from_product(values, names=list(style.SEED_LABELS)).to_frame(index=False)
    runs = runs.assign(regime="unbound", period=np.nan)
    comparison = runs.assign(
        model="fitted", applies=False, regime_agrees=np.nan, period_error=np.nan, orbit_distance=np.nan
    )
    with style.styled():
        figure = draw(CASE, runs, comparison)
        figure.savefig(io.BytesIO(), dpi=30)
    assert figure.get_suptitle().replace(r"\$", "$").startswith(NAME)
    assert sum(len(line.get_xdata()) for panel in figure.axes for line in panel.lines) >= 2 * len(runs)
