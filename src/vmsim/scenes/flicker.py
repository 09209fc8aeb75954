"""Take out the short-lived zeros that noise makes, before a shot is stored: they would outnumber its vortices.

What is left goes through `visitors.py` as any scene does, which keeps every zero.
"""

from dataclasses import replace

import numpy as np

from vmsim.scenes.tracks import Tracks
from vmsim.vortices.events import BIRTHS, DEATHS, Event

# In ħ/(μ+ν): what lives less long is no vortex.
LASTING = 10.0


def without_flicker(tracks: Tracks, founders: int) -> Tracks:
    """A vortex that annihilates with one of a short-lived pair has only jumped, so it goes on as the other."""
    births: dict[int, Event] = {i: event for event in tracks.events if event.kind in BIRTHS for i in event.tracks}
    deaths: dict[int, Event] = {i: event for event in tracks.events if event.kind in DEATHS for i in event.tracks}
    x, y, partner, length = (values.copy() for values in (tracks.x, tracks.y, tracks.partner, tracks.wall_length))
    heirs, dropped, void = np.arange(len(x)), set[int](), set[Event]()

    def heir(i: int) -> int:
        return i if heirs[i] == i else heir(heirs[i])

    for brief in sorted(births, key=lambda i: births[i].time):
        born, died = births[brief], deaths.get(brief)
        if brief < founders or heirs[brief] != brief or died is None or died.time - born.time >= LASTING:
            continue
        # The tracks that it was born and that it died with; itself, where that was at the edge.
        twin, victim = (heir(event.tracks[event.tracks.index(brief) - 1]) for event in (born, died))
        if twin != victim and (brief in (twin, victim) or {born, died} & void):
            continue
        dropped |= {brief, twin}
        void |= {born, died}
        if twin != victim:
            later = tracks.time >= died.time
            for values in x, y, partner, length:
                values[victim, later] = values[twin, later]
            heirs[twin] = victim
            deaths.pop(victim)
            deaths |= (
                {victim: deaths[twin]._replace(tracks=tuple(map(heir, deaths[twin].tracks)))} if twin in deaths else {}
            )
    final = np.array([*map(heir, range(len(x))), -1])
    partner = np.where(np.isnan(partner), np.nan, final[np.nan_to_num(partner, nan=-1).astype(int)])
    voided = {event[:4] for event in void}
    events = [e._replace(tracks=tuple(final[list(e.tracks)].tolist())) for e in tracks.events if e[:4] not in voided]
    mended = replace(tracks, x=x, y=y, partner=partner, wall_length=length, events=events)
    return mended.taken([i for i in range(len(x)) if i < founders or i not in dropped])
