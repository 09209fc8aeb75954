"""A new field of a protocol's or the noise's settings renames no stored job, until it is given a value."""

import json
from collections import namedtuple
from dataclasses import asdict, dataclass, replace

from support import case_of
from vmsim._support.defaults import as_row, from_row
from vmsim.condensate.equation.beam import Beam
from vmsim.condensate.noise import Noise
from vmsim.condensate.protocol import Protocol
from vmsim.condensate.protocol_settings import as_settings, from_settings

CASE = case_of(
    {
        "nu": 0.02,
        "trap": {"shape": "disc", "radius": 12},
        "scenes": {"a": {"molecules": {"distance": 6}, "duration": 40}},
        "protocol": {
            "beams": {"spoon": {"height": 0.4, "waist": 3}},
            "ramps": {"of": "spoon.x", "to": 2, "duration": 30},
            "modulations": {"of": "nu", "amplitude": 0.01, "period": 20},
        },
        "noise": {"shots": 2, "atoms_per_xi2": 40},
    }
)
SCENE = CASE.scenes[0].job
SHOTS = CASE.ensembles[0].batches[0]
LaterBeam = namedtuple("LaterBeam", [*Beam._fields, "colour"], defaults=[*Beam._field_defaults.values(), 1.0])


@dataclass(frozen=True)
class LaterNoise(Noise):
    colour: float = 1.0


@dataclass(frozen=True, kw_only=True)
class LaterProtocol(Protocol):
    colour: float = 1.0


def with_later_beam(**later):
    beam = LaterBeam(*SCENE.protocol.beams["spoon"], **later)
    return replace(SCENE, protocol=replace(SCENE.protocol, beams={"spoon": beam}))


def test_a_new_field_of_a_beam():
    assert with_later_beam().name == SCENE.name
    assert with_later_beam(colour=0.0).name != SCENE.name


def test_a_new_field_of_the_noise():
    assert replace(SHOTS, noise=LaterNoise(**asdict(SHOTS.noise))).name == SHOTS.name
    assert replace(SHOTS, noise=LaterNoise(**asdict(SHOTS.noise), colour=0.0)).name != SHOTS.name


def test_a_new_field_of_the_protocol():
    assert replace(SCENE, protocol=LaterProtocol(**vars(SCENE.protocol))).name == SCENE.name
    assert replace(SCENE, protocol=LaterProtocol(**vars(SCENE.protocol), colour=0.0)).name != SCENE.name


def test_the_settings_in_a_file_give_the_protocol_back():
    assert from_settings(json.loads(json.dumps(as_settings(SCENE.protocol)))) == SCENE.protocol
    beam = LaterBeam(0.4, 3, 0, 0, colour=0.5)
    assert from_row(LaterBeam, as_row(beam, 4), 4) == beam
