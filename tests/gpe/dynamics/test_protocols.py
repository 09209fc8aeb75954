import math

import numpy as np
import pytest

from support import case_of, resumed, run_through_stages, uniform_box
from terms import Quintic
from vmsim import Condensate
from vmsim.condensate.schedules import Modulation, Ramp, Schedule
from vmsim.geometry import Disc
from vmsim.gpe import (
    Beam,
    BlowUpError,
    Channel,
    Protocol,
    Run,
    RunOptions,
    Stepper,
    Trap,
    both_components,
    energy,
    pin_molecule,
)
from vmsim.scenes import prepare_scene, run_scene
from vmsim.sweep.stages.simulate.run import simulate
from vmsim.sweep.storage.checkpoints import Checkpoint

NEARLY_ONE = Condensate(0.01, 0.99999)
MIXTURE = Condensate(0.02, 0.3)
ELLIPSE = {
    "nu": 5e-3,
    "g12": 0.9,
    "trap": {"shape": "ellipse", "length": 56, "width": 30},
    "seeds": {"separation_y": 8},
}


def share_moved(protocol, duration):
    box = uniform_box(8)
    stepper = Stepper(
        NEARLY_ONE, box, np.multiply.outer([2**0.5 + 0j, 0], np.ones(box.shape)), dt=0.05, protocol=protocol
    )
    stepper.advance(round(duration / 0.05))
    return float(np.mean(np.abs(stepper.fields[1]) ** 2) / 2)


@pytest.mark.parametrize("area", [math.pi, math.pi / 2, 2 * math.pi])
def test_a_rabi_pulse(area):
    end = 1.013 + area / (2 * 0.05 * (1 - NEARLY_ONE.rabi))
    pulse = Protocol(nu=lambda time: 0.05 if 1.013 < time <= end else 0, jumps=(1.013, end))
    assert share_moved(pulse, 80) == pytest.approx(math.sin(area / 2) ** 2, abs=1e-6)


NARROW_PULSES = {
    "bell": (lambda time: 4 * np.exp(-(((time - 1.013) / 0.01) ** 2)), 0.04 * math.sqrt(math.pi)),
    "box across two steps": (lambda time: 8 if 0.996 < time < 1.004 else 0, 0.064),
    "box": (lambda time: 8 if 1.031 < time < 1.039 else 0, 0.064),
}


@pytest.mark.parametrize("shape", NARROW_PULSES)
def test_a_pulse_that_is_narrower_than_a_step_acts_whole_and_is_reported(shape):
    pulse, area = NARROW_PULSES[shape]
    with pytest.warns(RuntimeWarning, match="near t = (0.9|1).*narrower than the step"):
        moved = share_moved(Protocol(nu=pulse), 2)
    assert moved == pytest.approx(math.sin(area * (1 - NEARLY_ONE.rabi)) ** 2, rel=0.01)


@pytest.mark.filterwarnings("error")
def test_a_scene_and_a_run_keep_word_of_a_narrow_pulse_and_of_nothing_else():
    trap = Trap(Disc(10))
    scene = prepare_scene(MIXTURE, trap, [(1, 1, 0, 3), (2, 1, 0, -3)])
    resolved = Protocol(nu=lambda time: min(0.02 + 0.01 * time, 0.04), detuning=lambda time: 0.1 * np.sin(time))
    assert run_scene(MIXTURE, trap, scene, 10, protocol=resolved).attrs["note"] == ""
    kick = Protocol(detuning=NARROW_PULSES["bell"][0])
    with pytest.warns(RuntimeWarning):
        notes = [
            run_scene(MIXTURE, trap, scene, 10, protocol=kick).attrs["note"],
            Run(MIXTURE, trap, scene.fields, RunOptions(duration=10), protocol=kick).finish().note,
        ]
    assert all("narrower than the step" in note for note in notes)


@pytest.mark.parametrize("rate", [0.001, 0.003])
def test_a_landau_zener_passage(rate):
    half, mu = 1.5 / rate, 1 - NEARLY_ONE.rabi
    # The coupling is faded in and out, so that the ends of the sweep do not beat.
    nu = Schedule(0, (Ramp(0, half / 2, 0.015, True), Ramp(1.5 * half, half / 2, 0, True)))
    moved = share_moved(Protocol(nu=nu, detuning=lambda time: rate * (time - half)), 2 * half)
    assert moved == pytest.approx(1 - math.exp(-2 * math.pi * 0.015**2 * mu / rate), abs=1e-3)


