import numpy as np
import pytest
import xarray as xr
from scipy.interpolate import RectBivariateSpline, RegularGridInterpolator
from scipy.spatial import KDTree

from support import ROOT
from vmsim import Condensate
from vmsim.geometry import (
    CustomTrap,
    Disc,
    Ellipse,
    GeometryError,
    Harmonic,
    PotentialFile,
    Rectangle,
    Stadium,
    StraightChannel,
)
from vmsim.gpe import Run, RunOptions, Trap, ground_state, prepare_seed
from vmsim.gpe.domains import domain_of

WALLED = [Disc(20), Ellipse(60, 36), Ellipse(20, 50), Rectangle(44, 30), Stadium(70, 40)]
PERIMETERS = [40 * np.pi, 153.16, 115.07, 148, 60 + 40 * np.pi]


@pytest.mark.parametrize(("shape", "perimeter"), list(zip(WALLED, PERIMETERS, strict=True)))
def test_the_signed_distance_is_that_to_the_outline(shape, perimeter):
    points = np.random.default_rng(0).uniform(-40, 40, (300, 2))
    outline = shape.contour(0, np.linspace(0, 2 * np.pi, 40_000))
    assert np.abs(shape.depth(*points.T)) == pytest.approx(KDTree(outline).query(points)[0], abs=0.01)
    assert (shape.perimeter, *np.ptp(outline, axis=0)) == pytest.approx((perimeter, *shape.span), rel=1e-3)
    assert shape.potential(*outline[::999].T) == pytest.approx(2.5)


@pytest.mark.parametrize("shape", [*WALLED, Harmonic(9), Harmonic(length=90, width=64)])
def test_the_default_seeds_lie_inside(shape):
    low, high = shape.default_separations()
    assert (
        0 < low < high and high > 0.45 * min(shape.span) and shape.clearance(*np.multiply(shape.across, high / 2)) > 1
    )


@pytest.mark.parametrize(("angle", "shift"), [(0.02, 0.05), (0.8, -3)])
def test_a_function_has_only_the_symmetries_that_it_shows(angle, shift):
    oval = Ellipse(40, 24)
    turned = CustomTrap(
        lambda x, y: oval.potential(x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)),
        (60, 60),
    )
    assert turned.symmetry == (True, False, False)
    assert not any(CustomTrap(lambda x, y: ((x - shift) ** 2 + y**2) / 200, (60, 60)).symmetry)


def test_a_function_of_single_numbers_makes_a_trap():
    trap = Trap(lambda x, y: min(5.0, (x * x + y * y) / 144))
    assert (trap.geometry.span, all(trap.geometry.symmetry)) == (pytest.approx((24, 24), abs=0.05), True)


def saved(shape, path, change=lambda dataset: dataset):
    x, y = (np.linspace(-side / 2, side / 2, round(2 * side) + 1) for side in shape.box)
    change(xr.Dataset({"potential": (("y", "x"), shape.potential(*np.meshgrid(x, y)))}, {"x": x, "y": y})).to_netcdf(
        path
    )
    return PotentialFile(str(path))


