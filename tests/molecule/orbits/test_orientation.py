"""The answer does not depend on how the trap is turned."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import case_of, run_through_stages
from vmsim import Condensate
from vmsim.geometry import CustomTrap, Ellipse, Rectangle
from vmsim.gpe import Run, Trap, prepare_seed
from vmsim.pointvortex import Screened, fixed_points, orbit, published_potential
from vmsim.sweep.stages.analyse.tables import escape_separation

FILLED = Condensate(2e-3, 0.9)
turnings = st.tuples(st.integers(0, 3), st.booleans())


def turned(shape, length, width, point, quarters, mirrored):
    """A mirror image with time reversed is an orbit too, of the same regime and period."""
    z = complex(*point) * 1j**quarters
    return shape(*(width, length) if quarters % 2 else (length, width)), (-z.real if mirrored else z.real, z.imag)


@settings(max_examples=6)
@given(st.sampled_from([(1.5, 8), (0, 8), (3, 4.5)]), turnings.filter(any))
@pytest.mark.long
def test_the_gpe(point, turning):
    def verdict(*how):
        geometry, start = turned(Ellipse, 56, 30, point, *how)
        condensate, trap = Condensate(5e-3, 0.9), Trap(geometry)
        return Run(condensate, trap, prepare_seed(condensate, trap, start, preparation="quiet").fields).finish()

    plain, other = verdict(0, False), verdict(*turning)
    assert (other.regime, other.period) == (plain.regime, pytest.approx(plain.period, rel=0.005))
    assert point != (1.5, 8) or (other.regime, other.period) == ("pendulum", pytest.approx(1351, rel=0.005))


@settings(max_examples=8)
@given(st.sampled_from([Ellipse, Rectangle]), st.floats(0.5, 4), st.floats(5, 14), turnings.filter(any))
@pytest.mark.long
def test_a_model(shape, x, y, turning):
    def numbers(*how):
        geometry, start = turned(shape, 60, 40, (x, y), *how)
        model = Screened(published_potential(FILLED), FILLED, geometry)
        points, verdict = pd.DataFrame(fixed_points(model)), orbit(model, start).verdict
        masses = sorted(points["relative_mass"]) + sorted(points["centre_mass"])
        return verdict.regime, [verdict.period, escape_separation(points, tall=geometry.is_tall), *masses]

    plain, other = numbers(0, False), numbers(*turning)
    assert other == (plain[0], pytest.approx(plain[1], rel=0.005, nan_ok=True))


def test_default_seeds_and_anatomy_lie_across_the_trap():
    wide, tall = (
        case_of({"nu": 5e-3, "trap": {"shape": "ellipse", "length": a, "width": b}}) for a, b in ((56, 30), (30, 56))
    )
    assert [run.seed[:2] for run in wide.runs] == [run.seed[1::-1] for run in tall.runs]
    assert (tall.anatomy.channel_distance, tall.anatomy.along_x) == (wide.anatomy.channel_distance, True)
    cos, sin = np.cos(0.5), np.sin(0.5)
    askew = CustomTrap(lambda x, y: Ellipse(56, 30).potential(x * cos + y * sin, y * cos - x * sin), (76, 60))
    assert askew.across == pytest.approx((-sin, cos), abs=0.002)


def test_an_orbit_that_does_not_close_gets_no_period(tmp_path):
    trap = {"shape": "harmonic", "length": 40, "width": 26}
    row = run_through_stages(case_of({"nu": 0.01, "trap": trap, "seeds": {"separation_y": 10}}).runs[0], tmp_path)
    assert (row["regime"].item(), np.isnan(row["period"].item())) == ("unbound", True)
