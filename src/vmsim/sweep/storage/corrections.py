"""Each change of a simulation's numbers since the first release. Only ever append to the list.

A stored file's `revision` is how many of these its release had. It is redone if a later one affects it.
"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vmsim._support.netcdf import reading
from vmsim.condensate.equation.term import Symmetry
from vmsim.condensate.mixture import BARELY_COUPLED, UNCOUPLED
from vmsim.condensate.protocol import equation_of, extremes_of
from vmsim.geometry.placement import winding_of
from vmsim.numerics import resolution
from vmsim.scenes.rules import has_crooked_wall, is_one_molecule
from vmsim.sweep.jobs.kinds import Job, RunJob, ScanJob, SceneJob, ShotsJob

# In ξ. The narrow pin could lose a core that is larger.
_FILLED_CORE_SIZE = 1.5
# An orbit whose size has changed by more than this share in half a turn does not close.
_UNCLOSED_SHARE = 0.25


class Correction(NamedTuple):
    """A change that a release makes to some simulations' numbers.

    Attributes:
        kind: the classes of job that it may concern.
        reason: what was wrong. It is shown to the user and signs checkpoints, so never reword it.
        affects: whether the numbers of a job of that kind may be wrong.
        shows_in: where only the stored file can tell, whether it is wrong. The job's checkpoints then stay good.
        changes: the stored variables and attributes whose values it changes; `time` if a run ends at another time.
            The tests still hold all the others to the released files.
    """

    kind: type[Job] | tuple[type[Job], ...]
    reason: str
    affects: Callable[[Any], bool]
    shows_in: Callable[[str | Path], bool] | None = None
    changes: tuple[str, ...] = ()


def _sampled_sparsely(job: RunJob) -> bool:
    """Whether the samples were too far apart to link the vortices from one to the next."""
    half_a_radian = 0.5 / resolution.fastest_rotation(job.condensate)
    safe_interval = min(50, half_a_radian)
    nearly_the_default = 1.05 * resolution.sample_interval(job.condensate)
    return job.sample_interval > max(safe_interval, nearly_the_default)


def _has_filled_cores(job: ScanJob) -> bool:
    return job.condensate.core_size > _FILLED_CORE_SIZE


def _lost_points(path: str | Path) -> bool:
    with reading(path) as scan:
        return not scan["converged"][:].all()


def _may_stop_at_half(job: RunJob) -> bool:
    return job.stops_at_half and len(job.mirror_axes) == 2 and not job.duration


def _stopped_unclosed(path: str | Path) -> bool:
    """Whether the run ended just past half a turn, at quite another size than it began with."""
    with reading(path) as run:
        if "vortex_x" not in run.variables:
            return False
        samples = run["vortex_sample"][:]
        places = run["vortex_x"][:] + 1j * run["vortex_y"][:]
        last_sample = len(run["time"]) - 1

    # The first two rows are the molecule at the start, and the last two must be the molecule at the end.
    if len(samples) < 4 or samples[-2] != last_sample:
        return False
    first_separation = places[0] - places[1]
    last_separation = places[-2] - places[-1]
    if abs(first_separation) < 1:
        return False

    # After half of a closed orbit the separation is reversed, and this ratio is 1.
    ratio = -last_separation / first_separation
    is_turned_round = ratio.real > abs(ratio.imag)
    has_another_size = abs(ratio.real - 1) > _UNCLOSED_SHARE and abs(abs(ratio) - 1) > _UNCLOSED_SHARE
    return bool(is_turned_round and has_another_size)


def _noiseless(job: RunJob | SceneJob | ShotsJob) -> RunJob | SceneJob:
    return job.noiseless if isinstance(job, ShotsJob) else job


def _pins_a_lone_vortex(job: SceneJob | ShotsJob) -> bool:
    start = _noiseless(job)
    total_winding = sum(winding_of(vortex) for vortex in start.vortices)
    return start.preparation != "imprinted" and total_winding != 0


def _starts_uncoupled(job: RunJob | SceneJob | ShotsJob) -> bool:
    """Whether the first state was minimised with too weak a Rabi coupling to fix the relative phase."""
    start = _noiseless(job)
    nu = start.protocol.at(0.0, start.condensate)["nu"] if start.protocol else start.nu
    if start.preparation == "imprinted" or not start.vortices:
        return False
    if start.preparation == "pinned" or not is_one_molecule(start.vortices):
        return bool(nu < BARELY_COUPLED)

    centred = not np.sum([(vortex.x, vortex.y) for vortex in start.vortices], axis=0).any()
    equation = equation_of(start.condensate, start.protocol)
    symmetric = start.condensate.is_equal and start.geometry.symmetry.inversion and equation.keeps(Symmetry.INVERSION)
    jittered = isinstance(job, ShotsJob) and bool(job.noise.jitter)
    # Where one field stands for both components, there is no relative phase to go astray.
    has_one_field = centred and symmetric and not jittered
    return bool(nu < UNCOUPLED) and not has_one_field


def _pins_several_walls(job: SceneJob) -> bool:
    return job.preparation != "imprinted" and len(job.vortices) > 2


def _began_with_crossed_walls(path: str | Path) -> bool:
    with reading(path) as scene:
        if "partner" not in scene.variables:
            return False
        first = {name: np.asarray(scene[name][:, 0]) for name in ("x", "y", "partner", "wall_length")}
    return has_crooked_wall(first["x"] + 1j * first["y"], first["partner"], first["wall_length"])


def _jitters_past_the_seam(job: ShotsJob) -> bool:
    """Whether a vortex may have been drawn past the seam, where the channel's two ends are joined."""
    spreads = dict(job.noise.jitter)
    spread = math.hypot(spreads.get("centre_x", 0), spreads.get("separation_x", 0) / 2, spreads.get("position", 0))
    outermost = max((abs(vortex.x) for vortex in job.noiseless.vortices), default=0)
    # This allows for five standard deviations. A settled seed's pins kept 1 ξ from the seam.
    reach = outermost + 5 * spread + 1
    return spread > 0 and reach > job.geometry.repeat / 2


