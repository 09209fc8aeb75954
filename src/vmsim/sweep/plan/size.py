"""How large a sweep is. It is counted before it is planned, so that one that is too large is refused at once."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from vmsim.sweep.config.families import Family
from vmsim.sweep.config.quantities import parse_quantity
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.config.schema import Sections
from vmsim.sweep.config.values import MAX_COUNT, is_range, whole
from vmsim.sweep.plan.batch_counts import batches_of, batches_of_cheapest, distinct_seeds
from vmsim.sweep.plan.ensembles import batch_count
from vmsim.sweep.plan.runs import DEFAULT_SEEDS
from vmsim.sweep.plan.scenes import scene_count

MAX_CASES = 2_000
# This limits the simulations without noise and, counted apart from those, the batches of shots.
MAX_JOBS = 100_000
# In seconds: a shot that is quick enough for the largest batches.
_QUICKEST_SHOT = 1e-9
# The sections whose swept values make cases.
_CONDITIONS = ("protocol", "noise")
_ADVICE = "lower a count, or split the sweep"


def _range_length(written: Mapping[str, Any]) -> int:
    """How many values a range has. A faulty one counts as one value, and its fault is named when it is read."""
    try:
        if written["start"] == written["stop"]:
            return 1
        if written.get("step") is None:
            read_count = whole(1, MAX_COUNT)
            return read_count(written.get("count"))
        start = parse_quantity(written["start"]).value
        stop = parse_quantity(written["stop"]).value
        step = parse_quantity(written["step"]).value
        steps = (stop - start) / step
    except (ValueError, ZeroDivisionError):
        return 1
    if not 0 <= steps < MAX_COUNT:
        return 1
    return math.floor(steps) + 1


def _combinations(written: Any) -> int:
    """In how many ways the values of all the ranges in a part of the config can be combined."""
    if isinstance(written, list):
        # A range that is itself an item of a list is a fault, which is named when it is read.
        return math.prod(_combinations(item) for item in written if not is_range(item))
    if not isinstance(written, dict):
        return 1
    if "start" in written and "stop" in written:
        return _range_length(written)
    return math.prod(_combinations(value) for value in written.values())


def _seeds_and_scenes(entry: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """Each grid of seeds and each scene of an entry, as it was written, with its key."""
    seeds = entry.get("seeds")
    grids = seeds if isinstance(seeds, list) else [seeds]
    parts = [("seeds", grid) for grid in grids]
    scenes = entry.get("scenes")
    if isinstance(scenes, dict):
        parts += [(f"scenes.{label}", scene) for label, scene in scenes.items()]
    return parts


def check_ranges(name: str, entry: Mapping[str, Any]) -> None:
    """Refuse a case's `entry`, as it was written, if its ranges alone pass a limit. Long ones are slow to read."""
    cases = 1
    for key, value in entry.items():
        if key in _CONDITIONS or key not in Sections.model_fields:
            cases *= _combinations(value)
    if cases > MAX_CASES:
        raise ConfigError(
            f"cases.{name}: its ranges make {cases:,} cases, past the limit of {MAX_CASES:,}; sweep fewer values"
        )

    for key, part in _seeds_and_scenes(entry):
        count = _combinations(part)
        if cases * count > MAX_JOBS:
            raise ConfigError(
                f"{key} (case {name}): its ranges make {count:,} of them{_in_each_of(cases)}, "
                f"past the limit of {MAX_JOBS:,} jobs; {_ADVICE}"
            )


def _in_each_of(cases: int) -> str:
    return f" in each of {cases:,} cases" if cases > 1 else ""


def _scene_count(sections: Sections) -> int:
    return sum(scene_count(scene) for scene in sections.scenes.values())


def _seed_count(sections: Sections) -> int:
    """How many seeds a case has. One that two grids share is counted twice."""
    if sections.seeds is None:
        return 0 if sections.scenes else DEFAULT_SEEDS
    count = 0
    for grid in sections.seeds:
        count += math.prod(len(values) for _, values in grid)
    return count


