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
_WHITE_8_BITS = 255
_WHITE_16_BITS = 65535
# The tag of a TIFF or of EXIF data that says how to turn the image, and its value for one that needs no turning.
_ORIENTATION_TAG = 274
_UPRIGHT = 1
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
    """An image as it is stored.

    Attributes:
        samples: on (row, column, channel).
        white: the value of full brightness.
        kind: the format in words, such as "a PNG image".
        has_alpha: whether the last channel is the opacity.
        is_inverted: whether 0 stands for white, and `white` for black.
        orientation: the value of its orientation tag.
    """

    samples: np.ndarray
    white: int
    kind: str
    has_alpha: bool = False
    is_inverted: bool = False
    orientation: int = _UPRIGHT


def _decode(image: Any, content: bytes) -> tuple[np.ndarray, int]:
    """The samples of an `image` that Pillow has opened from these bytes, and the value of white."""
    if image.format == "PNG" and content[_PNG_DEPTH_AT] == 16:
        # Pillow drops the low byte of a PNG with several channels.
        from imagecodecs import png_decode

        return png_decode(content), _WHITE_16_BITS
    # Pillow's modes I, F and L have one channel: of integers, of floats and of bytes.
    if image.mode.startswith("I"):
        return np.asarray(image), _WHITE_16_BITS
    if image.mode == "F":
        return np.asarray(image), 1
    if image.mode == "L" and "transparency" not in image.info:
        return np.asarray(image), _WHITE_8_BITS
    return np.asarray(image.convert("RGBA")), _WHITE_8_BITS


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
        orientation = image.getexif().get(_ORIENTATION_TAG, _UPRIGHT)
        if image.format == "TIFF":
            # Pillow turns a TIFF as it loads it.
            orientation = _UPRIGHT
        samples, white = _decode(image, content)
        kind = f"a {image.format} image"
    samples = np.atleast_3d(samples)
    # Grey with alpha has two channels, and colour with alpha has four.
    has_alpha = samples.shape[-1] in (2, 4)
    return Pixels(samples, white, kind, has_alpha=has_alpha, orientation=orientation)


def _only_page(tiff: Any) -> Any:
    """A TIFF's one picture, apart from any thumbnails of it."""
    pages = [page for page in tiff.pages if not page.is_reduced]
    if not pages:
        pages = list(tiff.pages)
    if not pages:
        raise UnreadableError("holds no image; save it again")
    page = pages[0]
    # A stack may list only its first frame as a page.
    if len(pages) > 1 or page.imagedepth > 1 or any(series.size > page.size for series in tiff.series):
        raise UnreadableError("has several frames; save one of them")
    return page


def _palette(colours: np.ndarray) -> tuple[np.ndarray, int]:
    """A TIFF's palette on (index, channel), and its white. Many programs use only the low or only the high byte."""
    if colours.max() <= _WHITE_8_BITS:
        return colours.T, _WHITE_8_BITS
    high_bytes, low_bytes = np.divmod(colours.T, 256)
    if not low_bytes.any():
        return high_bytes, _WHITE_8_BITS
    return colours.T, _WHITE_16_BITS


def _white(samples: np.ndarray, bits: Any) -> int:
    """The value of full brightness in a TIFF. `bits` is the depth of its channels, or a tuple if they differ."""
    if samples.dtype.kind == "f":
        return 1
    if samples.dtype.kind == "i":
        return 2 ** (bits - 1) - 1
    if samples.dtype.kind not in "ub":
        raise UnreadableError("has values that are not real numbers")
    if isinstance(bits, int):
        return 2**bits - 1
    # tifffile widens channels of unequal depth to whole bytes.
    return int(np.iinfo(samples.dtype).max)


def _colour_model(page: Any) -> Any:
    """How to interpret the samples that tifffile gives for a page, as one of its PHOTOMETRIC values."""
    from tifffile import COMPRESSION, PHOTOMETRIC

    model = page.photometric
    if model == PHOTOMETRIC.YCBCR and page.compression == COMPRESSION.JPEG:
        # The JPEG decoder converts the colours itself.
        return PHOTOMETRIC.RGB
    if model == PHOTOMETRIC.MINISWHITE and "PhotometricInterpretation" not in page.tags and page.bitspersample > 8:
        # The tag is missing, and a camera's counts rise with the light.
        return PHOTOMETRIC.MINISBLACK
    return model


def _page_samples(page: Any) -> np.ndarray:
    """A TIFF page's samples on (row, column, channel). A page with gaps is refused."""
    if not all(page.databytecounts):
        raise UnreadableError("has parts that were never written; save it again")
    samples = page.asarray()
    if "GDAL_NODATA" in page.tags and (samples == page.nodata).any():
        raise UnreadableError(f"has pixels of {page.nodata}, which it declares to be gaps; give each a value")
    if page.axes.startswith("S"):
        # The channels are stored one after the other.
        samples = np.moveaxis(samples, 0, -1)
    return np.atleast_3d(samples)


