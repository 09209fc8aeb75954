"""Eight reals at a time, as a numba type. LLVM lowers it to whatever vector instructions the processor has.

Left to itself, LLVM does not vectorise the kernels: it cannot prove that their rows, or even a row's real and
imaginary parts, do not overlap. Where lanes of single and double precision meet, the result is single.

An *intrinsic* is a function for kernels that writes its own LLVM code. It gets the types of its arguments. It returns
its signature, and a function `generate` that writes the code.
"""

import operator
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from vmsim._support.arrays import Real

WIDTH = 8
# Callers leave out an intrinsic's first argument, which its type hints do not allow for.
intrinsic: Any = extending.intrinsic
inline = numba.njit(inline="always")
_INDEX = ir.IntType(32)


class Parts(NamedTuple):
    """Eight complex numbers, or one."""

    re: Any
    im: Any


@inline
def plus(a: Parts, b: Parts) -> Parts:
    return Parts(a.re + b.re, a.im + b.im)


@inline
def minus(a: Parts, b: Parts) -> Parts:
    return Parts(a.re - b.re, a.im - b.im)


@inline
def times(a: Parts, b: Parts) -> Parts:
    return Parts(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re)


@inline
def scaled(factor: Any, a: Parts) -> Parts:
    return Parts(factor * a.re, factor * a.im)


@inline
def real_product(a: Parts, b: Parts) -> Any:
    """Re a*b. That of a field with itself is its density."""
    return a.re * b.re + a.im * b.im


def padded(table: Real) -> Real:
    """With zeros after each row, so that a kernel may load its last eight cells."""
    *others, columns = table.shape
    wide = np.zeros((*others, columns + -columns % WIDTH))
    wide[..., :columns] = table
    return wide


class Lanes(types.Type):
    def __init__(self, single: bool = False) -> None:
        self.single = single
        self.vector = ir.VectorType(ir.FloatType() if single else ir.DoubleType(), WIDTH)
        super().__init__(name="Lanes32" if single else "Lanes64")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, lanes.vector)


def _narrowest(*kinds: Any) -> Lanes:
    return Lanes(single=any(isinstance(kind, Lanes) and kind.single for kind in kinds))


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    """The elements of two vectors that are laid end to end, in this `order`."""
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, len(order)), order))


def _pointer(context: Any, builder: Any, row_type: Any, row: Any, start: Any, count: int) -> Any:
    """It points to `count` reals from row[start], with no check of the bounds and no wrap of a negative index."""
    address = builder.gep(context.make_array(row_type)(context, builder, row).data, [start])
    real = ir.FloatType() if row_type.dtype == types.complex64 else ir.DoubleType()
    return builder.bitcast(address, ir.VectorType(real, count).as_pointer())


@intrinsic
def load_reals(_: Any, row_type: Any, start_type: Any) -> Any:
    """`load_reals(row, start)` gives eight reals."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        row, start = arguments
        return builder.load(_pointer(context, builder, row_type, row, start, WIDTH), align=8)

    return Lanes()(row_type, types.intp), generate


def _complex_access(cells: list[int]) -> tuple[Any, Any]:
    """A `load(row, start)` and a `store(row, start, value)` of `Parts`, in which lane i is the cell `cells[i]`."""
    real_places = [2 * cell for cell in cells]
    imaginary_places = [2 * cell + 1 for cell in cells]
    interleaving = np.argsort(real_places + imaginary_places).tolist()

    @intrinsic
    def load(_: Any, row_type: Any, start_type: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            row, start = arguments
            both = builder.load(_pointer(context, builder, row_type, row, start, 2 * WIDTH), align=8)
            re = _shuffle(builder, both, both, real_places)
            im = _shuffle(builder, both, both, imaginary_places)
            return cgutils.pack_array(builder, [re, im])

        lanes = Lanes(single=row_type.dtype == types.complex64)
        return types.NamedUniTuple(lanes, 2, Parts)(row_type, types.intp), generate

    @intrinsic
    def store(_: Any, row_type: Any, start_type: Any, value_type: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            row, start, value = arguments
            re, im = cgutils.unpack_tuple(builder, value)
            both = _shuffle(builder, re, im, interleaving)
            builder.store(both, _pointer(context, builder, row_type, row, start, 2 * WIDTH), align=8)

        return types.void(row_type, types.intp, value_type), generate

    return load, store


load, store = _complex_access(list(range(WIDTH)))
load_mirrored, store_mirrored = _complex_access(list(reversed(range(WIDTH))))


def _as_lanes(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments as lanes of the result's precision, with any plain number repeated in all eight."""
    vector = signature.return_type.vector
    empty = ir.Constant(vector, ir.Undefined)
    found = []
    for value, kind in zip(arguments, signature.args, strict=True):
        if not isinstance(kind, Lanes):
            number = builder.fptrunc(context.cast(builder, value, kind, types.float64), vector.element)
            in_first_lane = builder.insert_element(empty, number, _INDEX(0))
            value = _shuffle(builder, in_first_lane, empty, [0] * WIDTH)
        found.append(builder.fptrunc(value, vector))
    return found


@intrinsic
def below(_: Any, value: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then` if `value` < `limit`, and else `otherwise`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right, if_below, if_not = _as_lanes(context, builder, signature, arguments)
        return builder.select(builder.fcmp_ordered("<", left, right), if_below, if_not)

    return _narrowest(then, otherwise)(value, limit, then, otherwise), generate


@intrinsic
def total(_: Any, value: Any) -> Any:
    """The sum of the eight, in double precision."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (lanes,) = arguments
        wide = builder.fpext(lanes, Lanes().vector)
        result = builder.extract_element(wide, _INDEX(0))
        for lane in range(1, WIDTH):
            result = builder.fadd(result, builder.extract_element(wide, _INDEX(lane)))
        return result

    return types.float64(value), generate


def _define(operation: Any, instruction: str) -> None:
    """Let an arithmetic `operation` act between lanes, or between lanes and a number, by this LLVM `instruction`."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            operands = _as_lanes(context, builder, signature, arguments)
            # The flag lets a product and a sum be fused.
            return getattr(builder, instruction)(*operands, flags=["contract"])

        return _narrowest(left, right)(left, right), generate

    @overload(operation)
    def _overload(left: Any, right: Any) -> Any:
        def on_lanes(left: Any, right: Any) -> Any:
            return apply(left, right)

        if isinstance(left, Lanes) or isinstance(right, Lanes):
            return on_lanes
        return None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
