"""What a file holds, as it holds it: netCDF, NumPy's two formats, CSV, or a greyscale image."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim._support.netcdf import open_netcdf
from vmsim._support.sheets import name_and_unit, read_sheet
from vmsim._support.units import Kind, is_of_kind


class Axis(NamedTuple):
    values: Real | None = None
    units: str = ""


class Content(NamedTuple):
    """`values` are on (y, x). `hints` are words of the file that may name a unit, or may not."""

    values: Real
    x: Axis = Axis()
    y: Axis = Axis()
    units: str = ""
    hints: tuple[str, ...] = ()
    is_image: bool = False


def _real(values: Any) -> Real:
    if np.asarray(values).dtype.kind not in "fiub":
        raise ValueError("has values that are not real numbers")
    return np.ma.filled(np.ma.asarray(values).astype(float), np.nan)


def _plane(values: Any) -> Real:
    if (plane := _real(values).squeeze()).ndim != 2:
        raise ValueError(f"holds an array of shape {np.shape(values)}; save one plane of it, on (y, x)")
    return plane


def _named(wanted: str, names: Iterable[str]) -> str | None:
    """In any case, and with or without a unit after it."""
    names = list(names)
    alike = (name for name in names if wanted.lower() in (name.lower(), name_and_unit(name)[0].lower()))
    return (
        wanted
        if wanted in names
        else next((name for name in alike if not name.lower().endswith(("unit", "units"))), None)
    )


def _unit_in(label: str, kind: Kind) -> str:
    return unit if is_of_kind(unit := name_and_unit(label)[1], kind) else ""


def _attributes(holder: Any) -> dict[str, str]:
    return {name.lower(): str(holder.getncattr(name)).strip() for name in holder.ncattrs()}


def _marked_units(variable: Any, shared: dict[str, str], kind: Kind) -> str:
    """From its own attributes or its name, or else from the file's attributes."""
    own, name = _attributes(variable), variable.name.lower()
    marked = [own.get(key) for key in ("units", "unit")] + [shared.get(f"{name}_{key}") for key in ("units", "unit")]
    labels = (variable.name, own.get("long_name", ""), own.get("label", ""))
    common = (value for key, value in shared.items() if "unit" in key and is_of_kind(value, kind))
    return next(filter(None, [*marked, *(_unit_in(label, kind) for label in labels), *common]), "")


def _netcdf(path: str, wanted: str | None) -> Content:
    with open_netcdf(path) as dataset:
        if (name := _named(wanted or "potential", dataset.variables)) is None:
            planes = [key for key, variable in dataset.variables.items() if variable.ndim > 1]
            mend = f"name one of {', '.join(planes)} as trap.variable" if planes else "save one on (y, x)"
            raise ValueError(f"has no real variable `{wanted or 'potential'}`; {mend}")
        variable, shared = dataset[name], _attributes(dataset)
        values = _plane(variable[:])
        dimensions = [key for key, size in zip(variable.dimensions, variable.shape, strict=True) if size > 1]
        axes, letters = [], []
        for dimension in dimensions:
            along = [key for key, each in dataset.variables.items() if each.dimensions == (dimension,)]
            key = dimension if dimension in along else _named("x", along) or _named("y", along)
            axes.append(Axis(_real(dataset[key][:]), _marked_units(dataset[key], shared, "length")) if key else Axis())
            letters.append((key or dimension)[0].lower())
        if sorted(letters) != ["x", "y"] and any(axis.values is not None for axis in axes):
            raise ValueError(f"has `{name}` on {' and '.join(dimensions)}; call those coordinates x and y")
        units = _marked_units(variable, shared, "energy")
    return Content(values.T, axes[0], axes[1], units) if letters[0] == "x" else Content(values, axes[1], axes[0], units)


def _npy(path: str, _: str | None) -> Content:
    return Content(_plane(np.load(path)))


def _npz(path: str, wanted: str | None) -> Content:
    with np.load(path) as archive:
        arrays = dict(archive)
    x_name, y_name = _named("x", arrays), _named("y", arrays)
    planes = [key for key, array in arrays.items() if array.ndim > 1 and key not in (x_name, y_name)]
    if not (name := _named(wanted or "potential", planes) or (planes[0] if len(planes) == 1 and not wanted else None)):
        raise ValueError(f"has no array `{wanted or 'potential'}`; name one of {', '.join(planes)} as trap.variable")
    marks = {key.lower(): str(array.astype(str)) for key, array in arrays.items() if "unit" in key.lower()}

    def units(key: str, kind: Kind) -> str:
        own = marks.get(f"{key.lower()}_units") or marks.get(f"{key.lower()}_unit") or _unit_in(key, kind)
        return own or next((mark for mark in marks.values() if is_of_kind(mark, kind)), "")

    values, hints = _plane(arrays[name]), tuple(marks.values())
    if not (x_name and y_name):
        return Content(values, units=units(name, "energy"), hints=hints)
    x, y = (_real(arrays[key]).squeeze() for key in (x_name, y_name))
    x_first = (np.ptp(x[0]) == 0) if x.ndim == 2 else values.shape != (y.size, x.size)
    if x.ndim == y.ndim == 2:
        x, y = (x[:, 0], y[0]) if x_first else (x[0], y[:, 0])
    axes = Axis(x, units(x_name, "length")), Axis(y, units(y_name, "length"))
    return Content(values.T if x_first else values, *axes, units(name, "energy"), hints)


