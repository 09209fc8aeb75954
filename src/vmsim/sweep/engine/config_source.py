"""Which config a Snakemake call runs, and a frozen copy of it for the jobs that start later."""

import copy
import hashlib
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from vmsim._support.atomic import replacing, write_text
from vmsim.sweep.config.reading import ConfigError, read_config
from vmsim.sweep.config.schema import Document
from vmsim.sweep.plan.sweeps import DEFAULT_CONFIG, Sweep, load_sweep
from vmsim.sweep.storage.fingerprints import digest

_FROZEN = Path(".snakemake", "vmsim")
_DIRECTIVE = re.compile(r"""^configfile:\s*(["'])([^"'\n]+)\1\s*(?:#.*)?$""", re.MULTILINE)


def _is_ours(path: str | Path) -> bool:
    """A project's own rules may have a config of their own."""
    try:
        return bool(read_config(path).keys() & Document.model_fields.keys())
    except ConfigError:
        return True


def _declared_files(workflow: Any) -> list[str]:
    """The `configfile:` lines of the project's Snakefile, whether they stand above vmsim's `include:` or below."""
    text = Path(workflow.main_snakefile).read_text(encoding="utf-8")
    paths = dict.fromkeys([*map(str, workflow.configfiles), *(found[2] for found in _DIRECTIVE.finditer(text))])
    return list(filter(_is_ours, paths))


def _refusing_late_files(directive: Callable[[str], None], known: list[str]) -> Callable[[str], None]:
    def checked(path: str) -> None:
        if str(path) not in known and _is_ours(path):
            raise SystemExit(f"Error in the Snakefile: `configfile:` names {path} too late; move it above `include:`")
        directive(path)

    return checked


def _has_cases(path: str) -> bool:
    try:
        return "cases" in read_config(path)
    except ConfigError:
        return True


def sweep_of(workflow: Any) -> Sweep:
    """`--configfile` comes first, then the Snakefile's `configfile:`, then config/sweep.yaml.

    The files are read afresh, since Snakemake's own reading hides repeated keys and merges cases.
    """
    paths = list(workflow.overwrite_configfiles)
    if not paths:
        paths = _declared_files(workflow)
        workflow.configfile = _refusing_late_files(workflow.configfile, list(paths))
        if not any(map(_has_cases, paths)):
            paths.insert(0, DEFAULT_CONFIG)
    return load_sweep(paths, workflow.config_settings.config)


def _with_frozen_potentials(sweep: Sweep) -> dict[str, Any]:
    """The config as given, but for each trap's file, which is copied too."""
    given = copy.deepcopy(sweep.given)
    for entry in given["cases"].values():
        if isinstance(path := (entry.get("trap") or {}).get("path"), str) and _FROZEN not in Path(path).parents:
            content = Path(path).expanduser().read_bytes()
            frozen = _FROZEN / f"{hashlib.sha256(content).hexdigest()[:16]}.nc"
            with replacing(frozen) as scratch:
                scratch.write_bytes(content)
            entry["trap"]["path"] = str(frozen)
    return given


def freeze(workflow: Any, sweep: Sweep) -> None:
    """Point the jobs at a copy of the config as it is now. A cluster's job reads its config when it starts."""
    given = _with_frozen_potentials(sweep)
    frozen = (_FROZEN / f"{digest(given)}.json").absolute()
    write_text(json.dumps(given, ensure_ascii=False, default=str), frozen)
    workflow.config_settings.configfiles, workflow.config_settings.config_args = [frozen], []
