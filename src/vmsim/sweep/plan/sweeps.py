"""A whole config: its cases, with swept ones multiplied out."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vmsim.sweep.config.families import Family
from vmsim.sweep.config.names import check_distinct, check_name, results_folder
from vmsim.sweep.config.reading import ConfigError, merged, read_config, with_nulls
from vmsim.sweep.config.schema import CaseEntry, Document, Limits, Sections
from vmsim.sweep.config.section import validated
from vmsim.sweep.config.spelling import doubtful_spellings
from vmsim.sweep.config.unit_keys import without_units
from vmsim.sweep.plan.cases import Case, resolve_case
from vmsim.sweep.plan.resolved import resolved_case
from vmsim.sweep.plan.size import Size, check_ranges

DEFAULT_CONFIG = "config/sweep.yaml"
# A key that is this similar to one of vmsim's, on difflib's scale from 0 to 1, is taken for a misspelling of it.
_MISSPELLING_SIMILARITY = 0.8


@dataclass(frozen=True)
class Sweep:
    """A config once it has been checked and planned."""

    # The folder that the results go into.
    results: str
    # In seconds.
    checkpoint_interval: float
    dpi: int
    limits: Limits
    cases: dict[str, Case]
    conda_environment: str | None
    # The top-level keys that are left to a project's own rules.
    foreign: tuple[str, ...] = field(default=(), compare=False)
    # Warnings about parts of the config that may have been meant otherwise than they were read.
    doubts: tuple[str, ...] = field(default=(), compare=False)

    @property
    def warnings(self) -> list[str]:
        """The config's own warnings, and then those of its cases, each once."""
        warnings = list(self.doubts)
        for case in self.cases.values():
            warnings += case.warnings
        return list(dict.fromkeys(warnings))

    @property
    def notice(self) -> str:
        """A sentence that lists the keys that vmsim ignores; empty if there are none."""
        if not self.foreign:
            return ""
        return f"vmsim leaves these keys of the config to your own rules: {', '.join(self.foreign)}"

    def resolved(self) -> dict[str, Any]:
        """The config with every case spelt out. It is itself a valid config for the same sweep."""
        return {
            "results": self.results,
            "checkpoint_interval": self.checkpoint_interval,
            "figures": {"dpi": self.dpi},
            "limits": {
                "runtime": f"{self.limits.runtime} min" if self.limits.runtime else "auto",
                "memory": f"{self.limits.memory} MB" if self.limits.memory else "auto",
            },
            "cases": {name: resolved_case(case) for name, case in self.cases.items()},
        }


def _without_blank_sections(given: dict[str, Any]) -> dict[str, Any]:
    """A section that is written as a bare heading, such as `scan:`, counts as left out."""
    return {key: value for key, value in given.items() if value != "" or key not in Sections.model_fields}


def _merged_entry(name: str, entry: Any, top_level: dict[str, Any]) -> dict[str, Any]:
    """A case's own keys laid over the top level's sections."""
    check_name("cases", name)
    if entry not in ("", None) and not isinstance(entry, dict):
        # This raises the schema's own error for an entry that is no mapping.
        validated(CaseEntry, entry, ("cases", name))
    shared = {key: top_level[key] for key in Sections.model_fields if key in top_level}
    return merged(shared, _without_blank_sections(entry or {}))


def _families(entries: dict[str, dict[str, Any]]) -> list[Family]:
    """The family of cases that each entry stands for. A sweep that is too large is refused before any is planned."""
    size = Size()
    families = []
    for name, entry in entries.items():
        family = Family(name, entry)
        size.add(family)
        families.append(family)
    size.check_batches()
    return families


def _planned_cases(entries: dict[str, dict[str, Any]]) -> dict[str, Case]:
    """Every case that the entries stand for, by its name."""
    cases = []
    for family in _families(entries):
        for member in family:
            sections = family.sections_of(member.setup)
            cases.append(resolve_case(family.name, sections, member.setup, member.conditions, member.ramps))
    check_distinct("cases", (case.name for case in cases))
    return {case.name: case for case in cases}


def _is_foreign(key: str) -> bool:
    """Whether a top-level key is for a project's own rules. One that is near a key of vmsim's is refused later."""
    # A slip such as `scan.box` or `scan:box` is judged by its first word.
    word, *_ = re.split("[.:]", key.lower())
    known_keys = {*Document.model_fields, *CaseEntry.model_fields}
    is_similar = bool(difflib.get_close_matches(word, known_keys, cutoff=_MISSPELLING_SIMILARITY))
    has_swapped_letters = any(sorted(word) == sorted(known) for known in known_keys)
    return not (is_similar or has_swapped_letters)


def _refuse_keys_of_a_case(top_level: dict[str, Any]) -> None:
    for key in top_level:
        if key in CaseEntry.model_fields and key not in Document.model_fields:
            raise ConfigError(f"{key}: this key belongs to a case; write `cases: {{NAME: {{{key}: …}}}}`")


def resolve_sweep(given: dict[str, Any], doubts: Sequence[str] = ()) -> Sweep:
    """Check a config, and plan all its cases.

    Args:
        given: the config as it was read.
        doubts: the warnings that came up while it was read.

    Raises:
        ConfigError: if it is faulty, or too large.
    """
    foreign = tuple(key for key in given if _is_foreign(key))
    given = _without_blank_sections({key: value for key, value in given.items() if key not in foreign})
    _refuse_keys_of_a_case(given)
    # Validation multiplies the ranges out, so their lengths are checked first.
    if isinstance(given.get("cases"), dict):
        for name, entry in given["cases"].items():
            check_ranges(str(name), _merged_entry(str(name), entry, given))

    document = validated(Document, without_units(given, None, drop=True))
    results = results_folder(document.results)
    if not document.cases:
        raise ConfigError("cases: there are none; add one, as in `cases: {NAME: {nu: 2e-3}}`")

    entries = {str(name): _merged_entry(str(name), entry, given) for name, entry in document.cases.items()}
    return Sweep(
        results=results,
        checkpoint_interval=document.checkpoint_interval,
        dpi=document.figures.dpi,
        limits=document.limits,
        cases=_planned_cases(entries),
        conda_environment=document.conda_environment,
        foreign=foreign,
        doubts=(*doubts, *doubtful_spellings(given)),
    )


def load_sweep(paths: Sequence[str | Path] = (DEFAULT_CONFIG,), overrides: Mapping[str, Any] | None = None) -> Sweep:
    """The sweep of the config files, later ones laid over earlier ones, and then `overrides`."""
    given: dict[str, Any] = {}
    doubts: list[str] = []
    try:
        for path in paths:
            given = merged(given, read_config(path, doubts))
        given = merged(given, with_nulls(overrides or {}))
        return resolve_sweep(given, doubts)
    except ConfigError as error:
        source = ", ".join(str(path) for path in paths) if paths else "the config of the module"
        lines = [f"Error in {source}:", *str(error).splitlines(), *doubts]
        raise ConfigError("\n  ".join(lines)) from None
