"""A scene's first state is what was asked for."""

import cmath
import math

import numpy as np
import pytest

from support import case_of, ensemble_of, scene_of
from vmsim import Condensate
from vmsim.condensate.schedules import Ramp, Schedule
from vmsim.geometry import Disc, Ellipse, Harmonic
from vmsim.gpe import Channel, Protocol, Trap, energy, prepare_seed
from vmsim.scenes import prepare_scene, run_scene
from vmsim.scenes.prepared import partners_in, wall_angle_in, walls_in
from vmsim.sweep.storage.corrections import corrections_since
from vmsim.sweep.storage.migrations import current_checkpoint

WEAK = Condensate(0.01)
DISC = {"nu": 0.01, "trap": {"shape": "disc", "radius": 22}, "grid": {"refine": False}}
SWITCHED_ON = Protocol(nu=Schedule(0, (Ramp(0, 20, 0.005),)))


def molecule(distance, degrees, centre=0j):
    arm = cmath.rect(distance / 2, math.radians(degrees))
    return [(1, 1, (centre + arm).real, (centre + arm).imag), (2, 1, (centre - arm).real, (centre - arm).imag)]


def turn_between(first, second):
    return abs(math.remainder(first - second, 360))


@pytest.mark.parametrize("x", [-10, 10])
def test_a_lone_vortex_has_its_wall_to_the_near_edge_and_goes_anticlockwise(x, tmp_path):
    found, row = scene_of(DISC | {"scenes": {"a": {"vortices": {"x": x}, "duration": 50}}}, tmp_path)
    assert found["energy"].values[0] == pytest.approx(15.85, abs=0.01)
    assert found["wall_length"].values[0, 0] < 12
    assert found["y"].values[0, -1] * x > 0
    assert row["note"] == ""


@pytest.mark.parametrize("trap", [Ellipse(44, 28), Harmonic(length=50, width=30)], ids=["ellipse", "harmonic"])
def test_on_a_traps_long_axis_a_wall_takes_the_short_way_and_the_choice_of_side_is_told(trap):
    domain = Trap(trap)
    right, left = (prepare_scene(WEAK, domain, [(1, 1, x, 0)]) for x in (4, -4))
    along = prepare_scene(WEAK, domain, [(1, 1, 4, 0)], wall_angles={0: 0})
    assert energy(WEAK, domain, right.fields) < energy(WEAK, domain, along.fields) - 0.5
    assert "same energy" in right.note
    assert turn_between(wall_angle_in(domain, right, 0), wall_angle_in(domain, left, 0)) == pytest.approx(180, abs=2)


def test_a_quiet_lone_vortex_keeps_to_its_circle():
    def wobble(preparation):
        trap = Trap(Disc(15))
        found = run_scene(WEAK, trap, prepare_scene(WEAK, trap, [(1, 1, 6, 3)], preparation=preparation), 150)
        return np.ptp(np.hypot(found["x"][0], found["y"][0]).values)

    assert wobble("quiet") < wobble("pinned") / 5


def test_walls_that_would_cross_in_the_middle_of_a_square_part():
    condensate, trap = Condensate(0.03), Trap(Disc(20))
    square = [(1, 1, 6, 6), (2, 1, 6, -6), (1, 1, -6, -6), (2, 1, -6, 6)]
    named = prepare_scene(condensate, trap, square, couples=[(0, 3), (2, 1)])
    assert (partners_in(trap, named).tolist(), named.note) == ([3, 2, 1, 0], "")
    assert walls_in(trap, named)[1] == pytest.approx(12, rel=0.1)
    assert "same energy" in prepare_scene(condensate, trap, square).note


@pytest.mark.parametrize(("component", "charge", "degrees"), [(1, 1, 60), (2, 1, 60), (1, -1, 250)])
def test_an_imprinted_wall_points_to_minus_x_or_along_its_wall_angle(component, charge, degrees):
    trap, vortices = Trap(Disc(14)), [(component, charge, 3, 2)]
    plain = prepare_scene(WEAK, trap, vortices, preparation="imprinted")
    aimed = prepare_scene(WEAK, trap, vortices, preparation="imprinted", wall_angles={0: degrees})
    assert turn_between(wall_angle_in(trap, plain, 0), 180) < 2
    assert turn_between(wall_angle_in(trap, aimed, 0), degrees) < 2


@pytest.mark.parametrize("domain", [Trap(Disc(20)), Channel(30, twisted=False)], ids=["trap", "channel"])
def test_a_wall_angle_allows_for_the_other_vortices(domain):
    vortices = [(2, 1, -14, 3), (2, 1, 8, -2)]
    aimed = prepare_scene(WEAK, domain, vortices, preparation="imprinted", wall_angles={1: 290})
    assert turn_between(wall_angle_in(domain, aimed, 1), 290) < 6


def test_the_row_says_where_a_phase_mask_has_put_a_wall(tmp_path):
    def note(**wall):
        scene = {"vortices": {"x": 10} | wall, "preparation": "imprinted", "duration": 5}
        return scene_of(DISC | {"scenes": {"a": scene}}, tmp_path)[1]["note"]

    assert "to −x" in note()
    assert note(wall_angle="0 deg") == ""


def test_a_pinned_wall_that_slides_from_its_wall_angle_is_noted():
    scene = prepare_scene(WEAK, Trap(Disc(16)), [(1, 1, 7, 0)], wall_angles={0: 100})
    assert "has slid from 100° to 0°" in scene.note


def test_a_molecule_from_edge_to_edge_keeps_its_wall():
    trap = Trap(Disc(14))
    assert partners_in(trap, prepare_scene(WEAK, trap, molecule(22, 0))).tolist() == [1, 0]


