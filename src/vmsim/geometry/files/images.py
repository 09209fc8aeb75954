"""A potential in a greyscale image, in shares of white. Its top row has the greatest y."""

import io
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim.geometry.base import GeometryError
from vmsim.geometry.files.content import Choices, Content, Reading, UnreadableError
from vmsim.geometry.files.strips import strips

_TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
# A PNG has its bits per sample in this byte.
_PNG_DEPTH_AT = 24
_ORIENTATION_TAG = 274
# For each value of that tag: whether to swap the rows with the columns, and which axes to reverse after that.
_ORIENTATIONS = {
    1: (False, ()),
    2: (False, (1,)),
    3: (False, (0, 1)),
    4: (False, (0,)),
    5: (True, ()),
    6: (True, (1,)),
    7: (True, (0, 1)),
    8: (True, (0,)),
}
# A grey pixel's red, green and blue differ by less than this share of white.
_GREY = 0.02
# An image whose greys span less than this share of white may come from a camera with fewer bits than its file.
_DARK = 0.07


class Pixels(NamedTuple):
    """An image's `samples` as they are stored, on (row, column, channel). `white` is the value of full brightness."""

    samples: np.ndarray
    white: int
    kind: str
    has_alpha: bool = False
    is_inverted: bool = False
    orientation: int = 1


def _from_pillow(path: str) -> Pixels:
    from PIL import Image, UnidentifiedImageError

    content = Path(path).read_bytes()
    # Given a path, Pillow maps an uncompressed TIFF into memory, and then misreads one that is to be turned.
    try:
        image = Image.open(io.BytesIO(content))
    except UnidentifiedImageError:
        raise UnreadableError("holds no image of a known kind; save it as a PNG or a TIFF") from None
    with image:
        if getattr(image, "n_frames", 1) > 1:
            raise UnreadableError("has several frames; save one of them")
        orientation = image.getexif().get(_ORIENTATION_TAG, 1)
        if image.format == "TIFF":
            # Pillow turns a TIFF as it loads it.
            orientation = 1
        if image.format == "PNG" and content[_PNG_DEPTH_AT] == 16:
            # Pillow drops the low byte of a PNG with several channels.
            from imagecodecs import png_decode

            samples, white = png_decode(content), 65535
        elif image.mode.startswith("I"):
            samples, white = np.asarray(image), 65535
        elif image.mode == "F":
            samples, white = np.asarray(image), 1
        elif image.mode == "L" and "transparency" not in image.info:
            samples, white = np.asarray(image), 255
        else:
            samples, white = np.asarray(image.convert("RGBA")), 255
        kind = f"a {image.format} image"
    samples = np.atleast_3d(samples)
    return Pixels(samples, white, kind, has_alpha=samples.shape[-1] in (2, 4), orientation=orientation)


def _only_page(tiff: Any) -> Any:
    """A TIFF's one picture, apart from any thumbnails of it."""
    pages = [page for page in tiff.pages if not page.is_reduced] or list(tiff.pages)
    if not pages:
        raise UnreadableError("holds no image; save it again")
    page = pages[0]
    # A stack may list only its first frame as a page.
    if len(pages) > 1 or page.imagedepth > 1 or max(series.size for series in tiff.series) > page.size:
        raise UnreadableError("has several frames; save one of them")
    return page


def _palette(colours: np.ndarray) -> tuple[np.ndarray, int]:
    """A TIFF's palette on (index, channel), and its white. Many programs put 8 of its 16 bits to use."""
    if colours.max() <= 255:
        return colours.T, 255
    if not (colours % 256).any():
        return colours.T // 256, 255
    return colours.T, 65535


def _white(samples: np.ndarray, bits: Any) -> int:
    if samples.dtype.kind == "f":
        return 1
    if samples.dtype.kind == "i":
        return 2 ** (bits - 1) - 1
    if samples.dtype.kind not in "ub":
        raise UnreadableError("has values that are not real numbers")
    # tifffile widens channels of unequal depth to whole bytes.
    return 2**bits - 1 if isinstance(bits, int) else int(np.iinfo(samples.dtype).max)