KINKS = (Ramp(0.713, 1.111, 0.08), Ramp(2.437, 0, 0.01))
PROTOCOLS = {
    "nu": Protocol(nu=Schedule(0.02, KINKS, (Modulation(0.01, 3),))),
    "detuning": Protocol(detuning=Schedule(0, KINKS).mapped(5)),
    "beam": Protocol(beams={"b": Beam(Schedule(0, KINKS).mapped(6), 3, Schedule(-2, KINKS[1:]), np.sin)}),
    "damping": Protocol(nu=Schedule(0.02, KINKS), damping=0.1),
}


@pytest.mark.parametrize("name", PROTOCOLS)
@pytest.mark.parametrize("domain", [Trap(Disc(9)), Channel(14)], ids=["trap", "channel"])
def test_it_is_of_second_order_with_kinks_and_quenches_between_steps(name, domain):
    start = pin_molecule(MIXTURE, domain, (0, 4)).fields

    def fields(steps):
        stepper = Stepper(MIXTURE, domain, start, dt=4 / steps, protocol=PROTOCOLS[name])
        stepper.advance(steps)
        return stepper.fields

    exact, counts = fields(5120), np.array([80, 160, 320, 640])
    errors = [np.abs(fields(int(count)) - exact).max() for count in counts]
    assert -np.polyfit(np.log(counts), np.log(errors), 1)[0] == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize(("beam_x", "count"), [(0, 1), (lambda time: 0.1 * time, 2)])
def test_one_field_serves_only_while_the_protocol_keeps_the_symmetry(beam_x, count):
    channel, protocol = (
        Channel(14),
        Protocol(nu=Schedule(0.02, KINKS), beams={"b": Beam(np.tanh, 3, beam_x)}, damping=0.02),
    )
    start = pin_molecule(MIXTURE, channel, (0, 4)).fields
    steppers = [
        Stepper(MIXTURE, channel, fields, dt=0.05, protocol=protocol) for fields in (start, both_components(start))
    ]
    for stepper in steppers:
        stepper.advance(100)
    assert len(steppers[0].fields) == count and steppers[0].work == pytest.approx(steppers[1].work)
    assert both_components(steppers[0].fields) == pytest.approx(steppers[1].fields, abs=1e-10)


def books(protocol, **options):
    trap = Trap(Disc(14))
    run = Run(
        MIXTURE,
        trap,
        pin_molecule(MIXTURE, trap, (0, 6)).fields,
        RunOptions(duration=100, **options),
        protocol=protocol,
    )
    run.finish()
    return run, run.record()


def test_under_damping_the_energy_only_falls_and_is_accounted_for():
    run, record = books(Protocol(damping=0.05))
    level = record["conserved"][:, 1]
    assert (np.diff(level) < 0).all() and level[-1] == pytest.approx(energy(MIXTURE, run.domain, run.fields))
    assert record["damped"][-1] == pytest.approx(level[0] - level[-1], rel=0.01)


@pytest.mark.parametrize("damping", [0.01, 0.5])
def test_the_books_hold_from_a_loud_start_until_all_is_at_rest(damping):
    trap, protocol = Trap(Disc(10)), Protocol(damping=damping)
    start = prepare_scene(MIXTURE, trap, [(1, 1, 0, 2), (1, -1, 0, -2)], preparation="imprinted")
    found = run_scene(MIXTURE, trap, start, 1500, protocol=protocol)
    assert found["energy"][-1] < 0.01 and found["damped"].values[-1] == pytest.approx(
        found["energy"].values[0], rel=0.03
    )


def test_the_work_done_is_the_change_of_the_energy():
    slow = Schedule(0, (Ramp(10, 30, 1), Ramp(60.03, 0, 0.5)))
    record = books(Protocol(nu=slow.mapped(0.02, 0.02), detuning=slow.mapped(0.1), beams={"b": Beam(slow, 4, 5, 0)}))[1]
    gain = record["conserved"][:, 1] - record["conserved"][0, 1]
    assert np.abs(gain).max() > 5 and record["work"][:-1] == pytest.approx(gain, abs=0.02)


