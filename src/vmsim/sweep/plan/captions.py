"""Finds a figure's caption by the figure's name, for the overview page and Snakemake's report."""

import re

from vmsim.sweep.plan.figures import CASE_FIGURES
from vmsim.sweep.plan.sweep_figures import SWEEP_FIGURES

_CAPTIONS = {
    "animation": "Both densities and the relative phase through one GPE run. The dashed line is the domain wall.",
    **{entry.name: entry.caption for entry in CASE_FIGURES},
    **{entry.name: entry.caption for entry in SWEEP_FIGURES},
}


def caption(figure: str) -> str:
    """The caption of the entry with the longest name that `figure` begins with.

    So the figures of one series, such as `portrait_fitted` and `portrait_spline`, share theirs.
    """
    without_page = re.sub(r"^scene_strip\d+", "scene_strip", figure)
    matches = [name for name in _CAPTIONS if without_page == name or without_page.startswith(f"{name}_")]
    return _CAPTIONS[max(matches, key=len)]