def test_wall_angles_unbind_two_vortices():
    trap, vortices = Trap(Disc(16)), molecule(18, 0)
    assert partners_in(trap, prepare_scene(WEAK, trap, vortices)).tolist() == [1, 0]
    assert partners_in(trap, prepare_scene(WEAK, trap, vortices, wall_angles={0: 0})).tolist() == [-1, -1]


@pytest.mark.parametrize(
    ("place", "scene", "words"),
    [
        (DISC, {"preparation": "imprinted"}, "only one"),
        ({"nu": 0.01, "width": 24}, {}, "current round the channel"),
        ({"nu": 0.01, "width": 24}, {"vortices": [{"x": -6, "wall_angle": 170}, {"x": 6}]}, "along the channel"),
    ],
)
def test_walls_that_cannot_be_laid_are_refused(place, scene, words):
    both_up = {"vortices": [{"x": -6, "wall_angle": 90}, {"x": 6, "wall_angle": 90}], "duration": 5}
    with pytest.raises(ValueError, match=words):
        case_of(place | {"scenes": {"a": both_up | scene}})


@pytest.mark.parametrize("first_nu", [0, 1e-6])
@pytest.mark.parametrize("degrees", [0, 45, 90])
def test_a_coupling_that_is_switched_on_moves_no_atoms(degrees, first_nu):
    condensate, trap = Condensate(0.005, 0.93), Trap(Disc(26))
    protocol = Protocol(nu=Schedule(first_nu, (Ramp(0, 20, 0.005),)))
    scene = prepare_scene(condensate, trap, molecule(9, degrees), protocol=protocol)
    found = run_scene(condensate, trap, scene, 100, protocol=protocol)
    assert np.angle(np.vdot(*scene.fields)) == pytest.approx(0, abs=1e-6)
    assert (found["population_1"] / found["particle_number"]).values == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize("preparation", ["settled", "quiet", "pinned"])
def test_a_seed_off_centre_starts_in_phase_with_no_coupling(preparation):
    seed = prepare_seed(
        WEAK, Channel(24), (3, 8), centre_x=15, centre_y=1, preparation=preparation, protocol=SWITCHED_ON
    )
    assert seed.reached
    assert np.angle(np.vdot(*seed.fields)) == pytest.approx(0, abs=1e-6)


def test_with_no_coupling_a_wide_molecule_keeps_its_wall_and_a_lone_one_its_angle():
    trap = Trap(Disc(16))
    wide = prepare_scene(WEAK, trap, molecule(22, 30), protocol=SWITCHED_ON)
    assert partners_in(trap, wide).tolist() == [1, 0]
    lone = prepare_scene(WEAK, trap, [(2, 1, 5, 0)], protocol=SWITCHED_ON, wall_angles={0: 120})
    assert turn_between(wall_angle_in(trap, lone, 0), 120) < 3


@pytest.mark.parametrize("way", ["scene", "settled", "quiet"])
def test_shots_that_are_drawn_past_the_seam_are_the_same_as_those_in_the_middle(way, tmp_path):
    def shots(x):
        entry = {"nu": 0.01, "width": 24, "grid": {"refine": False}}
        entry["noise"] = {"shots": 4, "quantum": False, "jitter": {"centre_x": 1.5}}
        if way == "scene":
            entry["scenes"] = {"a": {"molecules": {"x": x, "distance": 7, "angle": 70}, "duration": 20}}
        else:
            entry["seeds"] = {"separation_y": 7, "centre_x": x}
            entry["run"] = {"preparation": way, "duration": 20}
        return ensemble_of(entry, tmp_path)[0]

    x = 24 if way == "scene" else 23.5
    at_the_seam, in_the_middle = shots(x), shots(0)
    assert (x + at_the_seam["jitter_centre_x"] > 24).any()
    assert set(at_the_seam["status"].values) == {"finished"}
    assert at_the_seam["x"].values - x == pytest.approx(in_the_middle["x"].values, abs=0.03)


def test_only_stored_work_that_may_be_wrong_is_redone():
    def reasons(scene, **more):
        case = case_of({"nu": 0.01, "width": 24, "scenes": {"a": scene | {"duration": 5}}} | more)
        job = case.ensembles[0].batches[0] if case.ensembles else case.scenes[0].job
        return " ".join(corrections_since(3, job))

    centred, lone = {"molecules": {"distance": 7}}, {"vortices": [{"x": -6}, {"x": 6}]}
    noise = {"shots": 2, "quantum": False, "jitter": {"centre_x": 1}}
    assert reasons(centred) == reasons(centred, noise=noise) == reasons(lone | {"preparation": "imprinted"}) == ""
    assert "lone vortex" in reasons(lone)
    assert "lone vortex" in reasons(lone, noise=noise)
    assert "seam" in reasons({"molecules": {"distance": 7, "x": 20}}, noise=noise)
    assert "no coupling" in reasons(centred, protocol={"ramps": {"of": "nu", "initial": 0, "to": 0.01, "duration": 2}})


@pytest.mark.parametrize(("searched", "lengths", "kept"), [(False, 12, True), (False, 17, False), (True, 17, True)])
def test_an_old_checkpoint_that_began_with_crossed_walls_starts_again(searched, lengths, kept):
    square = [{"x": x, "distance": 12, "angle": 15 * x} for x in (-6, 6)]
    job = case_of(DISC | {"scenes": {"a": {"molecules": square, "duration": 5}}}).scenes[0].job
    state = {
        "detections": np.array([[0, 1, -6, -6, 1], [0, 1, 6, 6, 1], [0, 2, -6, 6, 1], [0, 2, 6, -6, 1]], float),
        "bonds": np.array([[0, track, (track + 2) % 4, lengths] for track in range(4)], float),
    }
    state |= {"walls_searched": True} if searched else {}
    assert bool(current_checkpoint(job, state)) == kept
