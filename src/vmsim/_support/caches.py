"""Compiled kernels and FFT plans, kept between jobs. A cache that is shared, damaged or read-only costs only time."""

import fcntl
import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numba
import pyfftw
from llvmlite.binding import get_host_cpu_features, get_host_cpu_name, get_process_triple

from vmsim._support.atomic import replacing
from vmsim._support.cache_folder import cache_folder
from vmsim._support.sources import edited_since_import

# A grid of so many tiles is large enough to repay a longer search for its FFT plans.
_MANY_TILES = 16


@contextmanager
def _lock(name: str) -> Iterator[None]:
    """Hold the lock of this name. Where the file system refuses it, go on without."""
    with ExitStack() as stack:
        with suppress(OSError, RuntimeError):
            cache_folder().mkdir(parents=True, exist_ok=True)
            lock_file = stack.enter_context((cache_folder() / f"{name}.lock").open("a"))
            fcntl.flock(lock_file, fcntl.LOCK_EX)
        yield


def _short_hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _named_for_the_cache(
    function: Callable[..., Any], signature: str, options: dict[str, Any], files: list[Path]
) -> Callable[..., Any]:
    """Return a copy of the function, under a name that says all that its machine code depends on.

    numba names a cache's files after the function, and numbers its variants in the order in which they come. Two
    writers with no lock can give two variants one number. Under a name of its own, each variant is alone.
    """
    sources = [hashlib.sha256(file.read_bytes()).hexdigest() for file in files]
    processor = [get_host_cpu_name(), get_host_cpu_features().flatten(), get_process_triple()]
    overrides = [getattr(numba.config, name, None) for name in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX")]
    versions = [numba.__version__, sys.version_info[:2]]
    variant = (sources, signature, sorted(options["fastmath"]), processor, overrides, versions)

    copy = FunctionType(function.__code__, function.__globals__, None, function.__defaults__, function.__closure__)
    copy.__qualname__ = f"{function.__name__}_{_short_hash(variant)}"
    return copy


def _files_of(folder: Path, name: str) -> list[Path]:
    """Return the index and the code that numba keeps for the function of this name."""
    return sorted(folder.glob(f"*.{name}-*.nb[ic]"))


def _checksum(folder: Path, name: str) -> bytes:
    return hashlib.sha256(b"".join(file.read_bytes() for file in _files_of(folder, name))).digest()


def _from_the_cache(function: Callable[..., Any], signature: str, options: dict[str, Any]) -> Any:
    """Load or compile the kernel. numba runs whatever it finds, so damaged files are removed first."""
    dispatcher = numba.njit(cache=True, **options)(function)
    folder = Path(dispatcher.stats.cache_path)
    name = function.__qualname__
    record = folder / f"{name}.checksum"
    if not (record.is_file() and record.read_bytes() == _checksum(folder, name)):
        for file in _files_of(folder, name):
            file.unlink(missing_ok=True)

    dispatcher.compile(signature)
    dispatcher.disable_compile()
    if dispatcher.stats.cache_misses:
        with suppress(OSError), replacing(record) as scratch:
            scratch.write_bytes(_checksum(folder, name))
    return dispatcher


def _compiled(function: Callable[..., Any], signature: str, uses: ModuleType | None, *, sums: bool) -> Any:
    # "contract" lets the compiler fuse a product with a sum, and "reassoc" lets it reorder a sum.
    fastmath = {"contract", "reassoc"} if sums else {"contract"}
    options: dict[str, Any] = {"fastmath": fastmath, "error_model": "numpy", "nogil": True}
    files = [Path(inspect.getfile(function))]
    if uses:
        files.append(Path(inspect.getfile(uses)))

    # An unwritable cache fails in many ways. A fault in the function fails again below.
    with suppress(Exception):
        named = _named_for_the_cache(function, signature, options, files)
        # The cache is named after the source on disk, so it is of no use if that is no longer what was loaded.
        if not edited_since_import(files):
            # The lock only saves time: one job compiles, and the others load its work.
            with _lock(f"{function.__module__}.{function.__name__}"):
                return _from_the_cache(named, signature, options)
    return numba.njit(signature, **options)(function)


def _compiled_on_demand(function: Callable[..., Any], signature: str, uses: ModuleType | None, *, sums: bool) -> Any:
    @cache
    def compiled() -> Any:
        return _compiled(function, signature, uses, sums=sums)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return compiled()(*arguments)

    return call


def kernel(
    signature: str, *, uses: ModuleType | None = None, sums: bool = False
) -> Callable[[Callable[..., Any]], Any]:
    """Compile a function at its first call, so that a sweep pays only for the kernels that it needs.

    Args:
        signature: numba's types of the result and the arguments, with complex numbers as complex128.
        uses: another module whose functions the kernel calls. numba watches only the kernel's own file for edits.
        sums: whether the kernel may add in any order, which lets it use vector instructions.

    Returns:
        A decorator. The function that it makes has an attribute `single`, which takes complex64 instead.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        double = _compiled_on_demand(function, signature, uses, sums=sums)
        double.single = _compiled_on_demand(function, signature.replace("complex128", "complex64"), uses, sums=sums)
        return double

    return decorate


def _load_wisdom(name: str, *, single: bool) -> bool:
    """Give FFTW the plans that it found earlier, which it calls wisdom. Returns whether it could use them."""
    wisdom = b""
    with suppress(OSError, RuntimeError):
        wisdom = (cache_folder() / name).read_bytes()
    # FFTW keeps it apart for double, single and extended precision.
    by_precision = (b"", wisdom, b"") if single else (wisdom, b"", b"")
    took_double, took_single, _ = pyfftw.import_wisdom(by_precision)
    return took_single if single else took_double


def _save_wisdom(name: str, *, single: bool) -> None:
    of_double, of_single, _ = pyfftw.export_wisdom()
    with suppress(OSError, RuntimeError), replacing(cache_folder() / name) as scratch:
        scratch.write_bytes(of_single if single else of_double)


def plan_ffts(tiles: Sequence[Any], axes: tuple[int, ...]) -> list[tuple[pyfftw.FFTW, pyfftw.FFTW]]:
    """Return an in-place forward and backward plan for each tile. Planning destroys the tiles' content."""
    single = tiles[0].dtype == "complex64"
    layouts = [(tile.shape, tile.strides) for tile in tiles]
    name = _short_hash((get_host_cpu_name(), pyfftw.__version__, layouts, axes, single)) + ".wisdom"
    # Patient planning takes a few seconds, once for each machine. That pays on a large grid, and over many shots.
    effort = "FFTW_PATIENT" if single or len(tiles) >= _MANY_TILES else "FFTW_MEASURE"

    plans = []
    # Jobs take turns, so that all have the same plans, and with them the same round-off.
    with _lock(name):
        was_known = _load_wisdom(name, single=single)
        for tile in tiles:
            forward = pyfftw.FFTW(tile, tile, axes=axes, flags=[effort])
            backward = pyfftw.FFTW(tile, tile, axes=axes, flags=[effort], direction="FFTW_BACKWARD")
            plans.append((forward, backward))
        if not was_known:
            _save_wisdom(name, single=single)
    return plans