def _scan_count(sections: Sections) -> int:
    count = 0
    for scan in sections.scan:
        # `box: auto` stands for one box.
        boxes = len(scan.box) if scan.box else 1
        count += len(scan.method) * boxes
    return count


class _NoisyFamily(NamedTuple):
    """A family with noise. Each of its cases has so many `ensembles`, of so many `shots` each."""

    family: Family
    ensembles: int
    shots: int

    @property
    def fewest_batches(self) -> int:
        """The batches of one case, if its shots are quick."""
        return self.ensembles * batch_count(self.shots, _QUICKEST_SHOT)

    @property
    def most_batches(self) -> int:
        """The batches of one case, if each shot takes one, and its repeat at another cutoff takes another."""
        return 2 * self.ensembles * self.shots

    def check(self, batches: int) -> None:
        """Raise a ConfigError that names this family, if the sweep has come to too many `batches`."""
        if batches <= MAX_JOBS:
            return
        size = f"{self.shots:,} shots for each of {self.ensembles:,} seeds or scenes{_in_each_of(self.family.count)}"
        raise ConfigError(
            f"noise.shots (case {self.family.name}): {size} bring the sweep to at least {batches:,} jobs of shots, "
            f"past the limit of {MAX_JOBS:,}; {_ADVICE}"
        )


class Size:
    """Counts a sweep's cases, jobs and batches of shots, and raises a ConfigError as soon as one passes its limit."""

    def __init__(self) -> None:
        self._cases = 0
        self._jobs = 0
        self._fewest_batches = 0
        self._noisy: list[_NoisyFamily] = []

    def add(self, family: Family) -> None:
        """Count a family, without planning any of its cases."""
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
        scans = _scan_count(sections)
        # A scene runs again on a finer grid.
        counts = {"seeds": seeds, "scenes": 2 * scenes, "scan": scans, "animations": len(sections.animations)}
        self._jobs += family.count * (sum(counts.values()) + sections.landscape.jobs)
        if self._jobs > MAX_JOBS:
            size = f"{seeds:,} seeds, {scenes:,} scenes and {scans:,} scans{_in_each_of(family.count)}"
            largest_section = max(counts, key=lambda section: counts[section])
            raise ConfigError(
                f"{largest_section} (case {family.name}): {size} bring the sweep to "
                f"{self._jobs:,} jobs, past the limit of {MAX_JOBS:,}; {_ADVICE}"
            )

    def _add_shots(self, family: Family) -> None:
        sections = family.first_sections
        has_noise = bool(sections.noise.model_fields_set)
        if not (has_noise and sections.noise.shots):
            return
        seeds = _seed_count(sections) if sections.seeds is None else len(distinct_seeds(sections.seeds))
        noisy = _NoisyFamily(family, ensembles=seeds + _scene_count(sections), shots=sections.noise.shots)
        self._noisy.append(noisy)
        self._fewest_batches += family.count * noisy.fewest_batches
        noisy.check(self._fewest_batches)

    def check_batches(self) -> None:
        """Check the number of batches of shots, once every family has been added.

        Slow shots go into small batches, so the exact number needs the cost of every case, which is slow to find.
        A lower bound is therefore raised in two steps, and the sweep is refused as soon as that passes the limit.
        """
        at_most = sum(noisy.family.count * noisy.most_batches for noisy in self._noisy)
        if at_most <= MAX_JOBS:
            return

        # First, every case counts for as much as the cheapest of its family.
        at_least = self._fewest_batches
        cheapest_of_each = []
        for noisy in self._noisy:
            cheapest = batches_of_cheapest(noisy.family)
            cheapest_of_each.append(cheapest)
            at_least += noisy.family.count * (cheapest - noisy.fewest_batches)
            noisy.check(at_least)

        # Then each counts for itself.
        for noisy, cheapest in zip(self._noisy, cheapest_of_each, strict=True):
            if noisy.family.count == 1:
                continue
            for case in noisy.family:
                at_least += batches_of(noisy.family, case) - cheapest
                noisy.check(at_least)
