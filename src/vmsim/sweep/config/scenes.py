"""An entry of the `scenes` section."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from vmsim.geometry.placement import Vortex
from vmsim.scenes.rules import PREPARATIONS, Couple
from vmsim.sweep.config.entries import Entry
from vmsim.sweep.config.section import Section, as_list
from vmsim.sweep.config.sweepable import Place, Sweepable
from vmsim.sweep.config.values import choice, each


class OneVortex(Section):
    component: Sweepable = None
    charge: Sweepable = None
    x: Sweepable = None
    y: Sweepable = None
    wall_angle: Sweepable = None


class _Two(Section):
    x: Sweepable = None
    y: Sweepable = None
    distance: Sweepable = None
    angle: Sweepable = None


class Molecule(_Two):
    charge: Sweepable = None


class Pair(_Two):
    component: Sweepable = None


class SceneSection(Section):
    vortices: Annotated[list[OneVortex], as_list] = []
    molecules: Annotated[list[Molecule], as_list] = []
    pairs: Annotated[list[Pair], as_list] = []
    preparation: Annotated[tuple[str, ...], PlainValidator(each(choice(*PREPARATIONS)))] = ("pinned",)
    duration: Sweepable = None


def dial_name(tree: Mapping[str, Any], place: Place) -> str:
    """Such as `pair_y`, or `molecule2_distance` where there are several."""
    if len(place) == 1:
        return str(place[0])
    kind, index, key = place
    name = {"vortices": "vortex"}.get(str(kind), str(kind)[:-1])
    return f"{name}{int(index) + 1 if len(tree[str(kind)]) > 1 else ''}_{key}"


def _one_of(entry: Entry, name: str, allowed: tuple[int, int]) -> int:
    if (value := entry.number(name, "plain", 1)) not in allowed:
        raise entry.fault(name, f"{value:g} must be {allowed[0]} or {allowed[1]}")
    return int(value)


def _ends(entry: Entry) -> list[tuple[float, float]]:
    """The angle points to the first."""
    x, y = (entry.number(axis, "length", 0) for axis in "xy")
    half, angle = entry.number("distance", "length", least=0) / 2, math.radians(entry.number("angle", "angle", 0))
    ends = ((x + arm * math.cos(angle), y + arm * math.sin(angle)) for arm in (half, -half))
    return [(round(along, 9) + 0.0, round(across, 9) + 0.0) for along, across in ends]


def vortices_of(scene: Entry) -> tuple[tuple[Vortex, ...], tuple[Couple, ...]]:
    """Its single vortices, its molecules and then its pairs; and which of them belong together."""
    found = [
        Vortex(
            _one_of(each, "component", (1, 2)),
            _one_of(each, "charge", (1, -1)),
            each.number("x", "length", 0.0),
            each.number("y", "length", 0.0),
        )
        for each in scene.listed("vortices")
    ]
    single = len(found)
    for molecule in scene.listed("molecules"):
        charge = _one_of(molecule, "charge", (1, -1))
        found += [Vortex(component, charge, *end) for component, end in zip((1, 2), _ends(molecule), strict=True)]
    for pair in scene.listed("pairs"):
        component = _one_of(pair, "component", (1, 2))
        found += [Vortex(component, charge, *end) for charge, end in zip((1, -1), _ends(pair), strict=True)]
    return tuple(found), tuple((i, i + 1) for i in range(single, len(found), 2))


def wall_angles_of(scene: Entry) -> dict[int, float]:
    """By the place of each single vortex that has one."""
    return {
        index: vortex.number("wall_angle", "angle")
        for index, vortex in enumerate(scene.listed("vortices"))
        if "wall_angle" in vortex.given
    }
