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

Point = tuple[float, float]

_SINGULAR = {"vortices": "vortex", "molecules": "molecule", "pairs": "pair"}
# The ends of a molecule or a pair are rounded to so many decimals.
_DECIMALS = 9


class OneVortex(Section):
    component: Sweepable = None
    charge: Sweepable = None
    x: Sweepable = None
    y: Sweepable = None
    wall_angle: Sweepable = None


class _TwoVortices(Section):
    x: Sweepable = None
    y: Sweepable = None
    distance: Sweepable = None
    angle: Sweepable = None


class Molecule(_TwoVortices):
    """A vortex in each component, both with the same charge."""

    charge: Sweepable = None


class Pair(_TwoVortices):
    """A vortex and an antivortex in one component."""

    component: Sweepable = None


class SceneSection(Section):
    vortices: Annotated[list[OneVortex], as_list] = []
    molecules: Annotated[list[Molecule], as_list] = []
    pairs: Annotated[list[Pair], as_list] = []
    preparation: Annotated[tuple[str, ...], PlainValidator(each(choice(*PREPARATIONS)))] = ("pinned",)
    duration: Sweepable = None


def swept_name(tree: Mapping[str, Any], place: Place) -> str:
    """What tables and folders call a swept number: `pair_y`, say, or `molecule2_distance` where there are several."""
    if len(place) == 1:
        return str(place[0])
    plural, index, key = place
    singular = _SINGULAR[str(plural)]
    if len(tree[str(plural)]) == 1:
        return f"{singular}_{key}"
    return f"{singular}{int(index) + 1}_{key}"


def _either(entry: Entry, name: str, default: int, other: int) -> int:
    value = entry.number(name, "plain", default)
    if value not in (default, other):
        raise entry.fault(name, f"{value:g} must be {default} or {other}")
    return int(value)


def _component(entry: Entry) -> int:
    return _either(entry, "component", 1, 2)


def _charge(entry: Entry) -> int:
    return _either(entry, "charge", 1, -1)


def _ends(entry: Entry) -> tuple[Point, Point]:
    """Where the two vortices of a molecule or a pair lie, in ξ. Its `angle` points from the second to the first."""
    x = entry.number("x", "length", 0)
    y = entry.number("y", "length", 0)
    half = entry.number("distance", "length", least=0) / 2
    angle = math.radians(entry.number("angle", "angle", 0))
    dx = half * math.cos(angle)
    dy = half * math.sin(angle)
    return _rounded_point(x + dx, y + dy), _rounded_point(x - dx, y - dy)


def _rounded_point(x: float, y: float) -> Point:
    """So that cos 90° is exactly 0. Adding zero turns -0.0 into 0.0, which would give a job another name."""
    return round(x, _DECIMALS) + 0.0, round(y, _DECIMALS) + 0.0


def vortices_of(scene: Entry) -> tuple[tuple[Vortex, ...], tuple[Couple, ...]]:
    """The scene's single vortices, then those of its molecules and its pairs; and the indices that belong together."""
    vortices = []
    for single in scene.listed("vortices"):
        component = _component(single)
        charge = _charge(single)
        x = single.number("x", "length", 0.0)
        y = single.number("y", "length", 0.0)
        vortices.append(Vortex(component, charge, x, y))
    single_count = len(vortices)

    for molecule in scene.listed("molecules"):
        charge = _charge(molecule)
        first, second = _ends(molecule)
        vortices += [Vortex(1, charge, *first), Vortex(2, charge, *second)]
    for pair in scene.listed("pairs"):
        component = _component(pair)
        first, second = _ends(pair)
        vortices += [Vortex(component, 1, *first), Vortex(component, -1, *second)]

    couples = tuple((index, index + 1) for index in range(single_count, len(vortices), 2))
    return tuple(vortices), couples


def wall_angles_of(scene: Entry) -> dict[int, float]:
    """The direction of the wall in degrees, by the index of each single vortex that gives one."""
    return {
        index: vortex.number("wall_angle", "angle")
        for index, vortex in enumerate(scene.listed("vortices"))
        if "wall_angle" in vortex.given
    }