def _from_columns(header: list[str], numbers: Real, wanted: str | None) -> Content:
    """A row for each point."""
    header = header or ["x", "y", "potential", *[""] * (numbers.shape[1] - 3)]
    x_name, y_name = _named("x", header), _named("y", header)
    others = [label for label in header if label and label not in (x_name, y_name) and not _named("z", [label])]
    name = _named(wanted or "potential", others) or (others[0] if len(others) == 1 and not wanted else None)
    if not (x_name and y_name and name):
        raise ValueError(f"has the columns {', '.join(header)}; call them x, y and potential, or give trap.variable")
    (x, columns), (y, rows) = (
        np.unique(numbers[:, header.index(key)], return_inverse=True) for key in (x_name, y_name)
    )
    if not len(numbers) == len(x) * len(y) == len(set(zip(rows.tolist(), columns.tolist(), strict=True))):
        raise ValueError(f"has {len(numbers):,} points, which are not a whole grid of its {len(x)} x and {len(y)} y")
    values = np.empty((len(y), len(x)))
    values[rows, columns] = numbers[:, header.index(name)]
    units = [name_and_unit(label)[1] if label != "potential" else "" for label in (x_name, y_name, name)]
    return Content(values, Axis(x, units[0]), Axis(y, units[1]), units[2])


def _csv(path: str, wanted: str | None) -> Content:
    titles, header, numbers = read_sheet(path)
    hints = tuple(word for title in titles for word in re.findall(r"(?:\bin |[(\[/] ?)([^\s()\[\],;\"\\]+)", title))
    if numbers.shape[1] < 6:
        if numbers.shape[1] < 3:
            raise ValueError("has under three columns; save a matrix, or the columns x, y and potential")
        return _from_columns(header, numbers, wanted)._replace(hints=hints)
    if np.isnan(numbers[0, 0]):
        return Content(numbers[1:, 1:], Axis(numbers[0, 1:]), Axis(numbers[1:, 0]), hints=hints)
    # A table may number its columns.
    numbered = np.array_equal(numbers[0], np.arange(numbers.shape[1]))
    return Content(numbers[int(numbered) :], hints=hints)


def _image(path: str, _: str | None) -> Content:
    """As shares of white. Its top row has the greatest y."""
    from PIL import Image, ImageOps

    with Image.open(path) as opened:
        if getattr(opened, "n_frames", 1) > 1:
            raise ValueError("has several frames; save one of them")
        image = ImageOps.exif_transpose(opened)
    if image.mode.startswith("I") or image.mode == "F":
        return Content(_real(np.asarray(image))[::-1] / (1 if image.mode == "F" else 65535), is_image=True)
    pixels = np.asarray(image.convert("RGBA"), float)[::-1] / 255
    if np.ptp(pixels[..., :3], axis=-1).max() > 0.02 or pixels[..., 3].min() < 1:
        raise ValueError("has colour or transparency, which could stand for any potential; save it in plain grey")
    return Content(pixels[..., :3].mean(axis=-1), is_image=True)


_READERS: dict[str, Callable[[str, str | None], Content]] = {".npy": _npy, ".npz": _npz}
_READERS |= dict.fromkeys((".csv", ".tsv", ".txt", ".dat"), _csv)
_READERS |= dict.fromkeys((".png", ".tif", ".tiff", ".bmp", ".jpg", ".jpeg", ".pgm", ".gif"), _image)


def read_content(path: str, variable: str | None) -> Content:
    """Raises a ValueError that goes on from the file's name. A suffix that is not known stands for netCDF."""
    with Path(path).open("rb") as file:
        is_netcdf = file.read(4).startswith((b"CDF", b"\x89HDF"))
    reader = _netcdf if is_netcdf else _READERS.get(Path(path).suffix.lower(), _netcdf)
    try:
        return reader(path, variable)
    except Exception as error:  # A damaged file fails in many ways.
        if type(error) is ValueError and str(error).startswith(("has ", "holds ")):
            raise
        kinds = "netCDF, .npy, .npz, CSV or a greyscale image"
        raise ValueError(f"cannot be read ({getattr(error, 'strerror', None) or error}); save it as {kinds}") from None
