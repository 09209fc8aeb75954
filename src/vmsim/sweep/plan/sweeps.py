"""A whole config: its cases, with swept ones multiplied out."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vmsim.sweep.config.families import Family
from vmsim.sweep.config.measures import without_units
from vmsim.sweep.config.names import check_distinct, check_name, results_folder
from vmsim.sweep.config.reading import ConfigError, merged, read_config, with_nulls
from vmsim.sweep.config.schema import CaseEntry, Document, Limits, Sections
from vmsim.sweep.config.section import validated
from vmsim.sweep.config.spelling import doubtful_spellings
from vmsim.sweep.plan.cases import Case, resolve_case
from vmsim.sweep.plan.resolved import resolved_case
from vmsim.sweep.plan.size import Size, check_ranges

DEFAULT_CONFIG = "config/sweep.yaml"


@dataclass(frozen=True)
class Sweep:
    results: str
    checkpoint_interval: float
    dpi: int
    limits: Limits
    cases: dict[str, Case]
    conda_environment: str | None
    # The top-level keys that are left to a project's own rules.
    foreign: tuple[str, ...] = field(default=(), compare=False)
    # What may have been meant otherwise than it was read.
    doubts: tuple[str, ...] = field(default=(), compare=False)

    @property
    def warnings(self) -> list[str]:
        return list(
            dict.fromkeys([*self.doubts, *(warning for case in self.cases.values() for warning in case.warnings)])
        )

    @property
    def notice(self) -> str:
        return f"vmsim leaves these keys of the config to your own rules: {', '.join(self.foreign)}" * bool(
            self.foreign
        )

    def resolved(self) -> dict[str, Any]:
        """The config with every case spelt out. It is itself a valid config for the same sweep."""
        units = zip(self.limits, ("min", "MB"), strict=True)
        return {
            "results": self.results,
            "checkpoint_interval": self.checkpoint_interval,
            "figures": {"dpi": self.dpi},
            "limits": {key: f"{value} {unit}" if value else "auto" for (key, value), unit in units},
            "cases": {name: resolved_case(case) for name, case in self.cases.items()},
        }


def _merged_entry(name: str, given: Any, document: dict[str, Any]) -> dict[str, Any]:
    """A case's own keys laid over the top level's. A section that it leaves blank changes nothing."""
    check_name("cases", name)
    if given not in ("", None) and not isinstance(given, dict):
        validated(CaseEntry, given, ("cases", name))
    own = {key: value for key, value in (given or {}).items() if value != "" or key not in Sections.model_fields}
    return merged({key: document[key] for key in Sections.model_fields if key in document}, own)


def _families(entries: dict[str, dict[str, Any]]) -> list[Family]:
    """Refuses a sweep that is too large, before any of its cases is planned."""
    size = Size()
    families = []
    for name, entry in entries.items():
        family = Family(name, entry)
        size.add(family)
        families.append(family)
    size.check_batches()
    return families


def _is_foreign(key: str) -> bool:
    """A key for a project's own rules. One that is near one of ours is more likely a slip, and is refused later."""
    word, ours = re.split("[.:]", key.lower())[0], {*Document.model_fields, *CaseEntry.model_fields}
    return not (difflib.get_close_matches(word, ours, cutoff=0.8) or sorted(word) in map(sorted, ours))


def resolve_sweep(given: dict[str, Any], doubts: Sequence[str] = ()) -> Sweep:
    foreign = tuple(key for key in given if _is_foreign(key))
    given = {
        key: value
        for key, value in given.items()
        if key not in foreign and (value != "" or key not in Sections.model_fields)
    }
    for key in given.keys() & (CaseEntry.model_fields.keys() - Document.model_fields.keys()):
        raise ConfigError(f"{key}: this key belongs to a case; write `cases: {{NAME: {{{key}: …}}}}`")
    if isinstance(given.get("cases"), dict):
        for name, entry in given["cases"].items():
            check_ranges(str(name), _merged_entry(str(name), entry, given))
    document = validated(Document, without_units(given, None, drop=True))
    results = results_folder(document.results)
    if not document.cases:
        raise ConfigError("cases: there are none; add one, as in `cases: {NAME: {nu: 2e-3}}`")
    entries = {str(name): _merged_entry(str(name), entry, given) for name, entry in document.cases.items()}
    cases = [
        resolve_case(family.name, family.sections_of(member.setup), *member)
        for family in _families(entries)
        for member in family
    ]
    check_distinct("cases", (case.name for case in cases))
    named = {case.name: case for case in cases}
    doubts = (*doubts, *doubtful_spellings(given))
    return Sweep(
        results,
        document.checkpoint_interval,
        document.figures.dpi,
        document.limits,
        named,
        document.conda_environment,
        foreign,
        doubts,
    )


def load_sweep(paths: Sequence[str | Path] = (DEFAULT_CONFIG,), overrides: Mapping[str, Any] | None = None) -> Sweep:
    """The sweep of the config files, later ones laid over earlier ones, and then `overrides`."""
    given, doubts = dict[str, Any](), list[str]()
    try:
        for path in paths:
            given = merged(given, read_config(path, doubts))
        return resolve_sweep(merged(given, with_nulls(overrides or {})), doubts)
    except ConfigError as error:
        lines = "".join(f"\n  {line}" for line in [*str(error).splitlines(), *doubts])
        raise ConfigError(f"Error in {', '.join(map(str, paths)) or 'the config of the module'}:{lines}") from None
