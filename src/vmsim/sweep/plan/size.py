"""How large a sweep is. It is counted before it is planned, so that one that is too large is refused at once."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from vmsim.sweep.config.amounts import amount
from vmsim.sweep.config.families import Family
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.config.schema import Sections
from vmsim.sweep.config.values import MAX_COUNT, is_range, whole
from vmsim.sweep.plan.batch_counts import batches_of, batches_of_cheapest, distinct_seeds
from vmsim.sweep.plan.ensembles import batch_count
from vmsim.sweep.plan.runs import DEFAULT_SEEDS
from vmsim.sweep.plan.scenes import scene_count

MAX_CASES = 2_000
# Of simulations without noise, and apart from those, of batches of shots.
MAX_JOBS = 100_000
# In seconds: a shot that is quick enough for the largest batches.
_QUICKEST_SHOT = 1e-9
# The sections whose swept values make cases.
_CONDITIONS = ("protocol", "noise")
_MEND = "lower a count, or split the sweep"


def _range_length(span: Mapping[str, Any]) -> int:
    """A faulty range counts as one value. Its fault is named when it is read."""
    try:
        if span["start"] == span["stop"]:
            return 1
        if span.get("step") is None:
            return whole(1, MAX_COUNT)(span.get("count"))
        start, stop, step = (amount(span[key]).value for key in ("start", "stop", "step"))
        steps = (stop - start) / step
    except (ValueError, ZeroDivisionError):
        return 1
    return math.floor(steps) + 1 if 0 <= steps < MAX_COUNT else 1


def _combinations(written: Any) -> int:
    """Of the values of all the ranges in a part of the config."""
    if isinstance(written, list):
        # A range that is itself an item of a list is a fault, which is named when it is read.
        return math.prod(_combinations(item) for item in written if not is_range(item))
    if not isinstance(written, dict):
        return 1
    if written.keys() >= {"start", "stop"}:
        return _range_length(written)
    return math.prod(map(_combinations, written.values()))


def check_ranges(name: str, entry: Mapping[str, Any]) -> None:
    """Refuses a case's `entry`, as it was written, if its ranges alone pass a limit. Long ones are slow to read."""
    of_cases = [value for key, value in entry.items() if key in _CONDITIONS or key not in Sections.model_fields]
    cases = math.prod(map(_combinations, of_cases))
    if cases > MAX_CASES:
        raise ConfigError(
            f"cases.{name}: its ranges make {cases:,} cases, past the limit of {MAX_CASES:,}; sweep fewer values"
        )
    seeds = entry.get("seeds")
    parts = [("seeds", grid) for grid in (seeds if isinstance(seeds, list) else [seeds])]
    if isinstance(scenes := entry.get("scenes"), dict):
        parts += [(f"scenes.{label}", scene) for label, scene in scenes.items()]
    for key, part in parts:
        count = _combinations(part)
        if cases * count > MAX_JOBS:
            raise ConfigError(
                f"{key} (case {name}): its ranges make {count:,} of them{_in_each_of(cases)}, "
                f"past the limit of {MAX_JOBS:,} jobs; {_MEND}"
            )


def _in_each_of(cases: int) -> str:
    return f" in each of {cases:,} cases" if cases > 1 else ""


def _scene_count(sections: Sections) -> int:
    return sum(map(scene_count, sections.scenes.values()))


def _seed_count(sections: Sections) -> int:
    """With any that two grids share counted twice."""
    if sections.seeds is None:
        return 0 if sections.scenes else DEFAULT_SEEDS
    return sum(math.prod(len(values) for _, values in grid) for grid in sections.seeds)


class _Noisy(NamedTuple):
    """A family with noise. Each of its cases has so many `ensembles`, of so many `shots` each."""

    family: Family
    ensembles: int
    shots: int

    @property
    def fewest_batches(self) -> int:
        """Of one case."""
        return self.ensembles * batch_count(self.shots, _QUICKEST_SHOT)

    @property
    def most_batches(self) -> int:
        """Of one case: one for each shot, and one for its repeat at another cutoff."""
        return 2 * self.ensembles * self.shots

    def check(self, batches: int) -> None:
        """Blames this family, if it brought the sweep to too many `batches`."""
        if batches <= MAX_JOBS:
            return
        size = f"{self.shots:,} shots for each of {self.ensembles:,} seeds or scenes{_in_each_of(self.family.count)}"
        raise ConfigError(
            f"noise.shots (case {self.family.name}): {size} bring the sweep to at least {batches:,} jobs of shots, "
            f"past the limit of {MAX_JOBS:,}; {_MEND}"
        )


class Size:
    """Raises a ConfigError as soon as a count passes its limit."""

    def __init__(self) -> None:
        self._cases = 0
        self._jobs = 0
        self._fewest_batches = 0
        self._noisy: list[_Noisy] = []

    def add(self, family: Family) -> None:
        """By arithmetic alone."""
        self._add_cases(family)
        self._add_jobs(family)
        self._add_shots(family)

    def _add_cases(self, family: Family) -> None:
        self._cases += family.count
        if self._cases > MAX_CASES:
            raise ConfigError(
                f"cases.{family.name}: it makes {self._cases:,} cases, past the limit of {MAX_CASES:,}; "
                "sweep fewer values"
            )

    def _add_jobs(self, family: Family) -> None:
        sections = family.first_sections
        seeds = _seed_count(sections)
        scenes = _scene_count(sections)
        scans = sum(len(scan.method) * len(scan.box or [0]) for scan in sections.scan)
        # A scene runs again on a finer grid.
        counts = {"seeds": seeds, "scenes": 2 * scenes, "scan": scans, "animations": len(sections.animations)}
        self._jobs += family.count * (sum(counts.values()) + sections.landscape.jobs)
        if self._jobs > MAX_JOBS:
            size = f"{seeds:,} seeds, {scenes:,} scenes and {scans:,} scans{_in_each_of(family.count)}"
            raise ConfigError(
                f"{max(counts, key=counts.__getitem__)} (case {family.name}): {size} bring the sweep to "
                f"{self._jobs:,} jobs, past the limit of {MAX_JOBS:,}; {_MEND}"
            )

    def _add_shots(self, family: Family) -> None:
        sections = family.first_sections
        if not (sections.noise.model_fields_set and sections.noise.shots):
            return
        seeds = _seed_count(sections) if sections.seeds is None else len(distinct_seeds(sections.seeds))
        noisy = _Noisy(family, seeds + _scene_count(sections), sections.noise.shots)
        self._noisy.append(noisy)
        self._fewest_batches += family.count * noisy.fewest_batches
        noisy.check(self._fewest_batches)

    def check_batches(self) -> None:
        """Slow shots go into small batches. So the least that the sweep can take is raised, until it is exact."""
        at_most = sum(noisy.family.count * noisy.most_batches for noisy in self._noisy)
        if at_most <= MAX_JOBS:
            return
        at_least = self._fewest_batches
        cheapest = []
        for noisy in self._noisy:
            cheapest.append(batches_of_cheapest(noisy.family))
            at_least += noisy.family.count * (cheapest[-1] - noisy.fewest_batches)
            noisy.check(at_least)
        for noisy, least in zip(self._noisy, cheapest, strict=True):
            if noisy.family.count == 1:
                continue
            for case in noisy.family:
                at_least += batches_of(noisy.family, case) - least
                noisy.check(at_least)
