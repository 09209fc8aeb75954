"""config/tiny.yaml through every stage, with an awkward case name and results path."""

import json
import os
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from PIL import Image, ImageSequence

from referee import faults_of, figure_of
from support import (
    ROOT,
    Page,
    edited_copy,
    planned,
    project,
    snakemake,
)
from vmsim.plots import style
from vmsim.pointvortex import orbit
from vmsim.results import open_landscape
from vmsim.sweep.plan.layout import Layout
from vmsim.sweep.plan.sweeps import load_sweep
from vmsim.sweep.plan.tasks import tasks_of

pytestmark = pytest.mark.long

NAME = "it's $HOME; `id` & (ν), _x_"
CONFIG = (ROOT / "config" / "tiny.yaml").read_text(encoding="utf-8")
CONFIG = CONFIG.replace("  repulsive:", f'  "{NAME}":').replace("results/tiny", "my results")
ORBITS = "2 anticlockwise", "2 clockwise"
SIMULATIONS = {"scan", "cores", "survey", "anatomy", "gpe_run", "scene_run", "shots"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = project(tmp_path_factory.mktemp("tiny"), CONFIG)
    # The figures must not depend on this.
    (folder / "matplotlibrc").write_text("text.usetex: True\nsavefig.bbox: tight\n")
    (folder / "terminal.txt").write_text(snakemake(folder).stdout, encoding="utf-8")
    return folder


@pytest.fixture
def results(folder):
    return folder / "my results"


def test_the_tables(results):
    for name, columns in {
        "energies": "case method box distance energy",
        "parameters": "case nu g12 form d_eq beta beta_error residual_rms window_start",
        "fixed_points": "case model separation_x separation_y kind energy",
        "orbits": "case separation_x separation_y centre_y regime period start_separation_y",
        "comparison": "case separation_x separation_y centre_y model regime period period_error orbit_distance",
        "validation": "check expected measured tolerance passed",
    }.items():
        table = pd.read_csv(results / f"{name}.csv")
        assert set(columns.split()) <= set(table)
        assert NAME in set(table["case"])
    assert list(pd.read_csv(results / "parameters.csv")["form"]) == ["logcosh", "gaussian", "gaussian"]
    assert pd.read_csv(results / "validation.csv")["passed"].all()


def test_an_unreachable_seed_is_marked_and_costs_nothing_else(results):
    orbits = pd.read_csv(results / "orbits.csv").query("case == @NAME")
    assert list(orbits["regime"]) == ["unreachable", "anticlockwise", "unbound", "anticlockwise"]
    assert orbits["start_separation_y"][0] > 5
    assert orbits["start_separation_y"][1:].values == pytest.approx(orbits["separation_y"][1:].values, abs=0.05)


def test_the_trap_in_laboratory_units(results):
    orbits = pd.read_csv(results / "orbits.csv").query("case == 'disc'").set_index("centre_x_um")
    assert list(orbits["separation_y_um"]) == [6, 6]
    assert orbits.loc[0, "turns"] == 0 and orbits.loc[0.5, "turns"] >= 2
    assert orbits.loc[0.5, "period"] == pytest.approx(orbits.loc[0, "period"], rel=0.05)
    scales = xr.load_dataset(results / "disc" / "trajectories.nc").attrs
    assert orbits["period_ms"].values == pytest.approx(scales["time_unit_ms"] * orbits["period"].values, rel=1e-5)
    assert pd.read_csv(results / "comparison.csv").query("case == 'disc'")["motion"].dropna().tolist() == ["regular"]


def test_the_scenes_and_their_shots(results):
    scenes, shots, ensembles = (pd.read_csv(results / f"{name}.csv") for name in ("scenes", "shots", "ensembles"))
    assert scenes[["molecule_x", "outcome", "trusted_until"]].values.tolist() == [
        [x, "1 molecule → 1 molecule", 20] for x in (0, 3)
    ]
    assert list(pd.read_csv(results / "events.csv")) == ["case", "scene", "time", "x", "y", "kind", "tracks"] + [
        f"{name}_{unit}" for name, unit in (("time", "ms"), ("x", "um"), ("y", "um"))
    ]
    assert list(shots["shot"]) == [0, 1, 2] * 2 and shots["final_distance"].nunique() == 6
    assert list(ensembles["shots"]) == [3, 3] and (ensembles["share_broken_error"] > 0).all()
    tracks = xr.load_dataset(results / "scenes" / "scene_few_molecule_x3.nc")
    assert tracks["x"].dims == ("shot", "track", "time") and (tracks["partner"][:, 0] == 1).all()
    assert tracks["noiseless_nu"].values[[0, -1]].tolist() == [0.02, 0.03] and tracks["noiseless_work"][-1] < 0


def test_the_comparison(results):
    table = pd.read_csv(results / "comparison.csv").set_index(["model", "separation_y", "centre_y"])
    assert abs(table.loc["landscape", 6, 0]["period_error"]) < 0.1 < abs(table.loc["published", 6, 0]["period_error"])
    assert "does not apply" in table.loc["landscape", 6, 1]["note"]
    drifts = table.loc["published", 6, 1]
    misses = [abs(drifts[name] / drifts["gpe_drift_speed"] - 1) for name in ("drift_speed_in_ribbon", "drift_speed")]
    assert misses[0] < 0.5 * misses[1]


def test_the_landscape_opens_in_a_notebook(results):
    verdict = orbit(open_landscape(results / NAME / "landscape.nc"), (0, 6)).verdict
    assert verdict.period == pytest.approx(pd.read_csv(results / "orbits.csv")["period"][1], rel=0.1)
    with pytest.raises(ValueError, match="not a landscape"):
        open_landscape(results / NAME / "trajectories.nc")


def test_every_netcdf_file_describes_itself(results):
    for path in results.rglob("*.nc"):
        with xr.open_dataset(path) as dataset:
            assert (dataset.attrs["format_version"], "nu" in json.loads(dataset.attrs["settings"])) == (1, True)
            assert all(
                variable.attrs["units"] and variable.attrs["long_name"] for variable in dataset.variables.values()
            )
    tracks = xr.load_dataset(results / NAME / "trajectories.nc")
    assert tracks["x"].dims == tracks["y"].dims == ("seed", "component", "time")
    closed = tracks.sel(seed="x0_y6_c0")
    assert closed["simulated_time"] < 0.6 * closed["period"] < 0.61 * (closed["y"].dropna("time")["time"].max() + 10)
    assert closed["mirrored_from"] == closed["period"] / 2
    assert "wall_exit" in tracks["event_kind"]


def test_the_figures(results):
    pictures = {path.stem: path for path in sorted((results / "figures").rglob("*.png"))}
    expected = (
        "potential potentials boxes anatomy box_phase periods regimes snapshots drift paths rotation poincare sweep_g12"
    )
    assert set(pictures) == {
        *expected.split(),
        *("fan", "unbroken", "histogram", "mean_density"),
        *(f"{kind}_few" for kind in ("scene_paths", "scene_strip", "scene_counts", "outcomes", "broken")),
        *(f"portrait_{m}" for m in ("published", "fitted", "spline", "screened", "landscape")),
    }
    for path in pictures.values():
        assert np.std(Image.open(path).convert("L")) > 10
        assert path.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    film = Image.open(results / "figures" / NAME / "animation_rotation.gif")
    assert len({frame.convert("RGB").tobytes() for frame in ImageSequence.Iterator(film)}) >= 3


def test_no_figure_has_a_fault(folder, results, monkeypatch):
    monkeypatch.chdir(folder)
    sweep = load_sweep()
    tasks = [task for task in tasks_of(sweep, Layout(sweep)).values() if "figure" in task.wildcards]
    with style.styled():
        faults = {task.outputs[0]: faults_of(figure_of(task)) for task in tasks}
    assert len(faults) > 30
    assert {name: found for name, found in faults.items() if found} == {}


def test_the_report(folder):
    snakemake(folder, "--report", "report.html")
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("All cases", "portrait_landscape", "Josephson vortex", json.dumps(NAME)))


