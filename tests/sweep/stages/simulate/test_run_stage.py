"""From a case in a config to its row of orbits.csv."""

import numpy as np
import pytest

from support import ROOT, TRACKS, case_of, greatest_miss, reference, run_through_stages
from vmsim import Condensate
from vmsim.gpe import Channel, Run, RunOptions, prepare_seed
from vmsim.molecule.orbits.tracks import positions_of
from vmsim.sweep.plan.sweeps import load_sweep
from vmsim.sweep.storage.corrections import corrections_since

FAST = {"nu": 0.02, "width": 24, "seeds": {"separation_y": 3}}


@pytest.mark.parametrize("name", [name for name, known in TRACKS.items() if "period" in known])
@pytest.mark.long
def test_reference_orbits(name, tmp_path):
    known = TRACKS[name]
    run = run_through_stages(case_of(known["case"]).runs[0], tmp_path)
    assert (run["regime"].item(), run["period"].item()) == (known["regime"], pytest.approx(known["period"], rel=0.01))
    assert greatest_miss(run["time"].values, positions_of(run), name) < 0.15
    assert run["energy_drift"] < 0.005 and run["number_drift"] < 1e-10


@pytest.mark.parametrize(
    ("name", "duration"), [("disc_asymmetric", 1500), ("disc_potassium", 300), ("stadium_off_centre", 1500)]
)
@pytest.mark.long
def test_reference_tracks(name, duration, tmp_path):
    case = case_of(TRACKS[name]["case"], run={"duration": duration})
    run = run_through_stages(case.runs[0], tmp_path)
    assert greatest_miss(run["time"].values, positions_of(run), name) < 0.15
    assert run["polarisation"].item() == pytest.approx(case.setup.condensate.polarisation, abs=0.02)


@pytest.mark.long
def test_off_centre_nothing_is_mirrored_and_the_centre_has_its_period(tmp_path):
    run = run_through_stages(case_of(TRACKS["disc_off_centre"]["case"]).runs[0], tmp_path)
    assert (run["regime"].item(), run["half_period"].item(), np.isnan(run["mirrored_from"])) == ("clockwise", 0, True)
    assert run["turns"] >= 4 and 0 < run["period_spread"] < 0.15 * run["period"]
    assert greatest_miss(run["time"].values, positions_of(run), "disc_off_centre") < 0.15
    known = reference("tracks/disc_off_centre")
    turned = np.unwrap(np.arctan2(known.y1 + known.y2, known.x1 + known.x2))[-1]
    assert run["centre_period"].item() == pytest.approx(2 * np.pi * known.time.max() / turned, rel=0.02)


def test_one_vortex_precesses_as_its_image_drives_it(tmp_path):
    run = run_through_stages(case_of(TRACKS["disc_one_vortex"]["case"]).runs[0], tmp_path)
    assert greatest_miss(run["time"].values, positions_of(run), "disc_one_vortex") < 0.15
    assert (run["regime"].item(), 2 * np.pi / run["centre_period"].item()) == (
        "stationary",
        pytest.approx(0.002213, rel=0.005),
    )


@pytest.mark.parametrize(
    "settings", [{"sample_interval": 100}, {"sample_interval": 130}, {"sample_interval": 130, "dt": 0.07}]
)
def test_sparse_samples_do_not_change_the_orbit(settings, tmp_path):
    job = case_of(FAST, run=settings | {"duration": 400}).runs[0]
    run = run_through_stages(job, tmp_path)
    assert (run["regime"].item(), run["period"].item()) == ("clockwise", pytest.approx(115, rel=0.01))
    assert np.diff(run["time"]) == pytest.approx(settings["sample_interval"], abs=0.07)
    assert corrections_since(0, job) and not corrections_since(0, case_of(FAST, run={"sample_interval": 3}).runs[0])


def test_nor_do_they_in_the_library():
    condensate, channel = Condensate(0.02), Channel(24)
    run = Run(condensate, channel, prepare_seed(condensate, channel, (0, 3)).fields, RunOptions(sample_interval=100))
    assert (run.finish().regime, run.verdict.period) == ("clockwise", pytest.approx(115, rel=0.01))
    assert run.linker.times == [0, 100] and len(run.linker.molecule()) == 2


@pytest.mark.parametrize(
    ("nu", "g12", "width", "start", "settle_time"),
    [
        (2e-3, 0.9, 40, 6.5, 30),
        (2e-3, 0.9, 40, 6.5, 10),
        (2e-3, 0.9, 40, 13, 30),
        (5e-3, 0.931, 50, 28, 3),
        (0.05, 0, 40, 8, 3),
    ],
)
@pytest.mark.long
def test_the_seed_error_is_right_within_a_factor_of_three(nu, g12, width, start, settle_time, tmp_path):
    entry = {"nu": nu, "g12": g12, "width": width, "seeds": {"separation_y": start}}
    settled, quiet = (
        run_through_stages(case_of(entry, run=run).runs[0], tmp_path)
        for run in ({"settle_time": settle_time}, {"preparation": "quiet"})
    )
    true_error = abs(settled["period"] / quiet["period"] - 1).item()
    assert true_error / 3 < settled["seed_error"] < 3 * true_error
    assert "use run.preparation: quiet" in settled["note"].item()
    assert quiet["seed_error"] < true_error / 2


def test_a_good_seed_gets_no_note(tmp_path):
    run = run_through_stages(
        case_of({"nu": 2e-3, "g12": 0.9, "width": 40, "seeds": {"separation_y": 11}}).runs[0], tmp_path
    )
    assert 0 < run["seed_error"] < 0.01 and run["note"] == ""


@pytest.mark.parametrize(("nu", "radiates"), [(0.002, True), (0.012, False)])
def test_a_molecule_that_radiates_says_so(nu, radiates, tmp_path):
    """Only the first turns faster than the slowest spin wave, and its next half turn takes a third longer."""
    entry = {"nu": nu, "g12": 0.9, "width": 40, "seeds": {"separation_y": 4}}
    run = run_through_stages(case_of(entry, run={"preparation": "quiet"}).runs[0], tmp_path)
    assert ("radiates" in run["note"].item()) == radiates == bool(run["period_uncertainty"] > 0.02 * run["period"])


def test_a_twin_that_fails_leaves_an_estimate_that_says_so(tmp_path, monkeypatch):
    job = case_of({"nu": 2e-3, "g12": 0.9, "width": 40, "seeds": {"separation_y": 6.5}}).runs[0]
    assert run_through_stages(job, tmp_path)["seed_error_source"] == "measured"
    monkeypatch.setattr("vmsim.sweep.stages.simulate.twin._twin", lambda *_: None)
    run = run_through_stages(job, tmp_path)
    assert run["seed_error_source"] == "twin failed" and "very roughly" in run["note"].item()


@pytest.mark.long
def test_sodium_swings_ten_times_and_goes_over_the_top(tmp_path):
    case = load_sweep([ROOT / "config" / "sodium.yaml"], {"run": {"duration": "5 s"}}).cases["sodium_det15Hz"]
    run = run_through_stages(case.runs[1], tmp_path, case.setup)
    assert [run[name].item() for name in ("regime", "early_regime", "early_turns")] == ["irregular", "pendulum", 10]
    milliseconds = [run[name].item() * case.setup.scales.time_ms for name in ("early_period", "early_until")]
    assert milliseconds == pytest.approx([475, 4850], rel=0.05) and "swings 10 times" in run["note"].item()