def test_a_shape_saved_as_a_file_gives_the_same_orbit(tmp_path):
    shape, condensate = Stadium(40, 28), Condensate(5e-3)
    runs = [
        Run(condensate, trap, prepare_seed(condensate, trap, (0, 9)).fields)
        for trap in (Trap(shape), Trap(saved(shape, tmp_path / "u.nc")))
    ]
    built_in, from_file = (run.finish() for run in runs)
    assert (from_file.regime, from_file.period) == (built_in.regime, pytest.approx(built_in.period, rel=1e-3))
    assert len(runs[1].fields) == 1


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d.transpose("x", "y"),
        lambda d: d.isel(y=slice(None, None, -1)),
        lambda d: d.sortby("x", ascending=False),
    ],
)
def test_a_file_is_read_rightly_in_any_order(tmp_path, change):
    def tilted(dataset):
        return dataset + 0.004 * dataset["x"] + 0.002 * dataset["y"]

    plain = saved(Stadium(40, 28), tmp_path / "plain.nc", tilted)
    assert saved(Stadium(40, 28), tmp_path / "other.nc", lambda dataset: change(tilted(dataset))) == plain
    assert plain.potential(5, -3) == pytest.approx(0.014, abs=1e-6)
    assert not any(plain.symmetry) and plain != saved(Stadium(40, 28), tmp_path / "level.nc")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d.where(d["x"] != 0), "NaN at"),
        (lambda d: d.drop_vars("x"), "no coordinate x"),
        (lambda d: d.rename(potential="U"), "no real variable"),
        (lambda d: d.sel(x=slice(-19, 30)), "reaches the potential's edge"),
        (lambda d: d / 6, "reaches the potential's edge"),
        (lambda d: d.assign_coords(x=d["x"].assign_attrs(units="um")), "only one coordinate"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, change, words):
    with pytest.raises(GeometryError, match=f"(path|pixel_size|coordinate_units): .*{words}"):
        saved(Stadium(40, 28), tmp_path / "u.nc", change)


def test_a_smooth_wall_can_be_too_sharp_for_the_grid():
    with pytest.raises(ValueError, match="too sharp"):
        Trap(lambda x, y: 2.5 * (1 + np.tanh(4 * (np.hypot(x, y) - 15))))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (np.zeros((40, 40)), "pixel_size"),
        (RectBivariateSpline(*[np.arange(-20.0, 21)] * 2, np.zeros((41, 41))), "spline.ev"),
        (RegularGridInterpolator([np.arange(-20.0, 21)] * 2, np.zeros((41, 41))), "takes arrays x and y"),
        ("absent.nc", "no file absent.nc"),
        (StraightChannel(40), "Channel"),
    ],
)
def test_what_is_no_trap_is_told_what_is_wanted(given, words):
    with pytest.raises((TypeError, GeometryError), match=words):
        Trap(given)


def test_a_path_makes_a_trap(tmp_path):
    assert Trap(tmp_path / "u.nc" if (file := saved(Disc(15), tmp_path / "u.nc")) else None).geometry == file


def test_a_cloud_that_leaks_over_its_wall_is_refused():
    condensate, low = Condensate(2e-3, 0, -0.5, 1.2), Trap(Disc(15, wall_height=1.5))
    for call in ground_state, lambda *both: prepare_seed(*both, (0, 6)):
        with pytest.raises(GeometryError, match=r"wall_height: .* leaks"):
            call(condensate, low)
    assert np.abs(ground_state(condensate, Trap(Disc(15)))[:, 0]).max() < 1e-3


def test_a_longer_channel_gets_a_longer_grid_and_a_weaker_counterflow():
    assert StraightChannel(40, 200).grid_shape(0.78) == (56, 288)
    condensate, channel = Condensate(2e-3), domain_of(StraightChannel(40, 200))
    run = Run(
        condensate, channel, prepare_seed(condensate, channel, (0, 0), centre_y=8).fields, RunOptions(duration=500)
    )
    run.finish()
    speed = np.polyfit(run.linker.times, run.linker.molecule()[:, 0, 0], 1)[0]
    assert speed == pytest.approx(-np.pi / 76 * np.tan(np.pi * 8 / 38) + 2 * np.pi * 8 / (200 * 38), rel=0.03)


def test_the_manuals_new_shape_works():
    page, names = (ROOT / "docs" / "traps.md").read_text(encoding="utf-8"), {}
    exec(page.split("## Adding a shape")[1].split("```python\n")[1].split("```")[0], names)
    trap, condensate = Trap(names["Rhombus"](60, 44)), Condensate(5e-3)
    assert Run(condensate, trap, prepare_seed(condensate, trap, (0, 8)).fields).finish().regime == "clockwise"
