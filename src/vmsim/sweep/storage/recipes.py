"""What each fit, table and figure was made from. The record lies with the results, so it travels when they do."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from vmsim._support.atomic import write_text
from vmsim.sweep.storage.fingerprints import digest


class Recipe(NamedTuple):
    """Hashes of the settings and of the code behind a file, and behind all that it was made from."""

    settings: str
    code: str


class Record(NamedTuple):
    """Of the job that makes `outputs`, in the folder `results`."""

    results: str
    outputs: Sequence[str]

    @property
    def path(self) -> Path:
        return Path(self.results, "logs", "recipes", digest(os.path.relpath(self.outputs[0], self.results)))

    @property
    def _sizes(self) -> str:
        # They catch a file that was cut short, or replaced behind our back.
        return ",".join(str(Path(output).stat().st_size) for output in self.outputs)

    def read(self) -> Recipe | None:
        """None unless the outputs are there as they were made."""
        try:
            *recipe, sizes = self.path.read_text(encoding="utf-8").split()
            return Recipe(*recipe) if sizes == self._sizes and len(recipe) == 2 else None
        except (OSError, ValueError):
            return None

    def write(self, recipe: Recipe) -> None:
        write_text(f"{recipe.settings} {recipe.code} {self._sizes}\n", self.path)
