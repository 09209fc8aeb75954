"""Which config a Snakemake call runs."""

import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml
from snakemake.logging import logger

from vmsim._support.atomic import write_text
from vmsim._support.text import decoded
from vmsim.sweep.config.reading import ConfigError, merged, read_config
from vmsim.sweep.config.schema import Document
from vmsim.sweep.plan.frozen import SCRATCH, Frozen, freeze
from vmsim.sweep.plan.sweeps import DEFAULT_CONFIG, load_sweep
from vmsim.sweep.storage.fingerprints import digest

_DIRECTIVE = re.compile(r"""^configfile:\s*(["'])([^"'\n]+)\1\s*(?:#.*)?$""", re.MULTILINE)


def _has_keys(path: str | Path, keys: Any = Document.model_fields) -> bool:
    """A project's own rules may have a config of their own. A faulty file counts, so that its fault is named."""
    with suppress(ConfigError):
        return bool(read_config(path).keys() & set(keys))
    return True


def config_files(workflow: Any) -> list[str]:
    """`--configfile` comes first, then the Snakefile's `configfile:` lines, above or below, then config/sweep.yaml."""
    if workflow.overwrite_configfiles:
        return list(map(str, workflow.overwrite_configfiles))
    lines = _DIRECTIVE.finditer(Path(workflow.main_snakefile).read_text(encoding="utf-8"))
    paths = list(filter(_has_keys, dict.fromkeys([*map(str, workflow.configfiles), *(line[2] for line in lines)])))
    return paths if any(_has_keys(path, ["cases"]) for path in paths) else [DEFAULT_CONFIG, *paths]


def plan_of(workflow: Any, files: list[str], config: dict[str, Any]) -> Frozen:
    """Of the `files`, or else of `config`. Snakemake's own reading of them hides repeated keys and merges cases."""
    try:
        sweep = load_sweep(files, workflow.config_settings.config if files else config)
    except ConfigError as error:
        sys.exit(str(error))
    for line in filter(None, [sweep.notice, *(f"Warning: {warning}" for warning in sweep.warnings)]):
        logger.warning(line)
    # A project's own rules get numbers as Snakemake reads them, and also the default file.
    default = yaml.safe_load(decoded(Path(DEFAULT_CONFIG).read_bytes())) if DEFAULT_CONFIG in files else {}
    return freeze(sweep, merged(default, config))


def refuse_late_files(workflow: Any, files: list[str]) -> None:
    for late in set(map(str, workflow.configfiles)) - set(files):
        if files and not workflow.overwrite_configfiles and _has_keys(late):
            sys.exit(f"Error in the Snakefile: `configfile:` names {late} too late; move it above `include:`")


def hand_copies_to_jobs(workflow: Any) -> None:
    """Snakemake reads each `--configfile` again when a queued job starts, by which time it may be half edited.

    It has no way to name other files for its jobs, so this sets its list of them.
    """
    copies = []
    for file in map(Path, workflow.overwrite_configfiles):
        copies.append(SCRATCH.absolute() / (digest(text := file.read_text(encoding="utf-8")) + file.suffix))
        write_text(text, copies[-1])
    with suppress(AttributeError):
        if workflow.config_settings.configfiles == workflow.overwrite_configfiles:
            workflow.config_settings.configfiles = copies
    if list(workflow.overwrite_configfiles) != copies:
        logger.warning("Warning: under this Snakemake, a `--configfile` must stay valid YAML while jobs are queued")