def test_a_second_call_does_nothing(folder):
    assert "Nothing to be done" in snakemake(folder).stdout


@pytest.mark.parametrize(
    ("old", "new", "simulations"),
    [
        ("[2, 6, 18]", "[7, 2, 6, 18]", {"gpe_run": 1}),
        ("dpi: 60", "dpi: 70", {}),
        ("\nrun: {", "\ncheckpoint_interval: 7\nfit: {min_distance: 2}\nrun: {threads: 2, ", {}),
        ("  neutral:", "  renamed:", {}),
        ("\nrun: {", "\nrun: {dt: 0.1, ", {"gpe_run": 7, "scene_run": 2, "shots": 4}),
        ("shots: 3,", "shots: 4,", {"shots": 2}),
    ],
)
def test_only_what_a_setting_changes_reruns(folder, old, new, simulations):
    (folder / "edited.yaml").write_text(CONFIG.replace(old, new), encoding="utf-8")
    jobs = planned(folder, "--configfile", "edited.yaml")
    assert {rule: count for rule, count in jobs.items() if rule in SIMULATIONS} == simulations
    assert "case_figure" in jobs


@pytest.mark.parametrize(
    ("module", "simulations"),
    [
        ("plots/style", set()),
        ("pointvortex/fitting", set()),
        ("gpe/dynamics/fast/lanes", {"gpe_run", "scene_run", "shots"}),
        ("gpe/statics/minimise", SIMULATIONS),
    ],
)
def test_only_what_an_edit_changes_reruns(folder, tmp_path, module, simulations):
    jobs = planned(folder, env=edited_copy(tmp_path, {module: "EDITED = True\n"}))
    assert set(jobs) & SIMULATIONS == simulations
    assert "case_figure" in jobs