def _first_channels(samples: np.ndarray, count: int) -> np.ndarray:
    """The first `count` channels. Any others must be the same at every pixel, so that nothing is lost."""
    spare = samples[..., count:]
    if (spare != spare[:1, :1]).any():
        raise UnreadableError("has several channels; save one of them")
    return samples[..., :count]


def _from_tiff(path: str) -> Pixels:
    from tifffile import EXTRASAMPLE, PHOTOMETRIC, TiffFile

    with TiffFile(path) as tiff:
        page = _only_page(tiff)
        model = _colour_model(page)
        if model not in (PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.RGB, PHOTOMETRIC.PALETTE):
            if page.bitspersample != 8:
                raise UnreadableError(f"has the colour model {PHOTOMETRIC(model).name}; save it in plain grey")
            # Pillow knows the colour models of printers and video.
            return _from_pillow(path)
        samples = _page_samples(page)
        orientation = int(page.tags.valueof(_ORIENTATION_TAG, _UPRIGHT))
        colours = page.colormap

    white = _white(samples, page.bitspersample)
    extra_channels = page.extrasamples
    has_alpha = len(extra_channels) > 0 and extra_channels[0] in (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)
    channels = 3 if model == PHOTOMETRIC.RGB else 1
    if has_alpha:
        channels += 1
    samples = _first_channels(samples, channels)

    if model == PHOTOMETRIC.PALETTE:
        if has_alpha:
            _refuse_transparency(samples[..., 1], white)
            has_alpha = False
        palette, white = _palette(colours)
        indices = samples[..., 0].astype(np.intp)
        samples = palette[indices]
    is_inverted = model == PHOTOMETRIC.MINISWHITE
    return Pixels(samples, white, "a TIFF image", has_alpha, is_inverted, orientation)


def _refuse_transparency(alpha: np.ndarray, opaque: int) -> None:
    if alpha.min() < opaque:
        raise UnreadableError("has transparency, which could stand for any potential; save it in plain grey")


def _upright(samples: np.ndarray, orientation: int) -> np.ndarray:
    swapped, reversed_axes = _ORIENTATIONS.get(orientation, _ORIENTATIONS[_UPRIGHT])
    if swapped:
        samples = samples.swapaxes(0, 1)
    return np.flip(samples, reversed_axes)


def _shares_of_white(samples: np.ndarray, pixels: Pixels) -> Real:
    """The brightness of some rows of the image, from 0 to 1. Their `samples` are grey, or red, green and blue."""
    levels = samples.astype(float)
    if pixels.is_inverted:
        levels = pixels.white - levels
    shares = levels / pixels.white
    if shares.shape[-1] == 3:
        red, green, blue = np.moveaxis(shares, -1, 0)
        if max(np.abs(red - green).max(), np.abs(green - blue).max(), np.abs(blue - red).max()) > _GREY:
            raise UnreadableError("has colour, which could stand for any potential; save it in plain grey")
    elif pixels.has_alpha or (samples.dtype.kind in "ub" and pixels.white <= _WHITE_8_BITS):
        # The mean of three equal colours may differ from each in its last bit. The digests in the names of stored
        # jobs come from that mean, so such a grey must go through it too.
        shares = np.repeat(shares, 3, axis=-1)
    return shares.mean(axis=-1)


def _reading(pixels: Pixels, values: Real) -> Reading:
    if pixels.is_inverted:
        black = pixels.white
        white = 0
    else:
        black = 0
        white = pixels.white
    least = float(values.min())
    most = float(values.max())
    taken = f"{pixels.kind}, in which {black} is black and {white} white"
    taken += f"; it runs from {least:.3g} to {most:.3g} of white"

    axes = "as the image looks, with the greatest y on top"
    if pixels.orientation != _UPRIGHT and pixels.orientation in _ORIENTATIONS:
        axes += ", once it is turned as its orientation tag says"

    if pixels.white > 1 and most - least < _DARK:
        doubt = f"its greys span only {most - least:.2g} of white, and trap.scale is the potential of white, {white}"
        return Reading(taken, axes, (doubt,))
    return Reading(taken, axes)


def read_image(path: str, choices: Choices) -> Content:
    """An image's brightness as shares of white, on (y, x). It has no coordinates."""
    if choices.axes == "xy":
        raise GeometryError("axes", "an image is read as it looks, with x to the right; leave this out, and turn it")
    with Path(path).open("rb") as file:
        is_tiff = file.read(4) in _TIFF_STARTS
    pixels = _from_tiff(path) if is_tiff else _from_pillow(path)

    # An image starts with its top row, but a table with its lowest y.
    samples = np.flipud(_upright(pixels.samples, pixels.orientation))
    if pixels.has_alpha:
        _refuse_transparency(samples[..., -1], pixels.white)
        samples = samples[..., :-1]

    height, width, _ = samples.shape
    values = np.empty((height, width))
    for rows in strips(height):
        values[rows] = _shares_of_white(samples[rows], pixels)
    return Content(values, _reading(pixels, values), is_image=True)
