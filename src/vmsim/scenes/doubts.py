"""What a scene's note must say, in a sweep's row and in the library alike."""

from collections.abc import Callable, Sequence

from vmsim.geometry.base import Geometry
from vmsim.geometry.placement import Vortex, winding_of
from vmsim.scenes.drainage import DRAINED_SHARE, Drainage
from vmsim.scenes.history import History


def left_to_the_mask(geometry: Geometry, vortices: Sequence[Vortex]) -> str:
    """In a trap, a phase mask with no `wall_angle` sends the walls that no partner takes in fixed directions."""
    count = abs(sum(map(winding_of, vortices)))
    if not (count and geometry.is_enclosed):
        return ""
    if count == 1:
        return "the phase mask points its lone vortex's wall to −x; a `wall_angle` turns it"
    return f"the phase mask sends {count} walls to the edge, one at {180 / count:.3g}°; a `wall_angle` turns them"


def doubts_of_drainage(drainage: Drainage, moment: Callable[[float], str]) -> list[str]:
    """`moment` writes a time."""
    doubts = []
    for component in 1, 2:
        if (since := drainage.since(component)) is not None:
            doubts.append(
                f"by t = {moment(since)} component {component} holds under {DRAINED_SHARE:.0%} of the atoms, "
                "and its new zeros are then no vortices"
            )
    return doubts


def doubts_of_the_tracks(history: History, drainage: Drainage, moment: Callable[[float], str]) -> list[str]:
    doubts = doubts_of_drainage(drainage, moment)
    if any(event.kind in ("lost", "found") for event in history.listed):
        doubts.append("some vortices came or went for no known cause, so their tracks may be mixed up")
    return doubts
