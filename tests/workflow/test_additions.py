"""A new stage, table or figure is one entry and one file."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from support import edited_copy, project, snakemake

CONFIG = "cases: {a: {nu: 0.01, width: 16}}\nseeds: {separation_y: 5}\nfigures: {dpi: 40}\n"

STAGE_ENTRY = """
    Stage(
        name="size",
        output="size.csv",
        applies=lambda case: bool(case.runs),
        inputs=lambda paths, case: {"trajectories": paths.file(case.name, "trajectories.nc")},
    ),
"""
STAGE_SCRIPT = """
import numpy as np
import pandas as pd

from vmsim.sweep.storage.files import read_dataset, write_table

tracks = read_dataset(task.files["trajectories"])
separation = tracks[["x", "y"]].diff("component").squeeze("component")
distance = np.hypot(separation["x"], separation["y"])
table = pd.DataFrame({"case": task.params["setup"].name, "seed": tracks["seed"], "distance": distance.max("time")})
write_table(table, task.output)
"""

TABLE_ENTRY = """
    Table(name="sizes", caption="Each seed's greatest size.", applies=has_molecule, inputs=case_files("size.csv")),
"""
TABLE_SCRIPT = """
from vmsim.sweep.stages.analyse import tables
from vmsim.sweep.stages.analyse.saving import save_table

save_table(tables.joined(task.inputs), task)
"""

FIGURE_ENTRY = """
    CaseFigure(name="size", caption="How large each molecule gets.", applies=has_seeds, inputs=case_files("size.csv")),
"""
FIGURE_SCRIPT = """
from vmsim.plots import style
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_table


def draw():
    table = read_table(task.files["size"])
    figure = style.new_figure(style.COLUMN, 2.5, task.params["setup"])
    panel = figure.subplots()
    panel.bar(table["seed"], table["distance"])
    panel.set_ylabel(style.DISTANCE)
    return figure


save_figure(draw, task)
"""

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


def add(copy, module, entry, script_name, script):
    """Put the entry at the end of the list that the module ends with, and write the script."""
    listing = copy / "src/vmsim/sweep/plan" / module
    before, _, _ = listing.read_text(encoding="utf-8").rpartition("\n]")
    listing.write_text(f"{before}{entry}]\n", encoding="utf-8")
    (copy / "workflow/scripts" / script_name).write_text(script, encoding="utf-8")


@pytest.mark.long
def test_a_stage_a_table_and_a_figure_are_one_entry_and_one_file_each(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", edited_copy(tmp_path, {})["PYTHONPATH"])
    add(tmp_path / "copy", "stages.py", STAGE_ENTRY, "size.py", STAGE_SCRIPT)
    add(tmp_path / "copy", "tables.py", TABLE_ENTRY, "tables/sizes.py", TABLE_SCRIPT)
    add(tmp_path / "copy", "figures.py", FIGURE_ENTRY, "figures/size.py", FIGURE_SCRIPT)

    snakemake(project(tmp_path, CONFIG), "sizes", "results/figures/a/size.png")

    (row,) = pd.read_csv(tmp_path / "results/sizes.csv").itertuples()
    assert (row.case, row.seed) == ("a", "x0_y5_c0")
    # The molecule starts at a size of 5, and turns within a channel of width 16.
    assert 4.9 < row.distance < 16
    assert np.std(Image.open(tmp_path / "results/figures/a/size.png").convert("L")) > 10

    shown = subprocess.check_output([sys.executable, "-c", WHAT_IS_SHOWN], cwd=tmp_path, text=True).splitlines()
    assert {"results/a/size.csv", "results/sizes.csv", "results/figures/a/size.pdf"} <= set(shown)
    assert shown[-2:] == ["Each seed's greatest size.", "How large each molecule gets."]
