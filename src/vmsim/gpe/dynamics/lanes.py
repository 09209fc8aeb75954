"""Eight reals at a time, as a numba type. LLVM lowers it to whatever vector instructions the processor has.

Left to itself, LLVM does not vectorise the kernels: it cannot prove that their rows, or even a row's real and
imaginary parts, do not overlap.
"""

import operator
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
# Callers leave out an intrinsic's first argument, which its type hints do not allow for.
intrinsic: Any = extending.intrinsic


class Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, _VECTOR)


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order))


def _pointer(context: Any, builder: Any, signature: Any, args: Any, count: int) -> Any:
    """To `count` reals from args[0][args[1]], with no bounds check and no wrap of a negative index."""
    row = signature.args[0]
    start = builder.gep(context.make_array(row)(context, builder, args[0]).data, [args[1]])
    real = ir.FloatType() if row.dtype == types.complex64 else ir.DoubleType()
    return builder.bitcast(start, ir.VectorType(real, count).as_pointer())


@intrinsic
def load_reals(_: Any, row: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, args, WIDTH), align=8)

    return Lanes()(row, types.intp), generate


def _complex_access(cells: list[int]) -> tuple[Any, Any]:
    """A load and a store of complex numbers as (re, im), with lane i taken from cell `cells[i]`.

    The row may be in single precision, though the lanes never are.
    """
    places = [[2 * cell + part for cell in cells] for part in (0, 1)]

    @intrinsic
    def load(_: Any, row: Any, start: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            both = builder.load(_pointer(context, builder, signature, args, 2 * WIDTH), align=8)
            parts = [_shuffle(builder, both, both, part) for part in places]
            return cgutils.pack_array(builder, [builder.fpext(part, _VECTOR) for part in parts])

        return types.UniTuple(Lanes(), 2)(row, types.intp), generate

    @intrinsic
    def store(_: Any, row: Any, start: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            single = signature.args[0].dtype == types.complex64
            stored = ir.VectorType(ir.FloatType(), WIDTH) if single else _VECTOR
            re, im = (builder.fptrunc(part, stored) for part in cgutils.unpack_tuple(builder, args[2]))
            both = _shuffle(builder, re, im, [(places[0] + places[1]).index(i) for i in range(2 * WIDTH)])
            builder.store(both, _pointer(context, builder, signature, args, 2 * WIDTH), align=8)

        return types.void(row, types.intp, value), generate

    return load, store


load, store = _complex_access(list(range(WIDTH)))
load_mirrored, store_mirrored = _complex_access(list(reversed(range(WIDTH))))


def _spread(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    """The arguments as lanes, with any plain number repeated in all eight."""
    empty, spread = ir.Constant(_VECTOR, ir.Undefined), []
    for value, kind in zip(args, signature.args, strict=True):
        if not isinstance(kind, Lanes):
            number = context.cast(builder, value, kind, types.float64)
            value = _shuffle(builder, builder.insert_element(empty, number, ir.IntType(32)(0)), empty, [0] * WIDTH)
        spread.append(value)
    return spread


@intrinsic
def below(_: Any, value: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then` if `value` < `limit`, and else `otherwise`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        left, right, *choices = _spread(context, builder, signature, args)
        return builder.select(builder.fcmp_ordered("<", left, right), *choices)

    return Lanes()(value, limit, then, otherwise), generate


@intrinsic
def total(_: Any, value: Any) -> Any:
    """The sum of the eight."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return reduce(builder.fadd, (builder.extract_element(args[0], ir.IntType(32)(i)) for i in range(WIDTH)))

    return types.float64(value), generate


def _define(operation: Any, instruction: str) -> None:
    """Arithmetic between lanes, or between lanes and a number."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*_spread(context, builder, signature, args), flags=["contract"])

        return Lanes()(left, right), generate

    @overload(operation)
    def _overload(left: Any, right: Any) -> Any:
        def on_lanes(left: Any, right: Any) -> Any:
            return apply(left, right)

        return on_lanes if isinstance(left, Lanes) or isinstance(right, Lanes) else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
