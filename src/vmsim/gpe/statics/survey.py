"""Compute the landscape's points, a column at a time, as far towards the walls as the pins hold."""

import math
from typing import NamedTuple

import numpy as np

from vmsim.condensate import Condensate
from vmsim.gpe.domains import Channel
from vmsim.gpe.statics.pinning import PinnedMolecule, pin_molecule
from vmsim.gpe.statics.response import drift
from vmsim.nodes import Column

# The last Δy that holds is found to within this.
_EDGE_RESOLUTION = 0.5
# With less density than this between a zero and the wall, the core has opened into the wall's empty layer.
_LEAST_BARRIER = 0.02


class Point(NamedTuple):
    """What was not computed, or did not hold, is NaN."""

    pin_x: float
    pin_y: float
    evaluations: float
    separation_x: float = math.nan
    separation_y: float = math.nan
    energy: float = math.nan
    settled_x: float = math.nan
    settled_y: float = math.nan
    drift_energy: float = math.nan
    momentum_factor: float = math.nan


def next_height(column: Column, done: list[Point]) -> float | None:
    """The column's next Δy, given the points done: upwards until a pin fails, then by bisection to the edge."""
    mine = [point for point in done if point.pin_x == column.x and column.ys[0] <= point.pin_y <= column.ys[-1]]
    lost = [point.pin_y for point in mine if math.isnan(point.energy)]
    if not lost:
        return column.ys[len(mine)] if len(mine) < len(column.ys) else None
    held = max((point.pin_y for point in mine if point.pin_y not in lost), default=min(lost))
    return (held + min(lost)) / 2 if min(lost) - held > _EDGE_RESOLUTION else None


def _holds(channel: Channel, molecule: PinnedMolecule) -> bool:
    if not molecule.converged or math.isnan(molecule.distance):
        return False
    x, y = molecule.positions[0]
    beyond = molecule.fields[0, channel.y > y, np.argmin(np.abs(channel.x - x))]
    return bool(np.abs(beyond).max() ** 2 > _LEAST_BARRIER)


def survey_point(
    condensate: Condensate, channel: Channel, pins: tuple[float, float], settle_time: float | None
) -> Point:
    """The pinned energy, and with a `settle_time` the corrections to the motion."""
    molecule = pin_molecule(condensate, channel, pins, max_evaluations=600)
    if not _holds(channel, molecule):
        return Point(*pins, molecule.evaluations)
    x, y = molecule.separation
    point = Point(*pins, molecule.evaluations, x, y, molecule.energy)
    if settle_time is None or (found := drift(condensate, channel, pins, molecule.fields, settle_time)) is None:
        return point
    x, y = found.separation
    return point._replace(settled_x=x, settled_y=y, drift_energy=found.energy, momentum_factor=found.momentum_factor)
