"""The observer of a scene's domain walls."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.evolution import Moment, Observer
from vmsim.gpe.dynamics.observers import Vortices
from vmsim.scenes.tracks import EDGE
from vmsim.scenes.walls import follow_walls


class Bonds(Observer):
    """At each sample, it follows the wall of each of the `vortices` to its partner.

    Its record has `bonds`, with rows of (sample, track, partner's track, length of the wall), and `sample_frames`,
    with the number of the linker's frame at each sample.
    """

    def __init__(self, domain: ConfinedDomain, vortices: Vortices) -> None:
        self._domain = domain
        self._vortices = vortices
        self._rows: list[Real] = []
        self._frames: list[int] = []

    def observe(self, moment: Moment, fields: Complex) -> None:
        if moment.sample is None:
            return
        vortices = self._vortices
        zeros_without_frame = vortices.zeros[:, 1:]
        partners, lengths = follow_walls(self._domain, vortices.seen, zeros_without_frame, vortices.mates)

        # The zeros that cancel in a beam's hole have no tracks.
        tracked = np.flatnonzero(vortices.mates < 0)
        # The spare last entry is the one that a partner of EDGE, which is −1, picks.
        track_of_zero = np.full(len(partners) + 1, EDGE)
        track_of_zero[tracked] = vortices.linker.latest

        samples = np.full(len(tracked), moment.sample, float)
        columns = samples, track_of_zero[tracked], track_of_zero[partners[tracked]], lengths[tracked]
        self._rows.append(np.column_stack(columns))
        self._frames.append(len(vortices.linker.times) - 1)

    def record(self) -> dict[str, Any]:
        return {"bonds": np.concatenate(self._rows), "sample_frames": np.array(self._frames)}

    def resume(self, record: Mapping[str, Any]) -> None:
        self._rows = [record["bonds"]]
        self._frames = record["sample_frames"].tolist()
