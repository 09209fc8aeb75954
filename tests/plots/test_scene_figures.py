"""Figures of scenes, from made-up tracks and fields."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.colors import to_rgb

from referee import entries_of, faults_of
from support import case_of
from vmsim.plots import fields, frames, outcomes, scenes, strips, style
from vmsim.plots.gif import GifWriter
from vmsim.plots.units import in_laboratory_units
from vmsim.scenes.outcomes import KINDS
from vmsim.scenes.tracks import Tracks, as_dataset
from vmsim.sweep.plan.captions import caption
from vmsim.sweep.plan.figures import details_of
from vmsim.sweep.plan.layout import Layout
from vmsim.sweep.plan.sweeps import resolve_sweep
from vmsim.vortices.events import Event

DISC = {"shape": "disc", "radius": 12}
FILLED = case_of({"nu": 0.004, "g12": 0.9, "trap": DISC}).setup
UNEQUAL = case_of({"nu": 0.004, "g12": -0.4, "asymmetry": -0.75, "trap": DISC}).setup
TIME = np.array([0.0, 5.0, 10.0])


@pytest.fixture(autouse=True)
def styled():
    with style.styled():
        yield


def scene(name="s", kind="unchanged", events=(), time=TIME):
    x = np.outer([1, -1], 1 + time / 5)
    partners = np.array([[1.0], [0.0]]) + 0 * time
    tracks = Tracks(time, np.array([1, 2]), np.array([1, 1]), x, -x, partners, 0 * x, list(events))
    row = {"scene": name, "family": name, "preparation": "pinned", "outcome": kind, "outcome_kind": kind}
    return as_dataset(tracks).assign_attrs(row=json.dumps(row), swept="{}", outcome=kind)


def run(peaks):
    """Each component has a bump, whose density in each frame is in `peaks`."""
    x = np.linspace(-15, 15, 13)
    bump = np.exp(-np.add.outer(x**2, x**2) / 20)
    psi = np.sqrt(np.multiply.outer(peaks, bump))
    dims = "snapshot_time", "field", "y", "x"
    coordinates = {"snapshot_time": np.linspace(0, 10, len(peaks)), "x": x, "y": x}
    return xr.Dataset({"psi_real": (dims, psi), "psi_imag": (dims, 0 * psi)}, coordinates)


def density_peaks(figure):
    pictures = [image for panel in figure.axes for image in panel.images if image.get_clim()[0] == 0]
    return sorted(round(float(image.get_array().max()), 6) for image in pictures)


@pytest.mark.parametrize("setup", [FILLED, UNEQUAL])
def test_a_strip_shows_both_components_of_each_scene_unclipped(setup):
    shown = [scene("first"), scene("failed", "unreachable", time=TIME[:1]), scene("last")]
    figure = strips.strip_figure(setup, shown, [run([[1, 1.1], [1.9, 2.6]]), None, run([[9, 0.5]])], "")
    assert density_peaks(figure) == [0.5, 1, 1.1, 1.9, 2.6, 9]
    assert faults_of(figure) == []
    assert "failed: unreachable, so it has no frames" in [text.get_text() for text in figure.texts]


def test_snapshots_show_both_components_unclipped():
    figure = frames.snapshots_figure(FILLED, run([[1, 1.1], [1.9, 2.6]]), "unbound")
    assert density_peaks(figure) == [1, 1.1, 1.9, 2.6]
    assert faults_of(figure) == []


def test_the_anatomy_shows_both_components():
    state = run([[2.2, 1.7]]).isel(snapshot_time=0).assign_attrs(along_x=0, channel_distance=5.0)
    figure = fields.anatomy_figure(FILLED, state)
    assert density_peaks(figure) == [1.7, 2.2]
    assert faults_of(figure) == []


def test_an_animations_scales_hold_every_frame(tmp_path):
    seen = []

    class Referee(GifWriter):
        def grab_frame(self, **_):
            seen.append((density_peaks(self.fig), faults_of(self.fig)))

        def finish(self):
            pass

    frames.animation(UNEQUAL, run([[1, 1.1], [12, 3]]), "").save(tmp_path / "film.gif", Referee(fps=1), dpi=30)
    assert seen == [([1, 1.1], []), ([3, 12], [])]


def test_a_thin_component_has_its_own_scale():
    first, second, _ = frames.colours_of(UNEQUAL, frames.frames_of(run([UNEQUAL.condensate.densities])))
    assert first["vmax"] > 3 * second["vmax"]


@pytest.mark.parametrize(("stored", "shown"), [(2, [0, 10]), (3, [0, 5, 10]), (61, [0, 2.5, 5, 7.5, 10])])
def test_a_strip_repeats_no_frame(stored, shown):
    assert strips.spread_frames(FILLED, run(np.ones((stored, 2))))["snapshot_time"].values == pytest.approx(shown)


def test_every_swept_scene_is_on_one_page_of_strips():
    family = {"molecules": {"distance": {"start": 4, "stop": 8, "count": 9}}, "duration": 10}
    sweep = resolve_sweep({"cases": {"a": {"nu": 0.01, "trap": DISC}}, "scenes": {"s": family, "2_s": family}})
    layout = Layout(sweep)
    case = sweep.cases["a"]
    pages = {name: files for name, files in layout.case_figures(case).items() if "strip" in name}
    assert list(pages)[:3] == ["scene_strip_s", "scene_strip2_s", "scene_strip3_s"]
    assert [path for files in pages.values() for path in files["scenes"]] == layout.scenes_of(case)
    assert [path for files in pages.values() for path in files["runs"]] == [
        layout.simulation(each.job) for each in case.scenes
    ]
    assert set(map(caption, pages)) == {caption("scene_strip")}


def test_events_of_any_kind_are_drawn_and_named():
    kinds = "pair_created", "wall_reached_edge", "some_other_kind"
    figure = scenes.paths_figure(FILLED, [scene(events=[Event(5.0, kind, 1.0, 2.0, (0,)) for kind in kinds])])
    assert entries_of(figure)[-3:] == ["pair created", "wall reached the edge", "some other kind"]
    assert faults_of(figure) == []


def test_a_scene_that_did_not_run_has_no_entries():
    failed = scene(kind="unreachable", time=TIME[:1])
    failed["x"] *= np.nan
    assert entries_of(scenes.paths_figure(FILLED, [failed])) == []


def test_outcomes_of_any_kind_differ_in_their_looks(monkeypatch):
    kinds = ("a new kind", *KINDS, "another")
    monkeypatch.setattr(outcomes, "KINDS", kinds)
    table = pd.DataFrame({"outcome_kind": kinds, "x": range(len(kinds)), "y": 1.0, "trusted_until": 5.0})
    table = table.assign(case=FILLED.name, family="s", duration=5.0, preparation="pinned", shape="disc")
    figure = outcomes.outcomes_figure(table, [FILLED], "s", ["x", "y"])
    assert entries_of(figure) == list(kinds)
    assert len({(to_rgb(line.get_color()), line.get_marker()) for line in figure.axes[0].lines}) == len(kinds)
    assert faults_of(figure) == []


SODIUM = {"species": "Na23", "axial_frequency": "1 kHz", "density": "100 /um^2", "rabi_frequency": "4 Hz"}


@pytest.mark.parametrize(
    ("of", "to", "label", "last"),
    [
        ("spoon.height", "-40 nK", "height / nK", -40),
        ("spoon.height", "0.3 kHz", "height / Hz", 300),
        ("spoon.height", 0.5, r"height / $(\mu+\nu)$", 0.5),
        ("spoon.height", 0, "height / nK", 0),
        ("spoon.x", "3 um", "beam / µm", 3),
        ("spoon.x", 3, r"beam / ${\xi}$", 3),
        ("detuning", "0.5 nK", "detuning / nK", 0.5),
        ("detuning", "7 Hz", "detuning / Hz", 7),
        ("rabi_frequency", "9 Hz", "Rabi / Hz", 9),
        ("nu", 0.004, r"$\nu/\mu$", 0.004),
    ],
)
def test_a_protocol_is_drawn_in_the_unit_that_it_was_given_in(of, to, label, last):
    protocol = {"beams": {"spoon": {"height": "20 nK", "waist": "2 um"}}, "ramps": {"of": of, "to": to, "duration": 5}}
    one = {"s": {"molecules": {"distance": 6}, "duration": 10}}
    case = case_of({"laboratory": SODIUM, "trap": DISC}, protocol=protocol, scenes=one)
    figure = scenes.counts_figure(case.setup, [scene()], details_of(case).units)
    panel = in_laboratory_units(figure, case.setup.scales).axes[0]
    assert (panel.get_ylabel(), panel.lines[0].get_ydata()[-1]) == (label, pytest.approx(last, rel=1e-6))
    if to == "-40 nK":
        assert "spoon height" in entries_of(figure)
        assert faults_of(figure) == []


@pytest.mark.parametrize(("heading", "keys"), [("height (nK)", {}), ("height", {"units": "nK"})])
def test_a_tables_ramp_is_drawn_in_the_tables_unit(tmp_path, heading, keys):
    table = tmp_path / "ramp.csv"
    table.write_text(f"time (ms),{heading}\n0,0\n1,30\n")
    ramp = {"of": "spoon.height", "table": str(table)} | keys
    protocol = {"beams": {"spoon": {"height": 0, "waist": "2 um"}}, "ramps": ramp}
    one = {"s": {"molecules": {"distance": 6}, "duration": 10}}
    case = case_of({"laboratory": SODIUM, "trap": DISC}, protocol=protocol, scenes=one)
    panel = scenes.counts_figure(case.setup, [scene()], details_of(case).units).axes[0]
    assert (panel.get_ylabel(), panel.lines[0].get_ydata()[-1]) == ("height / nK", pytest.approx(30, rel=1e-6))
