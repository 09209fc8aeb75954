"""What each fit, table and figure was made from. The record lies with the results, so it travels when they do."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from vmsim._support import checksums
from vmsim._support.atomic import write_text
from vmsim.sweep.storage.fingerprints import digest


class Recipe(NamedTuple):
    """Hashes of the settings and of the code behind a file, and behind all that it was made from."""

    settings: str
    code: str


class Making(NamedTuple):
    """A job as it was done: its recipe, a hash of its inputs' checksums, and each output's size and checksum."""

    settings: str
    code: str
    sources: str
    sizes: list[int]
    checksums: list[str]


class Record(NamedTuple):
    """The small file in the folder `results` that keeps the `Making` of the job with these `outputs`."""

    results: str
    outputs: Sequence[str]

    @property
    def path(self) -> Path:
        first_output = os.path.relpath(self.outputs[0], self.results)
        return Path(self.results, "logs", "recipes", digest(first_output))

    def _sizes(self) -> list[int]:
        return [Path(output).stat().st_size for output in self.outputs]

    def read(self) -> Making | None:
        """Return how the outputs were made, or None unless they are all there at the sizes that they had then."""
        try:
            making = Making(**json.loads(self.path.read_bytes()))
            return making if making.sizes == self._sizes() else None
        except (OSError, ValueError, TypeError):
            return None

    def write(self, making: Making) -> None:
        write_text(json.dumps(making._asdict()) + "\n", self.path)

    def making(self, recipe: Recipe, sources: str) -> Making:
        """Return the making of the outputs as they are now. `sources` is the hash of their inputs' checksums."""
        output_checksums = [checksums.of_file(output) for output in self.outputs]
        return Making(recipe.settings, recipe.code, sources, self._sizes(), output_checksums)
