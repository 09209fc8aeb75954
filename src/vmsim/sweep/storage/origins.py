"""Which solver and which NumPy computed a set of shots. NumPy may draw other random numbers in another version."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

# Shots that a batch took over, or resumed, may have other origins than the process that finished it.
_INHERITED = "inherited_origins"
_UNRECORDED = "unrecorded"


class Origin(NamedTuple):
    """`local_edit` is a hash of the edits to the solver, and empty for the solver as released."""

    local_edit: str
    numpy_version: str


class Origins:
    """Collects the origins of the shots in several batches."""

    def __init__(self) -> None:
        self._found: set[Origin] = set()

    def add(self, attributes: Mapping[str, Any]) -> None:
        """Add those of a batch, from the attributes of its file."""
        self._found.add(Origin(attributes.get("local_edit", ""), attributes.get("numpy_version", _UNRECORDED)))
        self._add_inherited(attributes)

    def add_checkpoint(self, state: Mapping[str, Any], local_edit: str) -> None:
        """Add those of a checkpoint. Only the solver that wrote it may resume it, so it has today's `local_edit`."""
        self._found.add(Origin(local_edit, str(state.get("numpy_version", _UNRECORDED))))
        self._add_inherited(state)

    def _add_inherited(self, stored: Mapping[str, Any]) -> None:
        inherited = json.loads(str(stored.get(_INHERITED, "[]")))
        for local_edit, numpy_version in inherited:
            self._found.add(Origin(local_edit, numpy_version))

    @property
    def attributes(self) -> dict[str, str]:
        """What a batch that inherits these shots keeps, in its file and in its checkpoint."""
        return {_INHERITED: json.dumps(sorted(self._found)), "numpy_version": np.__version__}

    def noting(self, batches: Iterable[Any]) -> Iterator[Any]:
        """Yield the same xarray.Datasets, and add each as it passes, so that they need not all be in memory."""
        for batch in batches:
            self.add(batch.attrs)
            yield batch

    def columns(self, note: str) -> dict[str, str]:
        """Return two columns of an ensemble's row: NumPy's versions, and the `note` with any mixed origins added."""
        solvers = {origin.local_edit for origin in self._found}
        versions = sorted({origin.numpy_version for origin in self._found})
        known = [version for version in versions if version != _UNRECORDED]
        notes = [note] if note else []
        if len(solvers) > 1:
            notes.append(
                f"its shots come from {len(solvers)} versions of the solver's code, and `--forcerun shots` redoes them"
            )
        if len(known) > 1:
            notes.append(f"its shots come from NumPy {' and '.join(known)}, whose random numbers may differ")
        return {"numpy_version": " and ".join(versions), "note": "; ".join(notes)}