def test_an_edit_to_the_template_remakes_only_the_page(folder, tmp_path):
    edited = edited_copy(tmp_path, {})
    with (tmp_path / "copy/src/vmsim/sweep/stages/report/index.html").open("a") as template:
        template.write("<p>Ours</p>")
    assert planned(folder, env=edited) == {"overview": 1, "all": 1}


def test_an_edit_to_one_figure_and_one_table_remakes_only_them_and_the_pages(folder, tmp_path):
    edited = edited_copy(tmp_path, {})
    for script in "figures/poincare", "tables/events":
        with (tmp_path / f"copy/workflow/scripts/{script}.py").open("a") as source:
            source.write("EDITED = True\n")
    assert planned(folder, env=edited) == {"case_figure": 1, "events": 1, "case_page": 4, "overview": 1, "all": 1}


def test_a_reinstall_or_a_comment_reruns_nothing(folder, tmp_path):
    remarks = dict.fromkeys(
        ["condensate/mixture", "gpe/statics/minimise", "plots/style"], '# A comment.\n\n"""And prose."""\n'
    )
    assert planned(folder, env=edited_copy(tmp_path, remarks, shutil.copy)) == {}


def test_a_copy_without_snakemakes_records_follows_the_config(results, tmp_path):
    shutil.copytree(results, tmp_path / results.name)
    assert planned(project(tmp_path, CONFIG)) == {}
    project(tmp_path, CONFIG + "fit: {min_distance: 5}\n")
    # Only the fits are brought up to date, and then the dates are lost.
    snakemake(tmp_path, "fits")
    assert pd.read_csv(tmp_path / results.name / "parameters.csv")["window_start"].min() >= 5
    for path in (tmp_path / results.name).rglob("*"):
        os.utime(path, (1e9, 1e9))
    jobs = set(planned(tmp_path))
    assert {"compare", "cases", "overview"} <= jobs and not jobs & {*SIMULATIONS, "fit", "trajectory"}


def test_the_terminal_is_brief_and_ends_with_the_findings(folder):
    printed = (folder / "terminal.txt").read_text(encoding="utf-8")
    assert len(printed.splitlines()) <= 150
    for words in *ORBITS, "landscape  1 of 1 regimes right", "(0, 2), unreachable", "my results/index.html":
        assert words in printed[printed.index("Orbits:") :]
    assert any("localrule gpe_run" in path.read_text(encoding="utf-8") for path in folder.glob(".snakemake/log/*"))


def test_the_overview_page(results):
    page = Page(results / "index.html")
    assert NAME in page.text and "(0, 2), unreachable" in page.text
    assert page.pictures == {*results.glob("figures/**/*.png"), *results.glob("figures/*/*.gif")}
    assert results / "orbits.csv" in page.links and all(path.exists() for path in page.links)


def test_after_a_failed_job_the_page_shows_what_finished(results, tmp_path):
    shutil.copytree(results, tmp_path / results.name)
    project(tmp_path, CONFIG.replace("[2, 6, 18]", "[2, 6, 7, 18]"))
    # A folder stands where the new run's checkpoint belongs.
    (run,) = (tmp_path / results.name).glob("simulations/runs/*/x0_y18_c0.nc")
    run.with_name("x0_y7_c0.checkpoint").mkdir()
    done = snakemake(tmp_path, "--keep-going", check=False)
    page = Page(tmp_path / results.name / "index.html")
    assert done.returncode != 0
    for text in done.stdout, page.text:
        assert "did not finish" in text and "x0_y7_c0.nc was not made" in text
        assert all(words in text for words in ORBITS)
    assert any(path.name == "x0_y7_c0.log" and "Traceback" in path.read_text() for path in page.links)
    shown = {path.stem for path in page.pictures if path.parent.name == NAME}
    assert "potential" in shown and "periods" not in shown, "what is outdated must not be shown"
    assert "overview" in planned(tmp_path)
