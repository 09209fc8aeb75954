"""Compiled kernels and FFT plans, kept between jobs. A cache that is shared, damaged or read-only costs only time."""

import fcntl
import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial, wraps
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numba
import pyfftw
from llvmlite.binding import get_host_cpu_features, get_host_cpu_name, get_process_triple

from vmsim._support.atomic import replacing
from vmsim._support.cache_folder import cache_folder
from vmsim._support.sources import edited_since_import

_MANY_TILES = 16


@contextmanager
def _lock(name: str) -> Iterator[None]:
    with ExitStack() as stack:
        with suppress(OSError, RuntimeError):
            cache_folder().mkdir(parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context((cache_folder() / f"{name}.lock").open("a")), fcntl.LOCK_EX)
        yield


def _named_for_the_cache(
    function: Callable[..., Any], signature: str, options: dict[str, Any], files: list[Path]
) -> Callable[..., Any]:
    """A copy of the function, under a name that says all that its machine code depends on.

    numba names a cache's files after the function, and numbers its variants in the order in which they come. Two
    writers with no lock can give two variants one number. Under a name of its own, each variant is alone.
    """
    sources = [hashlib.sha256(file.read_bytes()).hexdigest() for file in files]
    processor = [get_host_cpu_name(), get_host_cpu_features().flatten(), get_process_triple()]
    overrides = [getattr(numba.config, name, None) for name in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX")]
    versions = [numba.__version__, sys.version_info[:2]]
    variant = (sources, signature, sorted(options["fastmath"]), processor, overrides, versions)
    copy = FunctionType(function.__code__, function.__globals__, None, function.__defaults__, function.__closure__)
    copy.__qualname__ = f"{function.__name__}_{hashlib.sha256(repr(variant).encode()).hexdigest()[:16]}"
    return copy


def _files_of(folder: Path, name: str) -> list[Path]:
    """The index and the code that numba keeps for the function of this name."""
    return sorted(folder.glob(f"*.{name}-*.nb[ic]"))


def _checksum(folder: Path, name: str) -> bytes:
    return hashlib.sha256(b"".join(file.read_bytes() for file in _files_of(folder, name))).digest()


def _from_the_cache(function: Callable[..., Any], signature: str, options: dict[str, Any]) -> Any:
    """numba runs whatever it finds, so files that are not as they were written are removed first."""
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
    liberties = {"contract", "reassoc"} if sums else {"contract"}
    options: dict[str, Any] = {"fastmath": liberties, "error_model": "numpy", "nogil": True}
    files = [Path(inspect.getfile(each)) for each in (function, uses) if each]
    # An unwritable cache fails in many ways. A fault in the function fails again below.
    with suppress(Exception):
        named = _named_for_the_cache(function, signature, options, files)
        # What is on disk now may not be what was loaded, and must neither be taken for it nor be poisoned by it.
        if not edited_since_import(files):
            # The lock only saves time: one job compiles, and the others load its work.
            with _lock(f"{function.__module__}.{function.__name__}"):
                return _from_the_cache(named, signature, options)
    return numba.njit(signature, **options)(function)


def kernel(
    signature: str, *, uses: ModuleType | None = None, sums: bool = False
) -> Callable[[Callable[..., Any]], Any]:
    """Compile a function at its first call, so that a sweep pays only for the kernels that it needs.

    numba watches only the function's own file for edits, so name any other that it `uses`. If it `sums`, it may do so
    in any order, and so in vector instructions. Its attribute `single` takes complex numbers in single precision.
    """

    def on_demand(function: Callable[..., Any]) -> Any:
        def variant(types: str) -> Any:
            compiled = cache(partial(_compiled, function, types, uses, sums=sums))
            return wraps(function)(lambda *arguments: compiled()(*arguments))

        double = variant(signature)
        double.single = variant(signature.replace("complex128", "complex64"))
        return double

    return on_demand


def plan_ffts(tiles: Sequence[Any], axes: tuple[int, ...]) -> list[tuple[pyfftw.FFTW, pyfftw.FFTW]]:
    """In-place forward and backward plans for each tile. Planning destroys their content."""
    single = tiles[0].dtype == "complex64"
    problem = (get_host_cpu_name(), pyfftw.__version__, [(tile.shape, tile.strides) for tile in tiles], axes, single)
    # A few seconds more of planning, once for each machine, pay on a large grid, and over thousands of shots.
    effort = "FFTW_PATIENT" if single or len(tiles) >= _MANY_TILES else "FFTW_MEASURE"
    name, known = hashlib.sha256(repr(problem).encode()).hexdigest()[:16] + ".wisdom", b""
    # Jobs take turns, so that all have the same plans, and with them the same round-off.
    with _lock(name):
        with suppress(OSError, RuntimeError):
            known = (cache_folder() / name).read_bytes()
        usable = pyfftw.import_wisdom((b"", known, b"") if single else (known, b"", b""))[single]
        plan = partial(pyfftw.FFTW, axes=axes, flags=[effort])
        plans = [(plan(tile, tile), plan(tile, tile, direction="FFTW_BACKWARD")) for tile in tiles]
        if not usable:
            with suppress(OSError, RuntimeError), replacing(cache_folder() / name) as scratch:
                scratch.write_bytes(pyfftw.export_wisdom()[single])
    return plans