@pytest.mark.parametrize(("height", "start", "length"), [(30, 1, 0.03), (10, 1.05, 0.1), (100, 2.499, 0.005)])
def test_a_strong_pulse_within_a_step_does_the_work_that_short_steps_find(height, start, length):
    trap = Trap(Disc(10))
    scene = prepare_scene(MIXTURE, trap, [(1, 1, 0, 3), (2, 1, 0, -3)])
    kick = Protocol(detuning=lambda time: height * (start < time < start + length), jumps=(start, start + length))
    coarse, fine = (run_scene(MIXTURE, trap, scene, 5, protocol=kick, dt=dt)["work"].values[-1] for dt in (0.1, 0.001))
    assert fine > 0.5
    assert coarse == pytest.approx(fine, rel=0.02)


@pytest.mark.parametrize("terms", [(), (Quintic(strength=0),)], ids=["fast", "plain"])
def test_a_quench_at_the_very_time_of_a_look_is_booked(terms):
    """Three times 29 of these steps end a hair after 7.5."""
    trap = Trap(Disc(10))
    scene = prepare_scene(MIXTURE, trap, [(1, 1, 0, 3), (2, 1, 0, -3)])
    quench = Protocol(beams={"wide": Beam(Schedule(0, (Ramp(7.5, 0, 0.1),)), 10)}, terms=terms)
    found = run_scene(MIXTURE, trap, scene, 10, protocol=quench, dt=2.5 / 29)
    gain = found["energy"].values - found["energy"].values[0]
    assert gain[-1] > 20 and found["work"].values == pytest.approx(gain, abs=0.01)


def test_a_blow_up_is_still_caught():
    """The step is just safe for the cloud as it starts, and not once a beam has piled it up."""
    with pytest.raises(BlowUpError):
        books(Protocol(beams={"b": Beam(Schedule(0, (Ramp(0, 20, -8),)), 6)}), dt=0.13)


def test_a_seed_resumes_in_the_middle_of_a_ramp(tmp_path):
    entry = {"nu": 0.01, "width": 20, "seeds": {"separation_y": 6}, "run": {"duration": 200}, "grid": {"refine": False}}
    job = case_of(entry | {"protocol": {"ramps": {"of": "detuning", "to": 0.1, "duration": 150}}}).runs[0]
    whole, again = simulate(job, Checkpoint(tmp_path / "whole.nc", job, 1e9)), resumed(simulate, job, tmp_path, 7)
    for name in "vortex_x", "work", "population", "detuning":
        assert again[name].values == pytest.approx(whole[name].values, abs=1e-6)


def driven(protocol, duration, folder):
    case = case_of(ELLIPSE | {"protocol": protocol, "run": {"preparation": "quiet", "duration": duration}})
    return run_through_stages(case.runs[0], folder, case.setup)


@pytest.mark.long
def test_a_pendulum_is_pumped_at_its_own_period(tmp_path):
    off, on = (
        driven({"modulations": {"of": "nu", "amplitude": "10 %", "period": period}}, 6000, tmp_path)
        for period in (300, 1300)
    )
    assert off["greatest_separation_x"] < 3 and on["greatest_separation_x"] > 6
    assert np.isnan(off["period"]) and off["story"].item().startswith("swings 4 times")
    assert off["turn_duration"].values == pytest.approx(1351, rel=0.1) and set(off["turn_kind"].values) == {"pendulum"}


@pytest.mark.long
def test_a_ramp_turns_swings_into_turns(tmp_path):
    row = driven({"ramps": {"of": "nu", "to": 0.012, "start": 3000, "duration": 300}}, 6500, tmp_path)
    assert row["regime"] == "irregular" and "swings 2 times" in row["story"].item()
    assert "then turns clockwise" in row["story"].item()


@pytest.mark.long
def test_the_decay_time_goes_as_one_over_the_damping(tmp_path):
    weak, strong = (driven({"damping": damping}, 5000, tmp_path)["decay_time"].item() for damping in (0.002, 0.004))
    assert weak == pytest.approx(2 * strong, rel=0.1)
