"""The landscape model, from its jobs to its orbits."""

from functools import cache

import numpy as np
import pytest

from support import TRACKS, reference
from vmsim import Condensate
from vmsim.geometry import StraightChannel
from vmsim.gpe import Channel, Run, prepare_seed
from vmsim.pointvortex import NotApplicableError, fixed_points, orbit
from vmsim.sweep.models.doubts import doubts
from vmsim.sweep.models.landscape_data import landscape_model
from vmsim.sweep.plan.sweeps import resolve_sweep
from vmsim.sweep.stages.analyse.landscape import landscape
from vmsim.sweep.stages.simulate.survey import survey

pytestmark = pytest.mark.long


@cache
def computed(nu, g12, size, preparation="settled"):
    """`size` is the channel's width, or the name of a reference case whose trap it is."""
    where = {"trap": TRACKS[size]["case"]["trap"]} if size in TRACKS else {"width": size}
    return landscape_of({"nu": nu, "g12": g12, "run": {"preparation": preparation}} | where)


def landscape_of(entry):
    case = resolve_sweep({"cases": {"a": entry}}).cases["a"]
    points = landscape(
        case.setup.geometry,
        case.surveys[0],
        [survey(job) for job in case.surveys],
        lambda: survey(case.surveys[0].quiet_instead),
    )
    assert points.attrs["corrected"]
    return case, points, landscape_model(points, case.setup.geometry, corrected=True)


@pytest.mark.parametrize("g12", [0, 0.9])
def test_energies_match_the_reference(g12):
    _, points, model = computed(2e-3, g12, 40)
    known = reference("landscape", g12=g12, width=40)
    places = known[["separation_x", "separation_y"]].values
    assert (model.margin(*places.T) > 0).all()
    misses = np.abs(model.pinned_energy(places) - known.energy.values)
    assert (misses < np.where(np.hypot(*places.T) < 5, 0.05, 0.01)).all()
    assert np.median(misses) / 10 < points.attrs["interpolation_error_max"] < 0.01
    assert points["evaluations"].mean() <= 100


@pytest.mark.parametrize(
    "known", list(reference("orbits", width=40).itertuples()), ids=lambda k: f"{k.g12}-{k.separation_y}"
)
def test_periods_match_the_reference(known):
    verdict = orbit(computed(2e-3, known.g12, 40)[2], (0, known.separation_y)).verdict
    assert (verdict.regime, verdict.period) == (known.regime, pytest.approx(known.period, rel=0.015))


def test_the_corrections_are_what_make_it_accurate():
    plain = landscape_model(computed(2e-3, 0.9, 40)[1], StraightChannel(40), corrected=False)
    assert orbit(plain, (0, 18)).verdict.period / 2455 > 1.08
    assert "lacks the corrections" in doubts(Condensate(2e-3, 0.9), plain, 18)[0]
    assert [len(doubts(Condensate(2e-3, 0.9), plain, 18, rate)) for rate in (0.005, np.nan, -0.02)] == [1, 1, 2]


def test_its_symmetries_and_fixed_points():
    model = computed(2e-3, 0.9, 40)[2]
    assert model.energy([3, -3, 3, -3], [7, 7, -7, -7]) == pytest.approx(float(model.energy(3, 7)), abs=1e-10)
    assert [point.kind for point in fixed_points(model)] == [
        "maximum",
        *["saddle"] * 2,
        *["minimum"] * 2,
        *["saddle"] * 2,
    ]
    assert orbit(model, (0, 25)).verdict.regime == "unbound"


@pytest.mark.parametrize(("separation", "centre_y"), [((0, 31), 0), ((36, 0), 0), ((0, 10), 2)])
def test_it_says_where_it_does_not_apply(separation, centre_y):
    with pytest.raises(NotApplicableError):
        orbit(computed(2e-3, 0.9, 40)[2], separation, centre_y=centre_y)


@pytest.mark.parametrize(
    ("nu", "g12", "width", "start"), [(6e-3, -0.3, 24, 9), (2e-3, 0.8, 40, 8)], ids=["attractive", "small swing"]
)
def test_it_predicts_the_gpe_for_other_parameters(nu, g12, width, start):
    case, _, model = computed(nu, g12, width)
    condensate, channel = case.anatomy.condensate, Channel(width, spacing=case.anatomy.spacing)
    gpe = Run(condensate, channel, prepare_seed(condensate, channel, (0, start)).fields).finish()
    verdict = orbit(model, (0, start)).verdict
    assert (verdict.regime, verdict.period) == (gpe.regime, pytest.approx(gpe.period, rel=0.02))


@pytest.mark.parametrize(
    ("name", "tolerance"), [("disc_filled", 0.02), ("ellipse_outer", 0.05), ("harmonic_round", 0.02)]
)
def test_in_traps(name, tolerance):
    known = TRACKS[name]
    model = computed(known["case"]["nu"], known["case"]["g12"], name)[2]
    verdict = orbit(model, (0, known["case"]["seeds"]["separation_y"])).verdict
    assert (verdict.regime, verdict.period) == (known["regime"], pytest.approx(known["period"], rel=tolerance))


def test_a_tall_trap_is_a_wide_one_turned():
    sparse = {"nu": 5e-3, "landscape": {"density": 0.6}}
    wide, tall = (
        landscape_of(sparse | {"trap": {"shape": "ellipse", "length": length, "width": width}})[2]
        for length, width in ((36, 26), (26, 36))
    )
    assert orbit(tall, (9, 0)).verdict.period == pytest.approx(orbit(wide, (0, 9)).verdict.period, rel=0.003)


@pytest.mark.parametrize(("nu", "g12", "preparation"), [(0.05, 0, "quiet"), (0.012, 0.9, "settled")])
def test_at_strong_coupling(nu, g12, preparation):
    case, _, model = computed(nu, g12, 40, preparation)
    condensate, channel = case.setup.condensate, Channel(40)
    for start in 4, 8:
        gpe = Run(
            condensate, channel, prepare_seed(condensate, channel, (0, start), preparation="quiet").fields
        ).finish()
        verdict = orbit(model, (0, start)).verdict
        assert (verdict.regime, verdict.period) == (gpe.regime, pytest.approx(gpe.period, rel=0.03))
