"""A file's numbers land at the right x and y, and each of its lines is read, named as a note, or refused."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from support import clean_trap
from vmsim.geometry import GeometryError, PotentialFile
from vmsim.geometry.potential_file import read_scaled
from vmsim.geometry.shapes import geometry_from
from vmsim.sweep.plan.forecast import forecast
from vmsim.sweep.plan.layout import Layout
from vmsim.sweep.plan.sweeps import resolve_sweep
from vmsim.sweep.stages.report.page import overview

X, Y = np.arange(8) - 3.5, 2 * np.arange(8) - 7.0
VALUES = np.random.default_rng(0).random((8, 8)).round(4)
MATRIX = pd.DataFrame(VALUES, Y, X)
POINTS = MATRIX.rename_axis(index="y", columns="x").stack().rename("U").reset_index()[["x", "y", "U"]]
BARE = MATRIX.to_csv(header=False, index=False).splitlines()


def read(path, **keys):
    return read_scaled(str(path), keys)


def read_text(text, folder, **keys):
    (folder / "u.csv").write_text(text if isinstance(text, str) else "\n".join(text), encoding="utf-8")
    return read(folder / "u.csv", **keys)


def write_netcdf(path, stored, dimensions=("y", "x"), fill_value=None, **attributes):
    with netCDF4.Dataset(path, "w") as dataset:
        for name in dimensions:
            dataset.createDimension(name, 8)
        variable = dataset.createVariable("potential", stored.dtype, dimensions, fill_value=fill_value)
        variable[:] = stored
        variable.setncatts(attributes)
    return path


@pytest.mark.parametrize("kind", ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8"])
def test_an_integer_is_a_gap_only_if_the_file_says_so(kind, tmp_path):
    fill = netCDF4.default_fillvals[kind]
    stored = (100 * VALUES).astype(kind)
    stored[0] = fill
    path = tmp_path / "u.nc"
    found = read(write_netcdf(path, stored), pixel_size=1)
    assert np.array_equal(found.table.values, stored.astype(float))
    # netCDF takes no byte for a gap.
    if stored.itemsize > 1:
        assert f"holds {fill} at 8 points" in found.reading.doubts[0]
    packed = read(write_netcdf(path, stored, scale_factor=0.5, add_offset=2.0), pixel_size=1)
    assert np.array_equal(packed.table.values, stored * 0.5 + 2)
    for declared in (
        {"fill_value": fill},
        {"missing_value": stored[0, 0]},
        {"missing_value": stored[3, 3]},
        {"valid_range": np.array([0, 100], kind)},
    ):
        with pytest.raises(GeometryError, match="a fill value"):
            read(write_netcdf(path, stored, **declared), pixel_size=1)


def test_a_float_that_was_never_written_is_a_gap(tmp_path):
    stored = np.where(VALUES > 0.9, netCDF4.default_fillvals["f8"], VALUES)
    with pytest.raises(GeometryError, match="a fill value"):
        read(write_netcdf(tmp_path / "u.nc", stored), pixel_size=1)


def saved_on_x_and_y(kind, folder):
    path = folder / f"u.{kind.split()[0]}"
    match kind:
        case "npy":
            np.save(path, VALUES.T)
        case "npz":
            np.savez(path, potential=VALUES.T)
        case "npz with coordinates":
            np.savez(path, potential=VALUES.T, x=X, y=Y)
        case "nc":
            write_netcdf(path, VALUES.T, ("dim_0", "dim_1"))
        case "csv":
            np.savetxt(path, VALUES.T, delimiter=",")
        case "csv with coordinates":
            MATRIX.T.to_csv(path)
    return path, {} if "coordinates" in kind else {"pixel_size": 1}


@pytest.mark.parametrize("kind", ["npy", "npz", "npz with coordinates", "nc", "csv", "csv with coordinates"])
def test_an_order_of_axes_that_is_assumed_is_told_and_has_a_key(kind, tmp_path):
    path, keys = saved_on_x_and_y(kind, tmp_path)
    assumed = read(path, **keys)
    assert np.array_equal(assumed.table.values, VALUES.T)
    assert "taken to be on (y, x)" in assumed.reading.axes
    assert "axes: [x, y]" in assumed.reading.doubts[0]
    for axes in ("x", "y"), "xy", "(x, y)":
        found = read(path, axes=axes, **keys)
        assert np.array_equal(found.table.values, VALUES)
        assert not found.reading.doubts
    if not keys:
        assert np.array_equal(found.table.y, Y)


@pytest.mark.parametrize("dimensions", [("x", "y"), ("nx", "ny"), ("dim_0", "y")])
def test_an_order_that_the_file_states_is_followed(dimensions, tmp_path):
    path = write_netcdf(tmp_path / "u.nc", VALUES.T, dimensions)
    found = read(path, pixel_size=1)
    assert np.array_equal(found.table.values, VALUES)
    assert not found.reading.doubts
    with pytest.raises(GeometryError, match=r"axes: .*disagrees with the file"):
        read(path, pixel_size=1, axes="yx")
    with pytest.raises(GeometryError, match="no order of axes"):
        read(path, pixel_size=1, axes="rows")


@pytest.mark.parametrize(
    ("corner", "rows"), [("x", "x"), ("X", "x"), ("x\\y", "x"), ("x_pos", "x"), ("y", "y"), ("y\\x", "y"), ("U", "y")]
)
def test_a_corner_heads_the_first_column(corner, rows, tmp_path):
    found = read_text((MATRIX.T if rows == "x" else MATRIX).to_csv(index_label=corner), tmp_path)
    assert np.array_equal(found.table.values, VALUES)
    assert np.array_equal(found.table.y, Y)
    assert f"on ({rows}, " in found.reading.axes


@pytest.mark.parametrize("corner", ["x/y", "x →", "x"])
def test_the_key_decides_what_a_corner_leaves_open(corner, tmp_path):
    text = MATRIX.to_csv(index_label=corner)
    if corner != "x":
        with pytest.raises(GeometryError, match=r"axes: .*either way"):
            read_text(text, tmp_path)
    assert np.array_equal(read_text(text, tmp_path, axes=("y", "x")).table.values, VALUES)


def with_cell(line, column, cell):
    cells = line.split(",")
    cells[column] = cell
    return ",".join(cells)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([*BARE, "0.1,0.2,0.3"], "line 9"),
        ([*BARE, "0.1"], "line 9"),
        ([*BARE, ",".join(["#####"] * 8)], "line 9"),
        (["0.1,0.2,0.3", *BARE], "line 1"),
        ([*BARE, ",".join(["#REF!"] * 8)], "line 9"),
        ([",".join(["#N/A"] * 8), *BARE], "line 1"),
        ([*BARE, ",".join(["0.5 Hz"] * 8)], "line 9"),
        ([*BARE, ",".join(["--"] * 8)], "line 9"),
        ([*BARE, "mean," + BARE[0]], "line 9"),
        ([with_cell(BARE[0], 0, "#ÜBERLAUF!"), *BARE[1:]], "line 1, column 1"),
        ([*BARE[:-1], with_cell(BARE[-1], 0, "#ERROR")], "line 8, column 1"),
        ([",".join(["null"] * 8), *BARE], "line 1"),
        ([with_cell(BARE[0], 0, "#REF!"), *BARE[1:]], "line 1, column 1"),
        (["Title", "", *BARE[:3], with_cell(BARE[3], 2, "2O"), *BARE[4:]], "'2O' in line 6, column 3"),
        ([*BARE[:-1], with_cell(BARE[-1], 7, "")], "an empty cell in line 8"),
        ([*BARE[:-1], with_cell(BARE[-1], 7, "5 5")], "'5 5' in line 8"),
        ([*BARE[:-1], with_cell(BARE[-1], 7, '"0,500"')], "'0,500' in line 8"),
        ([*BARE[:4], ",,,,,,,", *BARE[4:]], "empty cells in line 5"),
        ([with_cell(line, 3, "") for line in BARE], "empty cells in column 4"),
        (MATRIX.to_csv(index=False).splitlines(), "like a coordinate"),
        (MATRIX.to_csv(header=False).splitlines(), "like a coordinate"),
        (MATRIX.to_csv(index_label="0").splitlines(), "like a coordinate"),
        ([*POINTS.to_csv(index=False).splitlines(), "4.5"], "line 66"),
    ],
)
def test_a_line_that_is_partly_numbers_is_named(lines, words, tmp_path):
    with pytest.raises(GeometryError) as refusal:
        read_text(lines, tmp_path, pixel_size=1)
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["Run 12", "exposure,20", *BARE, "end"], "line 1 ('Run 12'), line 2 ('exposure,20'), line 11 ('end')"),
        (["2026-03-01,calibration", *BARE], "lines 2 to 9 are a matrix"),
        (["########", *BARE, "## 2 shots", "########"], "lines 2 to 9"),
        (["8,8", *BARE], "line 1 ('8,8')"),
        ([*BARE[:4], "# 1,2,3,4,5,6,7,8", *BARE[4:]], "line 5"),
        ([f",{line},," for line in BARE], "lines 1 to 8"),
        (pd.DataFrame(VALUES).to_csv(index=False).splitlines(), "numbers its columns"),
        (pd.DataFrame(VALUES, columns=range(1, 9)).to_csv(index=False).splitlines(), "numbers its columns"),
        (pd.DataFrame(VALUES, range(1, 9), [f"V{n}" for n in range(1, 9)]).to_csv().splitlines(), "numbers its rows"),
    ],
)
def test_what_is_not_part_of_a_matrix_is_told(lines, words, tmp_path):
    found = read_text(lines, tmp_path, pixel_size=1)
    assert np.array_equal(found.table.values, VALUES)
    assert words in found.reading.taken


@pytest.mark.parametrize(
    "text",
    [
        POINTS.to_csv(),
        POINTS.to_csv(index=False, header=False),
        "# " + POINTS.to_csv(index=False, sep=" "),
        POINTS.to_csv(index=False, sep=";", decimal=","),
        POINTS.to_csv(index=False).replace("x,y,U\n", "x,y,U\nxi,xi,mu\n"),
        POINTS.assign(shot="a").to_csv(index=False),
        POINTS.rename(columns={"U": "potential"}).assign(z=0, error=0.1, count=3).to_csv(index=False),
        MATRIX.to_csv(sep="\t", index_label=False),
    ],
)
def test_a_table_with_coordinates(text, tmp_path):
    found = read_text(text, tmp_path, variable="U" if "shot" in text else None)
    for part, wanted in zip(found.table, (X, Y, VALUES), strict=True):
        assert np.array_equal(part, wanted)


@pytest.mark.parametrize("mark", [",", "."])
def test_a_mark_that_may_part_thousands_is_asked_about(mark, tmp_path):
    whole = (2000 * VALUES).round()
    lines = [";".join(f"{value:,.0f}".replace(",", mark) for value in row) for row in whole]
    with pytest.raises(GeometryError, match=r"decimal: .*may be"):
        read_text(lines, tmp_path, pixel_size=1)
    found = read_text(lines, tmp_path, pixel_size=1, decimal="point" if mark == "," else "comma")
    assert np.array_equal(found.table.values, whole)
    by_its_sign = read_text(lines, tmp_path, pixel_size=1, decimal="." if mark == "," else ",")
    assert np.array_equal(by_its_sign.table.values, whole)
    with pytest.raises(GeometryError, match=r"decimal: .*no decimal mark"):
        read_text(lines, tmp_path, pixel_size=1, decimal=";")


def test_the_check_and_the_overview_say_how_a_file_was_read(tmp_path):
    x = np.arange(-22, 22.1, 0.5)
    oval = xr.DataArray(clean_trap(x, x[:, None]), {"y": x, "x": x})
    path = tmp_path / "u.csv"
    path.write_text("<Run 12>\n" + oval.T.to_pandas().to_csv())
    trap = {"shape": "file", "path": str(path)}
    cases = {"corner": {"nu": 0.01, "trap": trap}, "key": {"nu": 0.01, "trap": trap | {"axes": ["y", "x"]}}}
    sweep = resolve_sweep({"cases": cases, "models": []})
    by_corner, by_key = (case.setup.geometry for case in sweep.cases.values())
    assert by_corner.span == pytest.approx((28.4, 22.7), abs=0.05)
    assert by_key.span == by_corner.span[::-1]
    assert geometry_from(by_key.settings) == by_key

    contents = Layout(sweep).contents
    missing = dict.fromkeys((path for files in contents.cases for path in files.paths), "")
    page, _ = overview(contents, sweep.warnings, missing)
    for text in forecast(sweep), page:
        assert "taken to be on (x, y), since its corner says" in text
        assert "on (y, x), as trap.axes says" in text
        assert "lines 2 to 91 are a matrix" in text
    assert "&lt;Run 12&gt;" in page

    # Release 0.3.0 read the file on (y, x), under this digest.
    assert by_key.digest == "057d9732ceee36f6"
    with pytest.raises(GeometryError, match="misread"):
        PotentialFile(path, digest=by_key.digest)