def _has_a_hole(job: SceneJob | ShotsJob) -> bool:
    """Whether a beam empties a part of the cloud."""
    start = _noiseless(job)
    if start.protocol is None or not start.protocol.beams:
        return False
    return extremes_of(start.protocol, start.condensate, start.longest, strict=False).widest_hole > 0


def _lost_a_pair(path: str | Path) -> bool:
    with reading(path) as file:
        return "event_kind" in file.variables and "pair_annihilated" in list(file["event_kind"][:])


_SEED_TRACKS = ("time", "vortex_x", "vortex_y")
_SCENE_TRACKS = ("x", "y", "partner", "wall_length", "event_kind")
_BOOKS = ("energy", "work", "damped", "population", "population_1", "population_2")
_FIELDS = ("psi_real", "psi_imag", "density_sum")

CORRECTIONS = [
    Correction(
        kind=RunJob,
        reason="vortices were followed only at a long run.sample_interval",
        affects=_sampled_sparsely,
        changes=(*_SEED_TRACKS, "seed_error"),
    ),
    Correction(
        kind=ScanJob,
        reason="the narrow pin lost filled cores",
        affects=_has_filled_cores,
        shows_in=_lost_points,
        changes=("distance", "energy", "converged", "outcome"),
    ),
    Correction(
        kind=RunJob,
        reason="an orbit that did not close was given a period",
        affects=_may_stop_at_half,
        shows_in=_stopped_unclosed,
        changes=("time", "seed_error"),
    ),
    Correction(
        kind=(SceneJob, ShotsJob),
        reason="a lone vortex's wall may not have had the least energy",
        affects=_pins_a_lone_vortex,
        changes=(*_SCENE_TRACKS, *_BOOKS, *_FIELDS),
    ),
    Correction(
        kind=(RunJob, SceneJob, ShotsJob),
        reason="with no coupling the relative phase was arbitrary",
        affects=_starts_uncoupled,
        changes=(*_SEED_TRACKS, *_SCENE_TRACKS, *_BOOKS, *_FIELDS),
    ),
    Correction(
        kind=SceneJob,
        reason="crossing walls may not have had the least energy",
        affects=_pins_several_walls,
        shows_in=_began_with_crossed_walls,
        changes=(*_SCENE_TRACKS, *_BOOKS, *_FIELDS),
    ),
    Correction(
        kind=ShotsJob,
        reason="shots that were drawn past the channel's seam were lost",
        affects=_jitters_past_the_seam,
        changes=("status", *_SCENE_TRACKS, *_FIELDS),
    ),
    Correction(
        kind=(SceneJob, ShotsJob),
        reason="a pair under a beam may have been taken for gone",
        affects=_has_a_hole,
        shows_in=_lost_a_pair,
        changes=_SCENE_TRACKS,
    ),
]


def applying_since(revision: int, job: Job, stored: str | Path | None = None) -> list[Correction]:
    """Return the corrections after `revision` that affect the job's `stored` file, or without one its checkpoint."""
    applying = []
    for correction in CORRECTIONS[revision:]:
        if not isinstance(job, correction.kind) or not correction.affects(job):
            continue
        if correction.shows_in is None or (stored is not None and correction.shows_in(stored)):
            applying.append(correction)
    return applying


def corrections_since(revision: int, job: Job, stored: str | Path | None = None) -> list[str]:
    """Return the reasons of those corrections, which tell the user why the job is redone."""
    return [correction.reason for correction in applying_since(revision, job, stored)]
