"""The fast kernels against the plain stepper, and terms that only the plain one knows."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from support import case_of, run_through_stages, scene_of, smooth_fields, uniform_box
from terms import MIXTURE, Leak, PhasedCoupling, Quintic
from vmsim import Condensate
from vmsim.condensate.equation.beam import BeamPotential
from vmsim.condensate.equation.rabi import Rabi
from vmsim.condensate.equation.term import Demands
from vmsim.condensate.protocol import equation_of
from vmsim.condensate.schedules import Modulation, Ramp, Schedule
from vmsim.geometry import Disc
from vmsim.gpe import Beam, Channel, Protocol, Stepper, Trap, both_components
from vmsim.gpe.dynamics.plain import PlainSteps
from vmsim.gpe.statics.kernels import terms_beyond_the_kernels
from vmsim.numerics.fast_terms import KNOWN_TERMS
from vmsim.scenes import prepare_scene, run_scene
from vmsim.sweep.jobs import costs

TRAP = Trap(Disc(9))
UNEQUAL = Condensate(0.03, 0.6, asymmetry=0.3, detuning=-0.2)
MOLECULE = [(1, 1, 0, 3), (2, 1, 0, -3)]
every_grid = pytest.mark.parametrize("domain", [TRAP, Channel(12, shape=(14, 30))], ids=["trap", "channel"])
every_start = pytest.mark.parametrize(
    ("condensate", "field_count"), [(MIXTURE, 1), (UNEQUAL, 2)], ids=["one field", "unequal"]
)


def both_ways(condensate, domain, fields, protocol, dt, steps):
    """How far the fast fields are from the plain ones, and the work that each has counted."""
    fast = Stepper(condensate, domain, fields, dt=dt, protocol=protocol)
    fast.advance(steps)
    assert fast.note == ""
    plain = PlainSteps(equation_of(condensate, protocol), domain, fields, dt)
    plain_work = plain.advance(0.0, steps)
    return np.abs(both_components(fast.fields) - plain.fields).max(), fast.work, plain_work


STEADY = {
    "none": None,
    "coupling": Protocol(nu=0.3),
    "detuning": Protocol(detuning=0.4),
    "central beam": Protocol(beams={"a": Beam(0.7, 3)}),
    "two beams": Protocol(beams={"a": Beam(0.7, 3, 11, 1), "b": Beam(-0.4, 2, -2, -3)}),
    "central weighted beam": Protocol(beams={"a": Beam(0.7, 3, weight_1=0.4, weight_2=-1)}),
    "equal weights": Protocol(beams={"a": Beam(0.7, 3, weight_1=0.4, weight_2=0.4)}),
}


@every_grid
@every_start
@pytest.mark.parametrize("name", STEADY)
def test_with_steady_values_they_agree_to_round_off_on_every_mode(name, condensate, field_count, domain):
    shape = (field_count, *domain.shape)
    generator = np.random.default_rng(3)
    fields = generator.uniform(0, 1.5, shape) * np.exp(2j * np.pi * generator.random(shape))
    difference, _, _ = both_ways(condensate, domain, fields, STEADY[name], dt=0.01, steps=5)
    assert difference < 1e-12


RISE = Schedule(0.1, (Ramp(0.05, 0.25, 0.4, smooth=True),), (Modulation(0.05, 0.7),))
CHANGING = {
    "coupling": Protocol(nu=RISE),
    "detuning": Protocol(detuning=RISE),
    "central beam": Protocol(beams={"a": Beam(RISE, RISE.mapped(2, 2))}),
    "moving beam": Protocol(beams={"a": Beam(0.7, 3, RISE.mapped(3), np.sin), "b": Beam(RISE.mapped(-1), 2, 1)}),
    "damping": Protocol(nu=RISE, damping=RISE),
    "late weight": Protocol(beams={"a": Beam(0.7, 3, weight_2=Schedule(1, (Ramp(0.1, 0.2, 0, smooth=True),)))}),
    "weights": Protocol(beams={"a": Beam(0.7, 3, 1, weight_1=RISE), "b": Beam(RISE, 2, weight_1=0)}, damping=0.1),
}


@every_grid
@every_start
@pytest.mark.parametrize("name", CHANGING)
def test_with_changing_values_they_differ_only_in_the_second_order(name, condensate, field_count, domain):
    fields = smooth_fields(domain, field_count) * domain.amplitude
    coarse, _, _ = both_ways(condensate, domain, fields, CHANGING[name], dt=0.01, steps=40)
    fine, fast_work, plain_work = both_ways(condensate, domain, fields, CHANGING[name], dt=0.005, steps=80)
    # Where a term commutes with the rest, they agree better still.
    assert fine < max(coarse / 3.5, 1e-12) and fine < 1e-4
    assert fast_work == pytest.approx(plain_work, rel=0.01, abs=1e-3)
    # A detuning does no work on components that hold as many atoms.
    assert abs(plain_work) > 0.01 or (name == "detuning" and field_count == 1)


@dataclass(frozen=True, kw_only=True)
class TiltedBeam(BeamPotential):
    tilt: float = 0.0


def test_a_kernel_is_not_given_a_setting_that_it_does_not_know():
    known = {**KNOWN_TERMS, TiltedBeam: KNOWN_TERMS[BeamPotential]}
    upright = TiltedBeam(name="a", height=1, waist=2)
    tilted = replace(upright, name="b", tilt=0.5)
    assert equation_of(MIXTURE, Protocol(terms=(upright, tilted))).unknown_to(known) == [tilted]


def test_the_minimiser_refuses_a_setting_that_it_would_ignore(monkeypatch):
    monkeypatch.setattr(Rabi, "settings", {"nu": 0.1, "mu": 0.9, "phase": 30})
    with pytest.raises(NotImplementedError, match="rabi has a setting"):
        terms_beyond_the_kernels(equation_of(MIXTURE))


def test_an_unknown_term_runs_on_the_plain_stepper_which_says_so():
    box = uniform_box(8)
    protocol = Protocol(terms=(Quintic(strength=lambda time: 0.01 * time),))
    stepper = Stepper(MIXTURE, box, np.ones((2, *box.shape)), dt=0.05, protocol=protocol, capped=True, single=True)
    stepper.advance(40)
    assert "quintic" in stepper.note and "plain stepper" in stepper.note
    # The phase turns at the rate strength · (n₁ + n₂)², and the energy is a third of strength · (n₁ + n₂)³.
    assert stepper.fields == pytest.approx(np.exp(-0.08j))
    assert stepper.work == pytest.approx(0.02 * 8 / 3 * box.length * box.width)


@pytest.mark.parametrize("term", [Quintic(strength=0.1), TiltedBeam(name="a", height=0.6, waist=3, x=2)], ids=str)
def test_a_scene_starts_at_rest_under_an_unknown_term_and_keeps_its_books(term):
    protocol = Protocol(terms=(term,))
    cloud = prepare_scene(MIXTURE, TRAP, [], protocol=protocol).fields
    assert np.abs(equation_of(MIXTURE, protocol).force(cloud, TRAP)).max() < 1e-3
    assert np.abs(equation_of(MIXTURE).force(cloud, TRAP)).max() > 0.1

    scene = prepare_scene(MIXTURE, TRAP, MOLECULE, protocol=protocol)
    found = run_scene(MIXTURE, TRAP, scene, 10, protocol=protocol)
    assert "plain stepper" in found.attrs["note"] and found.attrs["outcome"] == "1 molecule → 1 molecule"
    assert np.ptp(found["energy"].values) < 0.01


def test_a_loss_takes_its_atoms_and_is_booked():
    protocol = Protocol(terms=(Leak(rate=0.03),))
    scene = prepare_scene(MIXTURE, TRAP, MOLECULE, protocol=protocol)
    assert scene.fields == pytest.approx(prepare_scene(MIXTURE, TRAP, MOLECULE).fields)
    found = run_scene(MIXTURE, TRAP, scene, 10, protocol=protocol)
    atoms = found["particle_number"].values
    assert atoms == pytest.approx(atoms[0] * np.exp(-0.03 * found["check_time"].values), rel=1e-9)
    gain = found["energy"].values - found["energy"].values[0]
    assert gain[-1] > 5 and found["work"].values == pytest.approx(gain, abs=0.02)


@pytest.mark.parametrize("preparation", ["pinned", "quiet"])
@pytest.mark.parametrize("charge", [1, -1])
def test_a_first_state_has_the_relative_phase_that_an_unknown_coupling_favours(charge, preparation):
    """The coupling breaks time reversal, and it alone holds the relative phase."""
    trap = Trap(Disc(12))
    vortices = [(1, charge, 0, 2.5), (2, charge, 0, -2.5)]
    protocol = Protocol(nu=0, terms=(PhasedCoupling(strength=0.02, phase=1.0),))
    scene = prepare_scene(Condensate(0.02), trap, vortices, preparation=preparation, protocol=protocol)
    first, second = scene.fields
    assert scene.reached and np.angle(np.vdot(second, first)) == pytest.approx(1.0, abs=0.01)


def test_a_term_may_ask_for_a_short_step():
    class Hasty(Leak):
        def demands(self, condensate, times):
            return Demands(longest_step=0.01)

    protocol = Protocol(terms=(Hasty(rate=0.1),))
    assert 0.009 < Stepper(MIXTURE, TRAP, smooth_fields(TRAP, 2), protocol=protocol).dt < 0.01


def test_a_sweep_says_that_it_takes_plain_steps_and_allows_for_their_time(tmp_path, monkeypatch):
    entry = {
        "nu": 0.02,
        "trap": {"shape": "disc", "radius": 10},
        "protocol": {"beams": {"spoon": {"height": 0.1, "waist": 3}}},
        "seeds": {"separation_y": 5},
        "run": {"duration": 5},
        "scenes": {"a": {"molecules": {"distance": 5}, "duration": 5}},
        "grid": {"refine": False},
    }
    fast_rate = costs._step_rate(case_of(entry).runs[0])
    monkeypatch.delitem(KNOWN_TERMS, BeamPotential)
    case = case_of(entry)
    assert costs._step_rate(case.runs[0]) > 5 * fast_rate
    assert any("plain stepper" in warning for warning in case.warnings)

    seed = run_through_stages(case.runs[0], tmp_path, case.setup)
    _, scene_row = scene_of(entry, tmp_path)
    for note in seed["note"].item(), scene_row["note"]:
        assert "beam spoon" in note and "plain stepper" in note
