"""Which config a Snakemake call runs."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from vmsim._support.atomic import write_text
from vmsim._support.text import decoded
from vmsim.sweep.config.reading import ConfigError, merged, read_config
from vmsim.sweep.config.schema import Document
from vmsim.sweep.engine.frozen import SCRATCH
from vmsim.sweep.plan.sweeps import DEFAULT_CONFIG
from vmsim.sweep.storage.fingerprints import digest

_DIRECTIVE = re.compile(r"""^configfile:\s*(["'])([^"'\n]+)\1\s*(?:#.*)?$""", re.MULTILINE)


def has_keys(path: str | Path, keys: Any = Document.model_fields) -> bool:
    """A project's own rules may have a config of their own. A faulty file counts, so that its fault is named."""
    with suppress(ConfigError):
        return bool(read_config(path).keys() & set(keys))
    return True


def config_files(workflow: Any) -> list[str]:
    """`--configfile` comes first, then the Snakefile's `configfile:` lines, above or below, then config/sweep.yaml."""
    if workflow.overwrite_configfiles:
        return list(map(str, workflow.overwrite_configfiles))
    lines = _DIRECTIVE.finditer(Path(workflow.main_snakefile).read_text(encoding="utf-8"))
    paths = list(filter(has_keys, dict.fromkeys([*map(str, workflow.configfiles), *(line[2] for line in lines)])))
    return paths if any(has_keys(path, ["cases"]) for path in paths) else [DEFAULT_CONFIG, *paths]


def as_snakemake_reads(paths: list[str], config: dict[str, Any]) -> dict[str, Any]:
    """For a project's own rules, which get numbers as numbers, and also the default file."""
    default = yaml.safe_load(decoded(Path(DEFAULT_CONFIG).read_bytes())) if DEFAULT_CONFIG in paths else {}
    return merged(default, config)


def copies_of(files: list[Path]) -> list[Path]:
    """Snakemake reads each `--configfile` again when a queued job starts, by which time it may be half edited."""
    texts = {file: file.read_text(encoding="utf-8") for file in files}
    copies = [(SCRATCH / (digest(text) + file.suffix)).absolute() for file, text in texts.items()]
    for text, copy in zip(texts.values(), copies, strict=True):
        write_text(text, copy)
    return copies
