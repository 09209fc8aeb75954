"""A scene that is turned, mirrored, moved along the channel or has its components swapped gives the same answer."""

import cmath
import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from vmsim import Condensate
from vmsim.condensate.schedules import Ramp, Schedule
from vmsim.geometry import Disc
from vmsim.gpe import Beam, Channel, Protocol, Run, RunOptions, Trap, prepare_seed
from vmsim.scenes import Vortex, prepare_scene, run_scene
from vmsim.scenes.rules import PREPARATIONS, is_twisted

# Each is in the disc or the channel, and has rows of (component, charge, x + iy).
SCENES = {
    "lone vortex": ("disc", [(1, 1, 7)]),
    "molecule": ("disc", [(1, 1, 4 + 2j), (2, 1, -3 + 0j)]),
    "unbound": ("disc", [(1, 1, 6), (2, -1, -6)]),
    "molecule and lone vortex": ("disc", [(1, 1, -5 + 3j), (2, 1, -5 - 3j), (2, -1, 8)]),
    "molecule in the channel": ("channel", [(1, 1, 2 + 4j), (2, 1, -2 - 2j)]),
    "unbound in the channel": ("channel", [(1, 1, 4j), (2, -1, 3 - 4j)]),
}
CHANNEL_WIDTH = 20
DOMAINS = {
    "disc": lambda _: Trap(Disc(15), spacing=0.65),
    "channel": lambda twisted: Channel(CHANNEL_WIDTH, twisted=twisted),
}
# In W₀ for each vortex, and in ξ.
CLOSE = (0.005, 0.03)
# A phase mask's sharp core feels where it lies in its cell. Moved across one, its energy varies by 1.52 W₀.
ACROSS_A_CELL = (1.55, 0.35)


@dataclass(frozen=True)
class Change:
    """In this order: a mirror in the x axis, a turn in degrees, and a move along x."""

    mirrored: bool = False
    turn: float = 0.0
    move: float = 0.0
    swapped: bool = False

    @property
    def keeps_the_grid(self):
        return self.turn % 90 == 0 and self.move % (2 * CHANNEL_WIDTH) in (0, CHANNEL_WIDTH)

    def place(self, z):
        return (np.conj(z) if self.mirrored else z) * cmath.rect(1, math.radians(self.turn)) + self.move

    def angle(self, degrees):
        return (-degrees if self.mirrored else degrees) + self.turn

    def vortex(self, component, charge, z):
        place = self.place(complex(z))
        return Vortex(
            3 - component if self.swapped else component, -charge if self.mirrored else charge, place.real, place.imag
        )


def protocol_of(name, change):
    if name == "switched on":
        return Protocol(nu=Schedule(0, (Ramp(0, 10, 0.01),)))
    if name == "stirred":
        start, end = change.place(-2 - 6j), change.place(3 - 6j)
        path = [
            Schedule(first, (Ramp(0, 30, last),)) for first, last in ((start.real, end.real), (start.imag, end.imag))
        ]
        detuning = Schedule(0, (Ramp(5, 20, -0.05 if change.swapped else 0.05),))
        return Protocol(beams={"spoon": Beam(0.15, 3, *path)}, detuning=detuning, damping=0.01)
    return None


@cache
def result(name, preparation, protocol_name, change):
    shape, rows = SCENES[name]
    vortices = [change.vortex(*row) for row in rows]
    condensate = Condensate(0.01, 0.2, -0.05 if change.swapped else 0.05)
    domain = DOMAINS[shape](is_twisted(vortices))
    protocol = protocol_of(protocol_name, change)
    # A phase mask has a direction of its own, which must be turned with the scene.
    aimed = preparation == "imprinted" and shape == "disc" and name != "molecule"
    wall_angles = {len(rows) - 1: change.angle(30)} if aimed else None
    scene = prepare_scene(
        condensate, domain, vortices, preparation=preparation, protocol=protocol, wall_angles=wall_angles
    )
    return run_scene(condensate, domain, scene, 30, protocol=protocol)


def assert_the_same(name, preparation, protocol, change):
    plain = result(name, preparation, protocol, Change())
    changed = result(name, preparation, protocol, change)
    own = slice(len(SCENES[name][1]))
    energy, distance = ACROSS_A_CELL if preparation == "imprinted" and not change.keeps_the_grid else CLOSE
    assert changed["energy"].values[0] == pytest.approx(plain["energy"].values[0], abs=energy * own.stop)
    assert changed.attrs["outcome_kind"] == plain.attrs["outcome_kind"]
    assert changed.attrs["outcome"].split(";")[0] == plain.attrs["outcome"].split(";")[0]
    expected = change.place((plain["x"] + 1j * plain["y"]).values[own])
    assert np.abs((changed["x"] + 1j * changed["y"]).values[own] - expected).max() < distance
    first = "population_2" if change.swapped else "population_1"
    shares = [
        run[key].values[-1] / run["particle_number"].values[-1]
        for run, key in ((plain, "population_1"), (changed, first))
    ]
    assert shares[1] == pytest.approx(shares[0], abs=0.002)


def changes(shape):
    if shape == "disc":
        return st.builds(Change, st.booleans(), st.floats(0, 360), st.just(0.0), st.booleans())
    return st.builds(Change, st.booleans(), st.sampled_from([0.0, 180.0]), st.floats(-60, 60), st.booleans())


@pytest.mark.long
@pytest.mark.parametrize("protocol", ["none", "switched on", "stirred"])
@pytest.mark.parametrize("preparation", PREPARATIONS)
@settings(max_examples=6, phases=[Phase.generate])
@given(name=st.sampled_from(list(SCENES)), data=st.data())
def test_any_change_gives_the_same_answer(name, preparation, protocol, data):
    assert_the_same(name, preparation, protocol, data.draw(changes(SCENES[name][0])))


@pytest.mark.parametrize("preparation", PREPARATIONS)
@pytest.mark.parametrize(
    ("name", "protocol", "change"),
    [
        ("lone vortex", "none", Change(mirrored=True, turn=180, swapped=True)),
        ("molecule", "switched on", Change(turn=45)),
        ("molecule in the channel", "stirred", Change(move=20)),
    ],
)
def test_the_hardest_changes_give_the_same_answer(name, preparation, protocol, change):
    assert_the_same(name, preparation, protocol, change)


@pytest.mark.parametrize("protocol", ["none", "switched on"])
def test_a_settled_seed_is_the_same_anywhere_along_the_channel(protocol):
    condensate, channel = Condensate(0.01, 0.2, 0.05), Channel(20)

    def track(x):
        ramp = protocol_of(protocol, Change())
        seed = prepare_seed(condensate, channel, (0, 6), centre_x=x, centre_y=1, protocol=ramp)
        run = Run(condensate, channel, seed.fields, RunOptions(duration=40), protocol=ramp)
        run.finish()
        return run.linker.molecule() - [x, 0]

    assert track(19.3) == pytest.approx(track(0), abs=0.02)
