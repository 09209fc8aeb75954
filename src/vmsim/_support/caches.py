"""Compiled kernels and FFT plans, kept between jobs. A cache that is shared, damaged or read-only costs only time."""

import fcntl
import hashlib
import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial, wraps
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import pyfftw
from llvmlite.binding import get_host_cpu_name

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


def _compiled(function: Callable[..., Any], signature: str, uses: ModuleType | None, *, sums: bool) -> Any:
    liberties = {"contract", "reassoc"} if sums else {"contract"}
    options: dict[str, Any] = {"fastmath": liberties, "error_model": "numpy", "nogil": True}
    files = [Path(inspect.getfile(each)) for each in (function, uses) if each]
    # A damaged or unwritable cache fails in many ways. A fault in the function fails again below.
    with suppress(Exception):
        # The cache's files are named after the function, and so after the source that it was compiled from.
        source = hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()[:12]
        function.__qualname__ = f"{function.__name__}_{source}"
        # What is on disk now may not be what was loaded, and must neither be taken for it nor be poisoned by it.
        if not edited_since_import(files):
            # numba updates a kernel's index and its data in two steps, so jobs take turns.
            with _lock(f"{function.__module__}.{function.__name__}"):
                return numba.njit(signature, cache=True, **options)(function)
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
