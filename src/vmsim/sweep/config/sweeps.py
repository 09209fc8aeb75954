"""A whole config: its cases, with swept ones multiplied out."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vmsim.condensate import Condensate
from vmsim.sweep.config.cases import Case, resolve_case, seed_grids
from vmsim.sweep.config.names import check_distinct, check_name, results_folder
from vmsim.sweep.config.reading import ConfigError, merged, read_config, with_nulls
from vmsim.sweep.config.schema import CaseEntry, Document, Limits, Sections, validated
from vmsim.sweep.jobs import short

DEFAULT_CONFIG = "config/sweep.yaml"
MAX_CASES = 2_000
MAX_JOBS = 100_000
SWEPT = ("nu", "g12", "width")


@dataclass(frozen=True)
class Sweep:
    results: str
    checkpoint_interval: float
    dpi: int
    limits: Limits
    cases: dict[str, Case]
    # The config as it was read, from which this sweep can be resolved again.
    given: dict[str, Any] = field(compare=False)

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(warning for case in self.cases.values() for warning in case.warnings))

    def resolved(self) -> dict[str, Any]:
        """The config with every case spelt out. It is itself a valid config for the same sweep."""

        def plain(value: Any) -> Any:
            if isinstance(value, Mapping) or hasattr(value, "model_fields_set"):
                return {key: plain(item) for key, item in dict(value).items()}
            if isinstance(value, list | tuple):
                return [plain(item) for item in value]
            return "auto" if value is None else value

        cases = {}
        for name, case in self.cases.items():
            sections = {key: getattr(case.sections, key) for key in Sections.model_fields}
            scans = [
                {"method": job.method, "box": job.box, "distances": job.distances, "release": job.release}
                for job in case.scans
            ]
            sections |= {"scan": scans, "seeds": seed_grids(case.sections, case.width), "models": case.models}
            cases[name] = {key: getattr(case, key) for key in SWEPT} | sections
        top = {
            "results": self.results,
            "checkpoint_interval": self.checkpoint_interval,
            "figures": {"dpi": self.dpi},
            "limits": {
                key: value and f"{value} {unit}" for (key, value), unit in zip(self.limits, ("min", "MB"), strict=True)
            },
        }
        return plain(top | {"cases": cases})


def _entry(name: str, given: Any, document: dict[str, Any]) -> CaseEntry:
    """A case's own keys laid over the top level's. A section that it leaves blank changes nothing."""
    check_name("cases", name)
    if isinstance(given, dict):
        own = {key: value for key, value in given.items() if value != "" or key not in Sections.model_fields}
        given = merged({key: document[key] for key in Sections.model_fields if key in document}, own)
    return validated(CaseEntry, given, ("cases", name))


def _check_size(entries: dict[str, CaseEntry]) -> None:
    """By arithmetic alone, before anything is multiplied out."""
    cases = jobs = 0
    for name, entry in entries.items():
        copies = math.prod(len(getattr(entry, key)) for key in SWEPT)
        seeds = sum(math.prod(map(len, dict(grid).values())) for grid in seed_grids(entry, entry.width[0]))
        scans = sum(len(scan.method) * len(scan.box or [0]) for scan in entry.scan)
        cases, jobs = (
            cases + copies,
            jobs + copies * (seeds + scans + entry.landscape.jobs + len(entry.animations)),
        )
        if cases > MAX_CASES:
            raise ConfigError(
                f"cases.{name}: it makes {cases:,} cases, past the limit of {MAX_CASES:,}; sweep fewer values"
            )
        if jobs > MAX_JOBS:
            raise ConfigError(
                f"seeds (case {name}): {seeds:,} seeds and {scans:,} scans a case bring the sweep to {jobs:,} jobs, "
                f"past the limit of {MAX_JOBS:,}; lower a count, or split the sweep"
            )


def resolve_sweep(given: dict[str, Any]) -> Sweep:
    given = {key: value for key, value in given.items() if value != "" or key not in Sections.model_fields}
    document = validated(Document, given)
    results = results_folder(document.results)
    if not document.cases:
        raise ConfigError("cases: there are none; add one, as in `cases: {NAME: {nu: 2e-3}}`")
    entries = {str(name): _entry(str(name), entry, given) for name, entry in document.cases.items()}
    _check_size(entries)
    cases = []
    for name, entry in entries.items():
        for nu, g12, width in itertools.product(entry.nu, entry.g12, entry.width):
            swept = zip(("nu", "g", "D"), (nu, g12, width), (entry.nu, entry.g12, entry.width), strict=True)
            suffix = "".join(f"_{tag}{short(value)}" for tag, value, values in swept if len(values) > 1)
            cases.append(resolve_case(name + suffix, name, entry, Condensate(nu, g12), width))
    check_distinct("cases", (case.name for case in cases))
    named = {case.name: case for case in cases}
    return Sweep(results, document.checkpoint_interval, document.figures.dpi, document.limits, named, given)


def load_sweep(paths: Sequence[str | Path] = (), overrides: Mapping[str, Any] | None = None) -> Sweep:
    """The sweep of the config files, later ones laid over earlier ones, and then `overrides`."""
    paths, given = paths or [DEFAULT_CONFIG], dict[str, Any]()
    try:
        for path in paths:
            given = merged(given, read_config(path))
        return resolve_sweep(merged(given, with_nulls(overrides or {})))
    except ConfigError as error:
        lines = "".join(f"\n  {line}" for line in str(error).splitlines())
        raise ConfigError(f"Error in {', '.join(map(str, paths))}:{lines}") from None
