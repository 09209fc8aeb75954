"""What a scene's note must say, in a sweep's row and in the library alike."""

from collections.abc import Callable, Sequence

from vmsim.geometry.base import Geometry
from vmsim.geometry.placement import Vortex
from vmsim.scenes.drainage import DRAINED_SHARE, Drainage
from vmsim.scenes.history import History
from vmsim.scenes.rules import total_winding


def note_on_free_walls(geometry: Geometry, vortices: Sequence[Vortex]) -> str:
    """The note for imprinted vortices with no `wall_angle`; empty if none is needed.

    In a trap, the phase mask sends each wall that ends on no other vortex to the edge, in a direction of its own.
    """
    free_walls = abs(total_winding(vortices))
    if free_walls == 0 or not geometry.is_enclosed:
        return ""
    if free_walls == 1:
        return "the phase mask points its lone vortex's wall to −x; a `wall_angle` turns it"
    angle = 180 / free_walls
    return f"the phase mask sends {free_walls} walls to the edge, one at {angle:.3g}°; a `wall_angle` turns them"


def doubts_of_drainage(drainage: Drainage, format_time: Callable[[float], str]) -> list[str]:
    """A note for each component that is drained of its atoms at some time."""
    doubts = []
    for component in 1, 2:
        since = drainage.since(component)
        if since is not None:
            doubts.append(
                f"by t = {format_time(since)} component {component} holds under {DRAINED_SHARE:.0%} of the atoms, "
                "and its new zeros are then no vortices"
            )
    return doubts


def doubts_of_the_tracks(history: History, drainage: Drainage, format_time: Callable[[float], str]) -> list[str]:
    """A note for each reason not to take a scene's tracks as they are."""
    doubts = doubts_of_drainage(drainage, format_time)
    if any(event.kind in ("lost", "found") for event in history.listed):
        doubts.append("some vortices came or went for no known cause, so their tracks may be mixed up")
    return doubts
