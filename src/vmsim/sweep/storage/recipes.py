"""What each fit, table and figure was made from. The record lies with the results, so it travels when they do."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from vmsim._support.atomic import write_text
from vmsim.sweep.storage.fingerprints import digest, script_fingerprint


class Recipes:
    """A recipe is a hash of a job's script, its settings, and the recipes of its inputs."""

    def __init__(self, results: str) -> None:
        self._results = results
        self._planned: dict[str, str] = {}

    def _short(self, path: str) -> str:
        return os.path.relpath(path, self._results)

    def _record(self, output: str) -> Path:
        return Path(self._results, "logs", "recipes", digest(self._short(output)))

    def _text(self, outputs: Sequence[str]) -> str:
        # The sizes catch a file that was replaced behind our back.
        return f"{self._planned[outputs[0]]} {[Path(output).stat().st_size for output in outputs]}\n"

    def plan_simulation(self, output: str, numbers_version: object) -> None:
        self._planned[output] = digest(numbers_version)

    def plan(self, outputs: Sequence[str], script: Path, settings: object, inputs: Iterable[str]) -> None:
        """Its inputs must have been planned."""
        sources = [(self._short(path), self._planned.get(path)) for path in inputs]
        self._planned |= dict.fromkeys(outputs, digest((script_fingerprint(script), settings, sources)))

    def followed(self, outputs: Sequence[str]) -> bool:
        """Whether the stored `outputs` were made as they are planned now."""
        try:
            return self._record(outputs[0]).read_text(encoding="utf-8") == self._text(outputs)
        except OSError:
            return False

    def forget(self, outputs: Sequence[str]) -> None:
        self._record(outputs[0]).unlink(missing_ok=True)

    def remember(self, outputs: Sequence[str]) -> None:
        write_text(self._text(outputs), self._record(outputs[0]))
