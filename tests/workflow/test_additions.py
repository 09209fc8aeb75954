"""A new stage, table or figure is one entry and one file."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from support import ROOT, edited_copy, project, snakemake

CONFIG = "cases: {a: {nu: 0.01, width: 16}}\nseeds: {separation_y: 5}\nfigures: {dpi: 40}\n"

# What `snakemake` makes when it is given no target, and the captions on its pages.
WHAT_IS_SHOWN = """
from vmsim.sweep.plan.captions import caption
from vmsim.sweep.plan.layout import Layout
from vmsim.sweep.plan.sweeps import load_sweep
from vmsim.sweep.plan.tasks import tasks_of

sweep = load_sweep()
tasks = tasks_of(sweep, Layout(sweep))
print(*tasks["results/index.html"].inputs, sep="\\n")
print(tasks["results/a/tables.html"].params["captions"]["sizes"])
print(caption("size"))
"""


def add(copy, heading, module, script_name):
    """Put the docs' entry at the end of the list that the module ends with, and write their script."""
    _, _, section = (ROOT / "docs" / "code.md").read_text(encoding="utf-8").partition(f"### {heading}\n")
    shown_list, script, *_ = re.findall(r"```python\n(.*?)```", section, re.DOTALL)
    entry = re.fullmatch(r"\w+ = \[(.*)\]\n", shown_list, re.DOTALL)[1]
    listing = copy / "src/vmsim/sweep/plan" / module
    before, _, _ = listing.read_text(encoding="utf-8").rpartition("\n]")
    listing.write_text(f"{before}{entry}]\n", encoding="utf-8")
    (copy / "workflow/scripts" / script_name).write_text(script, encoding="utf-8")


@pytest.mark.long
def test_a_stage_a_table_and_a_figure_are_one_entry_and_one_file_each(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", edited_copy(tmp_path, {})["PYTHONPATH"])
    add(tmp_path / "copy", "A new stage", "stages.py", "size.py")
    add(tmp_path / "copy", "A new table", "tables.py", "tables/sizes.py")
    add(tmp_path / "copy", "A new figure", "figures.py", "figures/size.py")

    snakemake(project(tmp_path, CONFIG), "sizes", "results/figures/a/size.png")

    (row,) = pd.read_csv(tmp_path / "results/sizes.csv").itertuples()
    assert (row.case, row.seed) == ("a", "x0_y5_c0")
    # The molecule starts at a size of 5, and turns within a channel of width 16.
    assert 4.9 < row.distance < 16
    assert np.std(Image.open(tmp_path / "results/figures/a/size.png").convert("L")) > 10

    shown = subprocess.check_output([sys.executable, "-c", WHAT_IS_SHOWN], cwd=tmp_path, text=True).splitlines()
    assert {"results/a/size.csv", "results/sizes.csv", "results/figures/a/size.pdf"} <= set(shown)
    assert shown[-2:] == ["Each seed's greatest size.", "How large each molecule gets."]
