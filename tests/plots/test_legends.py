import numpy as np
import pytest

from referee import entries_of, faults_of
from support import ROOT, case_of
from vmsim.plots import style, traps
from vmsim.plots.legends import Legend
from vmsim.sweep.plan.figures import details_of


def test_a_legend_lists_only_what_can_be_seen():
    figure = style.new_figure(3, 3)
    panel = figure.subplots()
    legend = Legend()
    legend.add("no numbers", panel.plot([0, 1], [np.nan, np.nan], "o"))
    legend.add("one point of a line", panel.plot([0, 1], [0.5, np.nan]))
    legend.add("out of view", panel.plot([0, 1], [7, 8], "o-"))
    legend.add("empty bars", panel.errorbar([0, 1], [np.nan, np.nan], [1, 1], marker="+", capsize=2))
    legend.add("_a mark", panel.plot([0.5], [0.5], "o"))
    legend.add("passing through", panel.plot([0.5, 0.5], [-5, 5]))
    legend.add("passing through", panel.plot([0, 1], [0, 1]))
    panel.set(xlim=(0, 1), ylim=(0, 1))
    legend.below(figure)
    assert entries_of(figure) == ["_a mark", "passing through"]


def test_a_long_legend_fits_its_figure_and_leaves_room_for_the_panel():
    figure = style.new_figure(3, 2)
    panel = figure.subplots()
    legend = Legend()
    for index in range(14):
        legend.add(f"quite a long name for the line {index}", panel.plot([0, 1], [0, index]))
    legend.below(figure)
    assert faults_of(figure) == []
    assert panel.get_window_extent().height > figure.dpi


def test_the_referee_finds_each_fault():
    figure = style.new_figure(3, 3)
    panel = figure.subplots()
    panel.imshow([[1.0, 2.0]], vmin=0, vmax=1.5)
    panel.plot([0, 1], [np.nan, np.nan], ":", color="black", label="without noise")
    panel.legend()
    assert faults_of(figure) == [
        "a legend lies on a panel",
        "the legend lists without noise, which is not drawn",
        "a colour scale ends at 1.5, and its picture at 2",
    ]


@pytest.mark.long
@pytest.mark.parametrize("unit", [{"potential_units": "nK"}, {"scale": "0.001 uK"}])
def test_a_trap_is_drawn_in_its_files_unit_and_marks_where_its_scale_ends(unit):
    path = ROOT / "config" / "rough_box.csv"
    sodium = {"species": "Na23", "axial_frequency": "1 kHz", "density": "100 /um^2", "rabi_frequency": "10 Hz"}
    trap = {"shape": "file", "path": str(path), "pixel_size": "0.4 um"} | unit
    case = case_of({"laboratory": sodium, "trap": trap}, seeds=[], models=[])
    x, y = (np.linspace(-side / 2, side / 2, 60) for side in case.setup.geometry.box)
    with style.styled():
        figure = traps.trap_figure(case.setup, x, y, details_of(case).units)
        assert faults_of(figure) == []
    cut = figure.axes[2]
    assert cut.get_ylabel() == "$U$ / nK"
    # The cut is one of the file's rows, less its floor.
    rows = np.loadtxt(path, delimiter=",")
    assert np.ptp(rows - cut.lines[0].get_ydata(), axis=1).min() < 1e-4
