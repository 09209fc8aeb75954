"""Every common kind of image gives the same shares of white. Those that Pillow misreads are written byte by byte."""

import struct
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from support import clean_trap
from vmsim.geometry import GeometryError, PotentialFile
from vmsim.geometry.potential_file import read_scaled

# As it looks. It has no symmetry, and rows that fill no whole number of bytes.
SHARES = np.random.default_rng(0).random((9, 13))


def levels(white, shares=SHARES):
    return np.round(shares * white).astype(np.int64)


def looks(path):
    return read_scaled(str(path), {"pixel_size": 1, "scale": 1}).table.values[::-1]


def packed(samples, bits):
    """Each row's bytes, with the highest bit first."""
    digits = (samples.reshape(len(samples), -1, 1) >> np.arange(bits)[::-1]) & 1
    return np.packbits(digits.reshape(len(samples), -1).astype(np.uint8), axis=1)


def write_tiff(path, samples, bits, *, white_is_zero=False, signed=False, orientation=1):
    pixels = packed(samples, bits).tobytes()
    height, width = samples.shape
    tags = {256: width, 257: height, 258: bits, 259: 1, 262: int(not white_is_zero), 273: 8, 274: orientation}
    tags |= {277: 1, 278: height, 279: len(pixels), 339: 2 if signed else 1}
    pixels += bytes(len(pixels) % 2)
    entries = b"".join(struct.pack(">HHIHH", tag, 3, 1, value, 0) for tag, value in tags.items())
    start = b"MM\0*" + struct.pack(">I", 8 + len(pixels))
    path.write_bytes(start + pixels + struct.pack(">H", len(tags)) + entries + bytes(4))
    return path


def write_png(path, samples, bits, **more_chunks):
    height, width, channels = np.atleast_3d(samples).shape
    colour_type = {1: 0, 2: 4, 3: 2, 4: 6}[channels]
    rows = b"".join(b"\0" + row.tobytes() for row in packed(samples, bits))
    chunks = {"IHDR": struct.pack(">IIBBBBB", width, height, bits, colour_type, 0, 0, 0)}
    chunks |= more_chunks | {"IDAT": zlib.compress(rows), "IEND": b""}
    content = b"\x89PNG\r\n\x1a\n"
    for name, chunk in chunks.items():
        named = name.encode() + chunk
        content += struct.pack(">I", len(chunk)) + named + struct.pack(">I", zlib.crc32(named))
    path.write_bytes(content)
    return path


@pytest.mark.parametrize("white_is_zero", [False, True])
@pytest.mark.parametrize("bits", [1, 2, 4, 8, 10, 12, 14, 16, 32])
def test_a_tiffs_depth_and_its_sense(bits, white_is_zero, tmp_path):
    white = 2**bits - 1
    stored = white - levels(white) if white_is_zero else levels(white)
    path = write_tiff(tmp_path / "u.tif", stored, bits, white_is_zero=white_is_zero)
    assert looks(path) == pytest.approx(levels(white) / white, abs=1e-15)


@pytest.mark.parametrize("bits", [8, 16, 32])
def test_a_signed_tiff_is_white_at_its_greatest_value(bits, tmp_path):
    white = 2 ** (bits - 1) - 1
    stored = levels(white, 1.2 * SHARES - 0.2)
    assert looks(write_tiff(tmp_path / "u.tif", stored, bits, signed=True)) == pytest.approx(stored / white, abs=1e-15)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_an_orientation_tag(orientation, tmp_path):
    exif = Image.Exif()
    exif[274] = orientation
    Image.fromarray(levels(255).astype("uint8")).save(tmp_path / "u.png", exif=exif)
    with Image.open(tmp_path / "u.png") as image:
        shown = np.asarray(ImageOps.exif_transpose(image)) / 255
    wide = 257 * levels(255)
    tifffile.imwrite(tmp_path / "lzw.tif", wide.astype("u2"), compression="lzw", extratags=[(274, 3, 1, orientation)])
    with Image.open(tmp_path / "u.png") as image:
        image.convert("CMYK").save(tmp_path / "printed.tif", exif=exif, compression="tiff_lzw")
        image.convert("CMYK").save(tmp_path / "printed_raw.tif", exif=exif)
    write_tiff(tmp_path / "8.tif", levels(255), 8, orientation=orientation)
    write_tiff(tmp_path / "16.tif", wide, 16, orientation=orientation)
    write_png(tmp_path / "48.png", np.dstack([wide] * 3), 16, eXIf=exif.tobytes().removeprefix(b"Exif\0\0"))
    for path in tmp_path.iterdir():
        assert looks(path) == pytest.approx(shown, abs=1e-15), path.name


@pytest.mark.parametrize(
    "options",
    [
        {"compression": "lzw", "predictor": True},
        {"compression": "zlib", "tile": (16, 16)},
        {"compression": "packbits", "rowsperstrip": 2},
        {"compression": "zstd", "bigtiff": True, "byteorder": ">"},
        {"imagej": True},
        {"ome": True},
    ],
)
@pytest.mark.parametrize("kind", ["uint16", "float32"])
def test_a_tiff_however_it_is_laid_out(kind, options, tmp_path):
    white = 65535 if kind == "uint16" else 1
    stored = (SHARES * white).astype(kind)
    tifffile.imwrite(tmp_path / "u.tif", stored, **options)
    assert np.array_equal(looks(tmp_path / "u.tif"), stored.astype(float) / white)


