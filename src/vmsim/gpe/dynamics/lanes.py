"""Eight reals at a time, as a numba type. LLVM lowers it to whatever vector instructions the processor has.

Left to itself, LLVM does not vectorise the kernels: it cannot prove that their rows, or even a row's real and
imaginary parts, do not overlap. Where lanes of single and double precision meet, the result is single.
"""

import operator
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

WIDTH = 8
# Callers leave out an intrinsic's first argument, which its type hints do not allow for.
intrinsic: Any = extending.intrinsic


class Lanes(types.Type):
    def __init__(self, single: bool = False) -> None:
        self.single, self.vector = single, ir.VectorType(ir.FloatType() if single else ir.DoubleType(), WIDTH)
        super().__init__(name=f"Lanes{32 if single else 64}")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, lanes.vector)


def _narrowest(*kinds: Any) -> Lanes:
    return Lanes(any(isinstance(kind, Lanes) and kind.single for kind in kinds))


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
    """A load and a store of complex numbers as (re, im), with lane i taken from cell `cells[i]`."""
    places = [[2 * cell + part for cell in cells] for part in (0, 1)]

    @intrinsic
    def load(_: Any, row: Any, start: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            both = builder.load(_pointer(context, builder, signature, args, 2 * WIDTH), align=8)
            return cgutils.pack_array(builder, [_shuffle(builder, both, both, part) for part in places])

        return types.UniTuple(Lanes(row.dtype == types.complex64), 2)(row, types.intp), generate

    @intrinsic
    def store(_: Any, row: Any, start: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            re, im = cgutils.unpack_tuple(builder, args[2])
            both = _shuffle(builder, re, im, [(places[0] + places[1]).index(i) for i in range(2 * WIDTH)])
            builder.store(both, _pointer(context, builder, signature, args, 2 * WIDTH), align=8)

        return types.void(row, types.intp, value), generate

    return load, store


load, store = _complex_access(list(range(WIDTH)))
load_mirrored, store_mirrored = _complex_access(list(reversed(range(WIDTH))))


def _spread(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    """The arguments as lanes of the result's precision, with any plain number repeated in all eight."""
    vector = signature.return_type.vector
    empty, spread = ir.Constant(vector, ir.Undefined), []
    for value, kind in zip(args, signature.args, strict=True):
        if not isinstance(kind, Lanes):
            number = builder.fptrunc(context.cast(builder, value, kind, types.float64), vector.element)
            value = _shuffle(builder, builder.insert_element(empty, number, ir.IntType(32)(0)), empty, [0] * WIDTH)
        spread.append(builder.fptrunc(value, vector))
    return spread


@intrinsic
def below(_: Any, value: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then` if `value` < `limit`, and else `otherwise`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        left, right, *choices = _spread(context, builder, signature, args)
        return builder.select(builder.fcmp_ordered("<", left, right), *choices)

    return _narrowest(then, otherwise)(value, limit, then, otherwise), generate


@intrinsic
def total(_: Any, value: Any) -> Any:
    """The sum of the eight."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = builder.fpext(args[0], Lanes().vector)
        return reduce(builder.fadd, (builder.extract_element(wide, ir.IntType(32)(i)) for i in range(WIDTH)))

    return types.float64(value), generate


def _define(operation: Any, instruction: str) -> None:
    """Arithmetic between lanes, or between lanes and a number."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*_spread(context, builder, signature, args), flags=["contract"])

        return _narrowest(left, right)(left, right), generate

    @overload(operation)
    def _overload(left: Any, right: Any) -> Any:
        def on_lanes(left: Any, right: Any) -> Any:
            return apply(left, right)

        return on_lanes if isinstance(left, Lanes) or isinstance(right, Lanes) else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
