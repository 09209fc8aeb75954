"""A large file is reduced once, and gives the name and the potential that all its points would give."""

import os
import pickle
import tracemalloc

import numpy as np
import pytest
from PIL import Image

from support import case_of, clean_trap, run_through_stages
from vmsim.geometry import GeometryError, PotentialFile, potential_file
from vmsim.geometry.files import filtering, large, scaling
from vmsim.geometry.files.scaling import Table
from vmsim.sweep.plan.frozen import freeze
from vmsim.sweep.plan.sweeps import resolve_sweep

PIXEL = 0.06
X, Y = (PIXEL * (np.arange(count) - (count - 1) / 2) for count in (701, 620))
CLEAN = clean_trap(X, Y[:, None])
NOISE = np.random.default_rng(0).random(CLEAN.shape)
# Each with the most by which reducing may move it inside the cloud, root mean square, in μ + ν.
POTENTIALS = {
    "raised and off centre": (clean_trap(X - 0.7, Y[:, None] + 0.3) + 0.25, 1e-7),
    "8 bits": (np.round(CLEAN * 51) / 51, 2e-5),
    "a camera's noise": (CLEAN + 0.5 * NOISE, 1e-4),
    "a lattice that would alias": (CLEAN + 0.2 * np.cos(2 * np.pi * X / 0.125), 1e-4),
    "micromirrors": (12.0 * (CLEAN + 0.1 > 12 * NOISE), 1e-3),
}


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("VMSIM_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def all_are_large(monkeypatch):
    monkeypatch.setattr(scaling, "_MOST_POINTS", 1000)


@pytest.mark.long
@pytest.mark.parametrize("kind", POTENTIALS)
def test_reducing_keeps_the_name_and_what_the_grid_sees(kind, tmp_path, monkeypatch):
    values, tolerance = POTENTIALS[kind]
    np.save(tmp_path / "u.npy", values)
    whole = PotentialFile(tmp_path / "u.npy", pixel_size=PIXEL, centre="auto")
    monkeypatch.setattr(scaling, "_MOST_POINTS", 1000)
    reduced = PotentialFile(tmp_path / "u.npy", pixel_size=PIXEL, centre="auto")
    assert reduced.table.values.size < whole.table.values.size / 2
    assert (reduced.digest, reduced.label, reduced.caveat) == (whole.digest, whole.label, whole.caveat)
    assert {topic: text for topic, text in reduced.findings.items() if topic != "reduced"} == whole.findings
    for spacing in 0.75, 0.55:
        cells = np.arange(-18, 18, spacing)
        wanted = whole.on_grid(cells, cells)
        misses = (reduced.on_grid(cells, cells) - wanted)[wanted < 1]
        assert np.sqrt(np.mean(misses**2)) < tolerance


@pytest.mark.long
def test_reducing_leaves_a_high_hard_wall_where_it_is(tmp_path, monkeypatch):
    names = []
    periods = []
    for file in "whole.npy", "reduced.npy":
        np.save(tmp_path / file, 1000.0 * (CLEAN > 2.5))
        trap = {"shape": "file", "path": str(tmp_path / file), "pixel_size": PIXEL}
        case = case_of({"nu": 0.01, "trap": trap, "seeds": {"separation_y": 8}, "run": {"preparation": "quiet"}})
        names.append(case.runs[0].name)
        periods.append(run_through_stages(case.runs[0], tmp_path, case.setup)["period"].item())
        monkeypatch.setattr(scaling, "_MOST_POINTS", 1000)
    assert "reduced" in case.setup.geometry.findings
    assert names[0] == names[1]
    assert periods[1] == pytest.approx(periods[0], rel=5e-5)


@pytest.mark.parametrize("place", [(0, 0), (255, 256), (299, 3), (150, 257)])
@pytest.mark.parametrize("height", [0.04, 0.3, 1.2])
def test_no_step_hides_between_tiles(place, height):
    values = np.zeros((300, 280))
    values[place] = height
    table = Table(np.arange(280.0), np.arange(300.0), values)
    assert large.is_resolved(table, 1.5) == filtering.is_resolved(table, 1.5)


@pytest.mark.parametrize("row", [255, 256])
def test_no_spike_hides_between_strips(row, tmp_path):
    values = CLEAN.copy()
    values[row, 300] = -9999
    np.save(tmp_path / "u.npy", values)
    with pytest.raises(GeometryError, match="-9999, far from all its neighbours, as do 0 more"):
        PotentialFile(tmp_path / "u.npy", pixel_size=PIXEL)


def test_it_is_read_once_for_each_content_and_each_setting(tmp_path, monkeypatch, all_are_large):
    readings = []
    read_content = potential_file.read_content
    monkeypatch.setattr(potential_file, "read_content", lambda *given: readings.append(1) or read_content(*given))
    path = tmp_path / "u.npy"
    np.save(path, CLEAN[::8, ::8])

    def digest(**keys):
        return PotentialFile(path, pixel_size=8 * PIXEL, **keys).digest

    first = digest()
    assert (digest(), len(readings)) == (first, 1)

    (entry,) = (tmp_path / "cache").rglob("*.pickle")
    stored = entry.read_bytes()
    entry.write_bytes(stored[:9000] + bytes(4096) + stored[13096:])
    assert (digest(), digest(), len(readings)) == (first, first, 2)

    assert digest(scale=1.1) != first
    dates = path.stat()
    np.save(path, 1.2 * CLEAN[::8, ::8])
    os.utime(path, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    changed = digest()
    assert changed != first

    monkeypatch.setenv("VMSIM_CACHE", str(path / "below a plain file"))
    assert digest() == changed


@pytest.mark.long
def test_atoms_are_counted_in_a_reduced_file(tmp_path, monkeypatch):
    laboratory = {"species": "Na23", "axial_frequency": "1 kHz", "atoms": 24000, "rabi_frequency": "10 Hz"}
    densities = []
    for name in "whole.npy", "reduced.npy":
        np.save(tmp_path / name, CLEAN)
        trap = {"shape": "file", "path": str(tmp_path / name), "pixel_size": "0.042 um", "scale": "900 Hz"}
        densities.append(case_of({"laboratory": laboratory, "trap": trap}).setup.scales.n0_per_um2)
        monkeypatch.setattr(scaling, "_MOST_POINTS", 100_000)
    assert densities[0] == densities[1]


@pytest.mark.long
def test_a_png_of_sixteen_million_pixels(tmp_path):
    x = np.linspace(-25, 25, 4000)
    shares = clean_trap(x, x[:, None]) / 5
    Image.fromarray(np.round(shares * 65535).astype("uint16")).save(tmp_path / "u.png", compress_level=1)
    trap = {"shape": "file", "path": str(tmp_path / "u.png"), "pixel_size": 0.0125, "scale": 5}
    config = {"cases": {"a": {"nu": 0.01, "trap": trap}}}
    tracemalloc.start()
    try:
        sweep = resolve_sweep(config)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 3 * shares.nbytes
    assert len(pickle.dumps(freeze(sweep, config))) < 3e6
    geometry = sweep.cases["a"].setup.geometry
    # As release 0.3.0 found it from all the pixels.
    assert geometry.digest == "88b1e786e9d1f5dd"
    cells = np.arange(-24, 24, 0.75)
    stretch = (x[1] - x[0]) / 0.0125
    assert geometry.on_grid(cells, cells) == pytest.approx(
        clean_trap(stretch * cells, stretch * cells[:, None]), abs=2e-4
    )