def test_grey_in_a_tiffs_colours_or_beside_a_thumbnail(tmp_path):
    grey = levels(65535).astype("uint16")
    opaque = np.full_like(grey, 65535)
    tifffile.imwrite(tmp_path / "rgb.tif", np.dstack([grey] * 3), photometric="rgb")
    tifffile.imwrite(tmp_path / "planes.tif", np.stack([grey] * 3), photometric="rgb", planarconfig="separate")
    tifffile.imwrite(tmp_path / "rgba.tif", np.dstack([grey] * 3 + [opaque]), photometric="rgb")
    tifffile.imwrite(tmp_path / "alpha.tif", np.dstack([grey, opaque]), photometric="minisblack", extrasamples=[2])
    palette = np.tile(np.resize(grey, 256), (3, 1))
    tifffile.imwrite(tmp_path / "palette.tif", np.arange(grey.size, dtype="u1").reshape(grey.shape), colormap=palette)
    with tifffile.TiffWriter(tmp_path / "thumbnail.tif") as writer:
        writer.write(grey[::2, ::2], subfiletype=1)
        writer.write(grey)
    for path in tmp_path.iterdir():
        assert looks(path) == pytest.approx(grey / 65535, abs=1e-15), path.name


@pytest.mark.parametrize(
    ("bits", "greys", "alphas"),
    [
        (1, 1, 0),
        (2, 1, 0),
        (4, 1, 0),
        *((bits, greys, alphas) for bits in (8, 16) for greys in (1, 3) for alphas in (0, 1)),
    ],
)
def test_a_png_keeps_all_its_bits(bits, greys, alphas, tmp_path):
    white = 2**bits - 1
    samples = np.dstack([levels(white)] * greys + [np.full(SHARES.shape, white)] * alphas)
    path = write_png(tmp_path / "u.png", samples, bits, gAMA=struct.pack(">I", 100000))
    assert looks(path) == pytest.approx(levels(white) / white, abs=1e-15)


def test_what_could_stand_for_any_potential_is_refused(tmp_path):
    grey = levels(65535).astype("uint16")
    write_png(tmp_path / "colour.png", np.dstack([grey, grey, grey // 2]), 16)
    write_png(tmp_path / "transparency.png", np.dstack([grey, grey]), 16)
    write_png(tmp_path / "transparency.key.png", grey, 16, tRNS=struct.pack(">H", grey[3, 3]))
    tifffile.imwrite(tmp_path / "frames.tif", np.stack([grey] * 2))
    tifffile.imwrite(tmp_path / "frames.listed_once.tif", np.stack([grey] * 2), imagej=True, truncate=True)
    tifffile.imwrite(tmp_path / "channels.tif", np.dstack([grey] * 2), photometric="minisblack", planarconfig="contig")
    tifffile.imwrite(tmp_path / "real numbers.tif", grey * 1j)
    tifffile.imwrite(tmp_path / "gaps.tif", grey, extratags=[(42113, "s", 0, str(grey[3, 3]))])
    tifffile.imwrite(tmp_path / "cannot be read.tif", grey)
    (tmp_path / "cannot be read.tif").write_bytes((tmp_path / "cannot be read.tif").read_bytes()[:-50])
    for path in tmp_path.iterdir():
        with pytest.raises(GeometryError) as refusal:
            looks(path)
        assert path.name.split(".")[0] in str(refusal.value).replace(str(path), "")


def trap_shares():
    x = np.arange(-22, 22.1, 0.5)
    return clean_trap(x - 1, x[5:-5, None]) / 5


def test_a_camera_with_fewer_bits_than_its_file_is_told_what_white_is(tmp_path):
    path = write_tiff(tmp_path / "u.tif", levels(4095, trap_shares()), 16)
    with pytest.raises(GeometryError, match=r"65535 white; it runs from 0 to 0\.0625 of white"):
        PotentialFile(path, pixel_size=0.5, scale=5)
    assert any("greys span only" in warning for warning in PotentialFile(path, pixel_size=0.5, scale=80).warnings)


def test_images_that_were_read_rightly_keep_their_names(tmp_path):
    """The digests are those of release 0.3.0."""
    narrow = levels(255, trap_shares())
    wide = levels(65535, trap_shares())
    Image.fromarray(narrow.astype("uint8")).convert("P").save(tmp_path / "palette.tif")
    of_8_bits = [
        write_png(tmp_path / "8.png", narrow, 8),
        write_png(tmp_path / "24.png", np.dstack([narrow] * 3), 8),
        write_png(tmp_path / "48.png", np.dstack([257 * narrow] * 3), 16),
        write_tiff(tmp_path / "8.tif", 255 - narrow, 8, white_is_zero=True),
        tmp_path / "palette.tif",
    ]
    of_16_bits = [write_png(tmp_path / "16.png", wide, 16), write_tiff(tmp_path / "16.tif", wide, 16)]
    for paths, digest in (of_8_bits, "1ff77dc9b9cf890a"), (of_16_bits, "8cbf2ac4fc6fbfdf"):
        assert {PotentialFile(path, pixel_size=0.5, scale=5).digest for path in paths} == {digest}
