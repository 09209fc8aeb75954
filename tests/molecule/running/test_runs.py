import tracemalloc

import numpy as np
import pytest

from support import reference
from vmsim import Condensate
from vmsim.condensate import vortex_speed, vortex_speed_in_ribbon
from vmsim.geometry.trap import DEFAULT_SPACING
from vmsim.gpe import BlowUpError, Channel, Run, RunOptions, prepare_seed
from vmsim.gpe.dynamics import stepper
from vmsim.molecule.orbits.regimes import completed_by_mirror, drift_speed
from vmsim.molecule.running.grid_error import grid_error
from vmsim.numerics import resolution

REPULSIVE = Condensate(2e-3, 0.9)


def run_from(condensate, channel, separation, centre_y=0, **options):
    seed = prepare_seed(condensate, channel, separation, centre_y=centre_y)
    assert seed.reached
    run = Run(condensate, channel, seed.fields, RunOptions(**options))
    run.finish()
    return run


def separations(run):
    positions = run.linker.molecule()
    return positions[:, 0] - positions[:, 1]


@pytest.mark.parametrize(
    "known", list(reference("orbits", width=40).itertuples()), ids=lambda k: f"{k.g12}-{k.separation_y}"
)
def test_reference_orbits(known):
    run = run_from(Condensate(known.nu, known.g12), Channel(40), (0, known.separation_y))
    assert run.verdict.regime == known.regime
    assert run.verdict.period == pytest.approx(known.period, rel=0.01)
    assert run.time < 0.56 * known.period
    track = reference(f"orbits/nu{known.nu}_g{known.g12:g}_D40_y{known.separation_y}").query(f"time <= {run.time}")
    ours = separations(run)[np.searchsorted(run.linker.times, track.time)]
    assert np.abs(ours - track[["separation_x", "separation_y"]].values).max() < 0.05
    _, energy, number = run.record()["conserved"].T
    assert np.ptp(energy) < 0.005
    assert np.ptp(number) / number[0] < 1e-10


@pytest.mark.parametrize(("nu", "g12", "width", "start"), [(2e-3, -0.5, 30, 10), (0.02, 0.4, 20, 7)])
@pytest.mark.long
def test_other_parameters_are_converged_at_the_default_spacing(nu, g12, width, start):
    condensate = Condensate(nu, g12)
    spacing = resolution.resolved_spacing(condensate, DEFAULT_SPACING)
    usual, fine = (
        run_from(condensate, Channel(width, spacing=s), (0, start)).verdict for s in (spacing, 0.75 * spacing)
    )
    assert usual.regime == fine.regime == "clockwise"
    assert usual.period == pytest.approx(fine.period, rel=0.003)


@pytest.mark.parametrize(("separation", "centre_y"), [((0, 10), 0), ((8, 0), 0), ((0, 8), 2), ((7, 0), 2)])
def test_the_mirrored_half_is_what_the_gpe_goes_on_to_do(separation, centre_y):
    condensate, channel = Condensate(5e-3), Channel(28, spacing=0.7)
    half, whole = (run_from(condensate, channel, separation, centre_y, half_period=flag) for flag in (True, False))
    assert half.time < 0.6 * whole.time
    assert half.verdict.period == pytest.approx(whole.verdict.period, rel=0.005)
    time, completed = completed_by_mirror(np.array(half.linker.times), half.linker.molecule(), half.verdict)
    assert np.abs(completed - whole.linker.molecule()[: len(time)]).max() < 0.15


def test_a_simple_vortex_drifts_as_the_ribbon_says():
    run = run_from(REPULSIVE, Channel(40), (0, 0), 8.21, duration=1600)
    speed = drift_speed(np.array(run.linker.times), run.linker.molecule(), run.verdict)
    assert run.verdict.regime == "stationary"
    assert speed == pytest.approx(-0.01662, rel=0.01)
    assert abs(speed - vortex_speed_in_ribbon(8.21, 40)) < 0.05 * abs(speed - vortex_speed(8.21, 40))


def test_vortices_that_run_into_the_walls():
    run = run_from(REPULSIVE, Channel(40), (0, 28.7))
    assert run.verdict.regime == "unbound"
    assert [(event.kind, event.time) for event in run.linker.events] == [("wall_exit", pytest.approx(200, abs=20))] * 2


@pytest.mark.parametrize(("asked", "low", "high"), [(3, 5, 6), (38, 28, 34)])
def test_a_seed_out_of_reach_says_where_it_settled(asked, low, high):
    seed = prepare_seed(REPULSIVE, Channel(40), (0, asked))
    assert not seed.reached
    assert low < 2 * seed.positions[0, 1] < high
    assert f"{2 * seed.positions[0, 1]:.1f}"[:-2] in seed.problem


def test_a_general_seed_starts_where_it_was_asked_to():
    positions = prepare_seed(REPULSIVE, Channel(40), (7, -9), centre_y=2).positions
    assert [*(positions[0] - positions[1]), positions[:, 1].mean()] == pytest.approx([7, -9, 2], abs=0.01)


def test_a_blow_up_stops_the_run_with_its_cause(monkeypatch):
    monkeypatch.setattr(stepper, "stability_limit", lambda *_, **__: 1.0)
    with pytest.raises(BlowUpError, match=r"energy went from .* dt = 0\.25"):
        run_from(Condensate(2e-3), Channel(24), (0, 8), dt=0.25, duration=20000)


def test_the_grid_error_estimate_covers_the_true_error():
    condensate = Condensate(1e-3)
    coarse, fine = (run_from(condensate, Channel(25, spacing=spacing), (0, 2)) for spacing in (0.79, 0.55))
    estimates = [
        grid_error(condensate, run.channel.dx, np.array(run.linker.times), separations(run)) for run in (coarse, fine)
    ]
    assert 0.01 < abs(coarse.verdict.period / fine.verdict.period - 1) < estimates[0]
    assert estimates[1] < 1e-3


def test_memory_grows_only_with_the_track():
    condensate, channel = Condensate(5e-3), Channel(28)
    run = Run(
        condensate,
        channel,
        prepare_seed(condensate, channel, (0, 8)).fields,
        RunOptions(duration=1e6, sample_interval=1),
    )
    tracemalloc.start()
    sizes = []
    for samples in 256, 768:
        for _ in range(samples):
            run.advance()
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert (sizes[1] - sizes[0]) / 768 < 1000 < run.fields.nbytes / 20
    assert len(run.record()["snapshots"]) <= 2 * run.options.snapshots + 1
