"""When a run with no given duration may stop, because its molecule's orbit is known."""

import numpy as np

from vmsim.condensate.equation.equation import Equation
from vmsim.geometry.base import Geometry
from vmsim.geometry.placement import separation_of
from vmsim.molecule.orbits.episodes import episodes
from vmsim.molecule.orbits.regimes import classify_tracks
from vmsim.molecule.orbits.verdict import CLOSED, Circumstances
from vmsim.vortices.link import Linker

# A short track is judged at about every so many looks.
_LOOKS_PER_VERDICT = 4
# Beyond 2⁸ samples, the time between two verdicts doubles whenever the track does.
_SHORT_TRACK_BITS = 8
# An unbound run goes on until its vortices are this many escape distances apart, to show where they go.
_ESCAPE_DISTANCES = 1.5
# A molecule in a dip of its own never goes round the trap, so a run waits for that only so many slow times.
_SLOW_TIMES_FOR_THE_CENTRE = 3
# In ξ: a separation that changes by less than this in the geometry's slow time has come to rest.
_AT_REST = 0.1


def is_time_to_judge(sample: int | None, looks_per_sample: int) -> bool:
    """Judging reads the whole track, so it is done more rarely as the track grows: about 50 times in each doubling."""
    if sample is None or sample == 0:
        return False
    doublings = max(0, sample.bit_length() - _SHORT_TRACK_BITS)
    samples_per_verdict = max(1, _LOOKS_PER_VERDICT // looks_per_sample) * 2**doublings
    return sample % samples_per_verdict == 0


def _has_parted_far(linker: Linker, geometry: Geometry) -> bool:
    along = np.abs(separation_of(linker.molecule())[:, 0])
    return bool(along[-1] > max(along[0], _ESCAPE_DISTANCES * geometry.escape_distance))


def _has_outlasted(equation: Equation, linker: Linker, geometry: Geometry, turns: int) -> bool:
    """Whether the molecule has made its `turns` since the last ramp ended, or has come to rest since then."""
    time = np.array(linker.times)
    separation = separation_of(linker.molecule())
    after_ramps = time >= equation.breaks.max(initial=0)
    turns_made = sum(episode.turns for episode in episodes(time[after_ramps], separation[after_ramps]))
    if turns_made >= turns:
        return True

    recent = time >= time[-1] - geometry.slow_time
    if recent.all() or not after_ramps[recent].all():
        return False
    return bool(np.ptp(separation[recent], axis=0).max() < _AT_REST)


def orbit_is_known(linker: Linker, circumstances: Circumstances, turns: int, driven_by: Equation | None) -> bool:
    """Whether running on would tell nothing new. An orbit that no mirror completes needs so many `turns`.

    Under a protocol, give the equation that the molecule is `driven_by`.
    """
    founders = linker.founders
    if not founders or any(track.end for track in founders):
        return True

    geometry = circumstances.geometry
    now = linker.times[-1]
    verdict = classify_tracks(linker, circumstances)
    if verdict.regime == "unbound":
        return _has_parted_far(linker, geometry)
    if driven_by:
        return _has_outlasted(driven_by, linker, geometry, turns)
    if verdict.centre_is_under_way and now < _SLOW_TIMES_FOR_THE_CENTRE * geometry.slow_time:
        return False
    if verdict.regime == "stationary":
        return now >= geometry.slow_time
    if verdict.turns or not circumstances.mirror_axes:
        return verdict.turns >= turns
    if verdict.regime not in CLOSED:
        return False
    return verdict.mirror_axis is not None or now >= verdict.period
