"""Which config a Snakemake call runs."""

import re
import sys
from collections.abc import Iterable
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

# A Snakefile's line such as `configfile: "mine.yaml"`, perhaps with a comment after it.
_CONFIGFILE_LINE = re.compile(
    r"""^configfile:\s*(?P<quote>["'])(?P<path>[^"'\n]+)(?P=quote)\s*(?:#.*)?$""", re.MULTILINE
)


def _has_keys(path: str | Path, keys: Iterable[str] = Document.model_fields) -> bool:
    """Whether the file has any of the `keys`, by default vmsim's. A project's own rules may have a config too."""
    try:
        return not read_config(path).keys().isdisjoint(keys)
    except ConfigError:
        # A faulty file counts, so that its fault is named when the sweep is loaded.
        return True


def config_files(workflow: Any) -> list[str]:
    """Return the files of the sweep's config.

    They are those of `--configfile`, or else those that the Snakefile's `configfile:` lines name. If none of the
    latter has any cases, config/sweep.yaml goes before them.
    """
    if workflow.overwrite_configfiles:
        return [str(path) for path in workflow.overwrite_configfiles]

    named = [str(path) for path in workflow.configfiles]
    # Snakemake has not yet reached the lines that follow vmsim's `include:`.
    snakefile = Path(workflow.main_snakefile).read_text(encoding="utf-8")
    named += [line["path"] for line in _CONFIGFILE_LINE.finditer(snakefile)]

    paths = [path for path in dict.fromkeys(named) if _has_keys(path)]
    if any(_has_keys(path, ["cases"]) for path in paths):
        return paths
    return [DEFAULT_CONFIG, *paths]


def plan_of(workflow: Any, files: list[str], config: dict[str, Any]) -> Frozen:
    """Return the plan of the sweep in the `files`, or if there are none, in `config`. A bad config ends the call.

    The files are read again, since Snakemake's own reading of them hides repeated keys and merges cases.
    """
    # With files, all that is taken from Snakemake is what `--config` overrides.
    given = workflow.config_settings.config if files else config
    try:
        sweep = load_sweep(files, given)
    except ConfigError as error:
        sys.exit(str(error))

    if sweep.notice:
        logger.warning(sweep.notice)
    for warning in sweep.warnings:
        logger.warning(f"Warning: {warning}")

    # A project's own rules see the config as Snakemake reads it, and that has not read the default file.
    default = {}
    if DEFAULT_CONFIG in files:
        default = yaml.safe_load(decoded(Path(DEFAULT_CONFIG).read_bytes()))
    return freeze(sweep, merged(default, config))


def refuse_late_files(workflow: Any, files: list[str]) -> None:
    """End the call if the Snakefile has named one of vmsim's configs that is not among the `files` of the plan."""
    if not files or workflow.overwrite_configfiles:
        return
    for path in workflow.configfiles:
        if str(path) not in files and _has_keys(path):
            sys.exit(f"Error in the Snakefile: `configfile:` names {path} too late; move it above `include:`")


def hand_copies_to_jobs(workflow: Any) -> None:
    """Make queued jobs read a copy of each `--configfile`, since the file may be half edited by the time they start.

    Snakemake has no way to name other files for its jobs, so this sets its list of them.
    """
    copies = []
    for path in workflow.overwrite_configfiles:
        text = Path(path).read_text(encoding="utf-8")
        copy = SCRATCH.absolute() / (digest(text) + Path(path).suffix)
        write_text(text, copy)
        copies.append(copy)

    with suppress(AttributeError):
        if workflow.config_settings.configfiles == workflow.overwrite_configfiles:
            workflow.config_settings.configfiles = copies
    if list(workflow.overwrite_configfiles) != copies:
        logger.warning("Warning: under this Snakemake, a `--configfile` must stay valid YAML while jobs are queued")