def _from_tiff(path: str) -> Pixels:
    from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, TiffFile

    with TiffFile(path) as tiff:
        page = _only_page(tiff)
        model = page.photometric
        if model == PHOTOMETRIC.YCBCR and page.compression == COMPRESSION.JPEG:
            model = PHOTOMETRIC.RGB
        if model == PHOTOMETRIC.MINISWHITE and "PhotometricInterpretation" not in page.tags and page.bitspersample > 8:
            # The tag is missing, and a camera's counts rise with the light.
            model = PHOTOMETRIC.MINISBLACK
        if model not in (PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.RGB, PHOTOMETRIC.PALETTE):
            if page.bitspersample != 8:
                raise UnreadableError(f"has the colour model {PHOTOMETRIC(model).name}; save it in plain grey")
            # Pillow knows the colour models of printers and video.
            return _from_pillow(path)
        if not all(page.databytecounts):
            raise UnreadableError("has parts that were never written; save it again")
        samples = page.asarray()
        orientation = int(page.tags.valueof(_ORIENTATION_TAG, 1))
        if "GDAL_NODATA" in page.tags and (samples == page.nodata).any():
            raise UnreadableError(f"has pixels of {page.nodata}, which it declares to be gaps; give each a value")
        colours = page.colormap
    if page.axes.startswith("S"):
        samples = np.moveaxis(samples, 0, -1)
    samples = np.atleast_3d(samples)
    white = _white(samples, page.bitspersample)
    has_alpha = page.extrasamples[:1] in ((EXTRASAMPLE.ASSOCALPHA,), (EXTRASAMPLE.UNASSALPHA,))
    channels = (3 if model == PHOTOMETRIC.RGB else 1) + has_alpha
    spare = samples[..., channels:]
    if (spare != spare[:1, :1]).any():
        raise UnreadableError("has several channels; save one of them")
    samples = samples[..., :channels]
    if model == PHOTOMETRIC.PALETTE:
        if has_alpha:
            _refuse_transparency(samples[..., 1], white)
            has_alpha = False
        palette, white = _palette(colours)
        samples = palette[samples[..., 0].astype(np.intp)]
    return Pixels(samples, white, "a TIFF image", has_alpha, model == PHOTOMETRIC.MINISWHITE, orientation)


def _refuse_transparency(alpha: np.ndarray, opaque: int) -> None:
    if alpha.min() < opaque:
        raise UnreadableError("has transparency, which could stand for any potential; save it in plain grey")


def _upright(samples: np.ndarray, orientation: int) -> np.ndarray:
    swapped, reversed_axes = _ORIENTATIONS.get(orientation, _ORIENTATIONS[1])
    if swapped:
        samples = samples.swapaxes(0, 1)
    return np.flip(samples, reversed_axes)


def _shares_of_white(samples: np.ndarray, pixels: Pixels) -> Real:
    """Of some rows of grey, or of red, green and blue."""
    levels = samples.astype(float)
    if pixels.is_inverted:
        levels = pixels.white - levels
    shares = levels / pixels.white
    if shares.shape[-1] == 3:
        red, green, blue = np.moveaxis(shares, -1, 0)
        if max(np.abs(red - green).max(), np.abs(green - blue).max(), np.abs(blue - red).max()) > _GREY:
            raise UnreadableError("has colour, which could stand for any potential; save it in plain grey")
    elif pixels.has_alpha or (samples.dtype.kind in "ub" and pixels.white <= 255):
        # Such a grey counts as three equal colours. Their mean rounds the last digit, which enters a job's name.
        shares = np.repeat(shares, 3, axis=-1)
    return shares.mean(axis=-1)


def _reading(pixels: Pixels, values: Real) -> Reading:
    black, white = (pixels.white, 0) if pixels.is_inverted else (0, pixels.white)
    least, most = float(values.min()), float(values.max())
    taken = f"{pixels.kind}, in which {black} is black and {white} white"
    taken += f"; it runs from {least:.3g} to {most:.3g} of white"
    axes = "as the image looks, with the greatest y on top"
    if pixels.orientation != 1 and pixels.orientation in _ORIENTATIONS:
        axes += ", once it is turned as its orientation tag says"
    if pixels.white > 1 and most - least < _DARK:
        doubt = f"its greys span only {most - least:.2g} of white, and trap.scale is the potential of white, {white}"
        return Reading(taken, axes, (doubt,))
    return Reading(taken, axes)


def read_image(path: str, choices: Choices) -> Content:
    if choices.axes == "xy":
        raise GeometryError("axes", "an image is read as it looks, with x to the right; leave this out, and turn it")
    with Path(path).open("rb") as file:
        is_tiff = file.read(4) in _TIFF_STARTS
    pixels = _from_tiff(path) if is_tiff else _from_pillow(path)
    samples = _upright(pixels.samples, pixels.orientation)[::-1]
    if pixels.has_alpha:
        _refuse_transparency(samples[..., -1], pixels.white)
        samples = samples[..., :-1]
    values = np.empty(samples.shape[:2])
    for rows in strips(len(values)):
        values[rows] = _shares_of_white(samples[rows], pixels)
    return Content(values, _reading(pixels, values), is_image=True)
