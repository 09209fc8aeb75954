"""A potential as a laboratory saves it gives the clean one's orbit, or is refused with the mend."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from PIL import Image

from support import case_of, clean_trap, run_through_stages
from vmsim.geometry import GeometryError, PotentialFile
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.plan.forecast import forecast
from vmsim.sweep.plan.sweeps import resolve_sweep
from vmsim.sweep.stages.analyse.trajectories import trajectories
from vmsim.sweep.stages.simulate.run import simulate
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.files import read_dataset, write_dataset

X, Y = np.arange(-24, 24.1, 0.25), np.arange(-21, 21.1, 0.25)
CLEAN = xr.Dataset({"potential": (("y", "x"), clean_trap(X, Y[:, None]))}, {"x": X, "y": Y})
SODIUM = {"species": "Na23", "axial_frequency": "1 kHz", "density": "100 /um^2", "rabi_frequency": "10 Hz"}
A = {"nu": 1e-2, "seeds": {"separation_y": 8}, "run": {"preparation": "quiet"}}
B = {"laboratory": SODIUM, "seeds": {"separation_y": "4 um"}, "run": {"preparation": "quiet"}}
# ξ in µm, and μ + ν in Hz and in nK, from the worked example.
XI, HZ = 0.68893, 1e3 / (2 * np.pi * 0.171815)
NK = HZ / 20.8366


def entry(base, path, dataset=None, **keys):
    if dataset is not None:
        dataset.to_netcdf(path)
    return base | {"trap": {"shape": "file", "path": str(path)} | keys}


def in_um(dataset, key="units", unit="um"):
    return dataset.assign_coords({axis: (axis, dataset[axis].values * XI, {key: unit}) for axis in "xy"})


def times(dataset, factor, unit):
    return dataset.assign(potential=(dataset["potential"] * factor).assign_attrs(units=unit))


def row_of(given, folder):
    case = case_of(given)
    return run_through_stages(case.runs[0], folder, case.setup), case


@pytest.mark.parametrize(
    ("dataset", "keys"),
    [
        (times(CLEAN, HZ, "Hz"), {}),
        (times(CLEAN, NK, "nK"), {}),
        (in_um(CLEAN, "unit"), {}),
        (in_um(times(CLEAN, HZ / 1e3, "h*kHz"), "Units", "µm"), {}),
        (in_um(CLEAN * NK, "comment"), {"coordinate_units": "um", "potential_units": "nK"}),
        *((CLEAN + offset, {}) for offset in (0.1, 0.3, -0.5, -2)),
        (CLEAN.rename(x="X", y="Y").expand_dims(z=[0.0]), {}),
        (in_um(CLEAN.assign_coords(x=X + 24, y=Y + 21)), {"centre": "auto"}),
    ],
)
def test_the_same_trap_in_other_words(dataset, keys, tmp_path):
    row, case = row_of(entry(B, tmp_path / "u.nc", dataset, **keys), tmp_path)
    assert row["period"].item() * case.setup.scales.time_ms == pytest.approx(99.17, rel=1e-3)


@pytest.mark.parametrize("bowl", [False, True])
def test_atoms_in_place_of_the_density(bowl, tmp_path):
    shape = CLEAN.assign(potential=(CLEAN["y"] / 8) ** 2 + (CLEAN["x"] / 10) ** 2) if bowl else CLEAN
    by_density = resolve_sweep({"cases": {"a": entry(B, tmp_path / "u.nc", in_um(times(shape + 0.4, NK, "nK")))}})
    atoms = forecast(by_density).split("μ/ħω_z")[1].splitlines()[2].split()[5].replace(",", "")
    setup = case_of(entry(B | {"laboratory": SODIUM | {"density": None, "atoms": atoms}}, tmp_path / "u.nc")).setup
    assert setup.scales.n0_per_um2 == pytest.approx(50, rel=0.005)
    assert all(word in forecast(by_density) for word in ("nK", "floor", "depth", "size", "symmetry", "roughness"))
    assert any("measured from the trap's floor" in warning for warning in by_density.warnings)


@pytest.mark.parametrize(
    ("dataset", "period", "tolerance", "note"),
    [
        *((CLEAN + 0.05 * np.cos(2 * np.pi * CLEAN["x"] / pitch), 363.6, 0.002, "") for pitch in (0.37, 0.4)),
        (5.0 * (CLEAN.interp(x=np.arange(-24, 25, 2), y=np.arange(-20, 21, 2)) > 2.5), 358, 0.01, "softened"),
        # A hard wall acts half a ξ further out than the soft one.
        (1000.0 * (CLEAN > 2.5), 352, 0.01, "limited"),
    ],
)
def test_what_is_finer_than_the_grid(dataset, period, tolerance, note, tmp_path):
    row, case = row_of(entry(A, tmp_path / "u.nc", dataset), tmp_path)
    assert row["period"].item() == pytest.approx(period, rel=tolerance)
    assert note in row["note"].item() and bool(note) == bool(row["note"].item())
    assert case.setup.geometry.on_grid(X[::3], Y[::3]).min() > -2e-3


def test_roughness_is_in_the_runs_own_row(tmp_path):
    noise = np.random.default_rng(1).normal(0, 0.1, CLEAN["potential"].shape)
    case, runs = case_of(entry(A, tmp_path / "u.nc", CLEAN.assign(potential=CLEAN["potential"] + noise))), []
    for job in case.runs[0], case.smoothed_runs[0]:
        write_dataset(simulate(job, Checkpoint(tmp_path / "job.nc", job, 1e9)), tmp_path / "job.nc", job.settings)
        runs.append(read_dataset(tmp_path / "job.nc"))
    row = trajectories(runs[:1], case.setup, runs[1:]).isel(seed=0)
    moved = abs(row["period"].item() / 363.6 - 1)
    assert moved > 0.01 and moved / 2 < row["roughness_error"] < 2 * moved and "roughness" in row["note"].item()


@pytest.mark.parametrize(("height", "width"), [(-0.3, 2), (-0.5, 4), (-2, 3), (0.4, 3), (2, 2)])
@pytest.mark.parametrize("bowl", [False, True])
def test_a_dimple_or_a_bump_is_not_the_floor(height, width, bowl, tmp_path):
    x, y = CLEAN["x"], CLEAN["y"]
    beam = height * np.exp(-(y**2 + x**2) / (2 * (width / (1 + bowl)) ** 2))
    shape = xr.Dataset({"potential": beam + ((y / 11) ** 2 + (x / 13) ** 2 if bowl else CLEAN["potential"])})
    for offset in 0, 0.25:
        (shape + offset).to_netcdf(tmp_path / "u.nc")
        trap = PotentialFile(tmp_path / "u.nc")
        assert trap.potential(0, 0) == pytest.approx(height, abs=0.01 if offset else 1e-9) or "unclear" in trap.caveat
        assert not (trap.smoothed or (trap.caveat and not bowl))


def saved_as(kind, folder):
    """The file, and the keys that it needs."""
    values, path = CLEAN["potential"].values + 0.004 * Y[:, None], folder / f"u.{kind.split()[0]}"
    matrix, keys = pd.DataFrame(values, Y, X), {}
    points = matrix.stack().rename_axis(["Y [um]", "X [um]"]).mul(NK).rename("U (nK)").reset_index()
    points[["Y [um]", "X [um]"]] *= XI
    match kind:
        case "npy":
            np.save(path, values * HZ)
            keys = {"pixel_size": f"{0.25 * XI} um", "scale": "1 Hz"}
        case "npz":
            np.savez(path, U=values.T, x=np.meshgrid(X, Y, indexing="ij")[0], y=np.meshgrid(X, Y, indexing="ij")[1])
        case "png":
            Image.fromarray(np.round((values[::-1] + 0.1) / 6 * 65535).astype("uint16")).save(path)
            keys = {"pixel_size": 0.25, "scale": f"{6 * NK} nK"}
        case "csv bare":
            np.savetxt(path, values, delimiter=",")
            keys = {"pixel_size": 0.25}
        case "csv German":
            path.write_text("Potential für die Falle;;\r\n\r\n" + matrix.to_csv(sep=";", decimal=","), "cp1252")
        case "csv Unicode":
            path.write_text(matrix.to_csv(sep="\t"), "utf-16")
        case "csv points":
            points.to_csv(path, index=False, decimal=",")
    return path, keys


@pytest.mark.parametrize("kind", ["npy", "npz", "png", "csv bare", "csv German", "csv Unicode", "csv points"])
def test_other_formats(kind, tmp_path):
    path, keys = saved_as(kind, tmp_path)
    x, y = np.array([[0, 10, -13, 3, 0], [8, -3, 2, -10.5, -8]])
    trap = PotentialFile(path, xi_um=XI, time_ms=0.171815, **keys)
    assert trap.potential(x, y) == pytest.approx(clean_trap(x, y) + 0.004 * y, abs=3e-3)


@pytest.mark.parametrize(
    ("base", "dataset", "keys", "words"),
    [
        (A, times(CLEAN, HZ, "Hz"), {}, ["in Hz", "laboratory"]),
        (A, in_um(CLEAN), {}, ["in um", "laboratory"]),
        (B, times(CLEAN, HZ, "Hz"), {"potential_units": "nK"}, ["disagrees"]),
        (B, times(CLEAN, 1, "volts"), {}, ["'volts'", "trap.potential_units"]),
        (B, times(CLEAN, 1, "counts"), {}, ["'counts'"]),
        (A, CLEAN.where((CLEAN["x"] != 3) | (CLEAN["y"] != -2), 9.96921e36), {}, ["fill value", "(3, -2)"]),
        (A, CLEAN.where((CLEAN["x"] != 3) | (CLEAN["y"] != -2), -9999), {}, ["-9999", "(3, -2)"]),
        (A, CLEAN.assign_coords(x=X + 24, y=Y + 21), {}, ["trap.centre", "(24, 21)", "centre: auto"]),
        (A, CLEAN.assign_coords(x=X * 1e-6, y=Y * 1e-6), {}, ["trap.coordinate_units"]),
        (A, CLEAN.expand_dims(z=[0, 1]), {}, ["one plane"]),
    ],
)
def test_refusals(base, dataset, keys, words, tmp_path):
    with pytest.raises(ConfigError) as refusal:
        case_of(entry(base, tmp_path / "u.nc", dataset, **keys))
    assert [word for word in words if word not in str(refusal.value)] == [], str(refusal.value)


def test_a_title_that_names_a_unit_and_a_coloured_image_are_not_guessed_at(tmp_path):
    (tmp_path / "u.csv").write_text("Potential in nK\n" + CLEAN["potential"].to_pandas().to_csv())
    Image.new("RGB", (40, 40), "red").save(tmp_path / "u.png")
    for name, words in ("u.csv", "speaks of 'nK'"), ("u.png", "colour"):
        with pytest.raises(GeometryError, match=words):
            PotentialFile(tmp_path / name)


def test_a_unit_may_have_a_size_of_its_own(tmp_path):
    x = np.linspace(-22, 22, 89)
    np.save(tmp_path / "trap.npy", 9 * clean_trap(x, x[10:-10, None]))
    sodium = {"species": "Na23", "axial_frequency": "1 kHz", "density": "100 /um^2", "rabi_frequency": "4 Hz"}
    trap = {"shape": "file", "path": str(tmp_path / "trap.npy"), "pixel_size": "0.4 um"}
    sized, plain = {"potential_units": "100 Hz"}, {"scale": "100 Hz"}
    ours, theirs = (case_of({"laboratory": sodium, "trap": trap | keys}).setup.geometry for keys in (sized, plain))
    assert ours.potential(20, 0) == pytest.approx(theirs.potential(20, 0))
