"""Beams that the two components feel with different weights."""

import json

import numpy as np
import pytest

from support import ROOT, case_of, reference, scene_of
from vmsim import Condensate
from vmsim.condensate.protocol import equation_of
from vmsim.geometry import Disc
from vmsim.gpe import Beam, Protocol, Trap, prepare_seed
from vmsim.scenes import prepare_scene, run_scene

TWEEZERS = json.loads((ROOT / "tests" / "reference" / "sequences.json").read_text())["tweezers"]
TRAP = Trap(Disc(12))
MIXTURE = Condensate(0.02, 0.6)


def test_two_tweezers_pull_a_vortex_apart_as_in_the_reference(tmp_path):
    found, row = scene_of(TWEEZERS, tmp_path, grid={"spacing": 0.625, "refine": False})
    misses = []
    for vortex in reference("sequences/tweezers").itertuples():
        ours = found.sel(time=vortex.time).isel(track=vortex.component - 1)
        misses.append(np.hypot(ours["x"] - vortex.x, ours["y"] - vortex.y).item())
    assert len(misses) == 98 and np.max(misses) < 0.005
    assert row["outcome"] == "1 molecule → 1 molecule" and row["energy_drift"] < 0.02
    orbit = json.loads(found.attrs["orbit_row"])
    assert orbit["regime"] == "undecided" and orbit["final_distance"] == pytest.approx(9, abs=0.1)

    atoms = reference("sequences/tweezers.atoms")
    first_total = found["particle_number"].values[0]
    for component in 1, 2:
        ours = np.interp(atoms["time"], found["check_time"], found[f"population_{component}"]) / first_total
        assert ours == pytest.approx(atoms[f"atoms_{component}"], abs=0.005)


def test_with_no_coupling_or_collisions_between_them_the_other_component_feels_nothing():
    apart = Condensate(1e-12, 0.0)
    protocol = Protocol(beams={"a": Beam(0.5, 3, 2, 1, weight_2=0)})
    with_beam = np.abs(prepare_scene(apart, TRAP, [], protocol=protocol).fields)
    for_both = np.abs(prepare_scene(apart, TRAP, [], protocol=Protocol(beams={"a": Beam(0.5, 3, 2, 1)})).fields)
    without = np.abs(prepare_scene(apart, TRAP, []).fields)
    assert with_beam[0] == pytest.approx(for_both[0], abs=1e-3)
    assert with_beam[1] == pytest.approx(without[1], abs=1e-3)
    assert np.abs(with_beam[0] - without[0]).max() > 0.1


def test_the_first_state_is_at_rest_under_a_tall_beam_in_an_unequal_mixture():
    unequal = Condensate(0.01, 0.8, asymmetry=0.05, detuning=0.02)
    protocol = Protocol(beams={"a": Beam(6, 3, 2, 1, weight_1=-0.05)})
    cloud = prepare_scene(unequal, TRAP, [], protocol=protocol).fields
    assert np.abs(equation_of(unequal, protocol).force(cloud, TRAP)).max() < 1e-3


def test_swapping_the_components_and_the_weights_changes_nothing():
    def tracks(first, second, weights):
        protocol = Protocol(beams={"a": Beam(1.5, 3, lambda time: 0.1 * time, 4, *weights)})
        scene = prepare_scene(MIXTURE, TRAP, [(first, 1, 0, 3), (second, 1, 0, -3)], protocol=protocol)
        return run_scene(MIXTURE, TRAP, scene, 20, protocol=protocol)

    one = tracks(1, 2, (1, 0.1))
    other = tracks(2, 1, (0.1, 1))
    assert one.attrs["outcome"] == other.attrs["outcome"] == "1 molecule → 1 molecule"
    assert one["x"].values == pytest.approx(other["x"].values, abs=1e-3)
    assert one["work"].values == pytest.approx(other["work"].values, abs=1e-3)


@pytest.mark.parametrize(("weight_1", "field_count"), [(0.5, 1), (1, 2)])
def test_a_centred_seed_keeps_one_field_only_if_the_weights_are_equal(weight_1, field_count):
    protocol = Protocol(beams={"a": Beam(0.1, 3, weight_1=weight_1, weight_2=0.5)})
    seed = prepare_seed(MIXTURE, TRAP, (0, 6), preparation="quiet", protocol=protocol)
    assert seed.reached and len(seed.fields) == field_count


def test_a_weight_enters_a_jobs_name_and_file_only_if_it_is_not_1():
    def job(ramps=(), **weights):
        protocol = {"beams": {"a": {"height": 0.2, "waist": 4, **weights}}, "ramps": list(ramps)}
        return case_of(TWEEZERS | {"protocol": protocol}).scenes[0].job

    fading = job(ramps=[{"of": "a.weight_2", "to": 0, "duration": 100}])
    assert job(weight_1=1, weight_2=1).name == job().name
    assert len({job().name, job(weight_1=0).name, job(weight_2=0).name, fading.name}) == 4
    assert "beam_a_weight_2" not in job().protocol.at(0, MIXTURE)
    assert fading.protocol.at(25, MIXTURE)["beam_a_weight_2"] == 0.75
