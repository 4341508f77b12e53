"""Short vectors, for the few kernels whose loops the compiler does not vectorise by itself.

`Lanes` exist only inside kernels. They are LLVM's own vectors, which it turns into the instructions of any processor.
Arithmetic and comparisons work lane by lane, in the type of the left side; a number on the right fills all lanes.
Nothing checks an index. numba does not see that a kernel depends on this file, so delete `__pycache__` after a change.

Each `_intrinsic` is given the types of its arguments, and returns its signature and what writes its code.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from .arrays import Array
from .jit import part

_INDEX = ir.IntType(32)
#: LLVM's instruction for floats and for whole numbers, or its sign for a comparison.
_ARITHMETIC = {
    operator.add: ("fadd", "add"),
    operator.sub: ("fsub", "sub"),
    operator.mul: ("fmul", "mul"),
    operator.and_: ("", "and_"),
    operator.or_: ("", "or_"),
    operator.rshift: ("", "lshr"),
}
_COMPARISONS = {operator.lt: "<", operator.ge: ">="}
_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic(prefer_literal=True)


class Lanes(types.Type):
    """numba's type for `count` numbers of one `dtype`."""

    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Lanes({dtype}, {count})")


@extending.register_model(Lanes)
class _Model(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        vector = ir.VectorType(manager.lookup(kind.dtype).get_value_type(), kind.count)
        super().__init__(manager, kind, vector)  # type: ignore[no-untyped-call]


def pixels_of(image: Array) -> Array:
    """Flat, for `load`; and read-only, or numba would compile a kernel once for such images and once for others."""
    pixels = image.ravel().view()
    pixels.flags.writeable = False
    return pixels


@_intrinsic
def load(_: Any, array: Any, at: Any, count: Any) -> Any:
    """A constant `count` of a contiguous array's numbers, from the flat index `at`."""
    kind = Lanes(array.dtype, count.literal_value)

    def code(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values, kind), align=1)

    return kind(array, types.intp, count), code


@_intrinsic
def store(_: Any, array: Any, at: Any, lanes: Any) -> Any:
    """The reverse of `load`."""

    def code(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, values, lanes), align=1)

    return (types.none(array, types.intp, lanes), code) if array.dtype == lanes.dtype else None


@_intrinsic
def prefetch(_: Any, array: Any, at: Any) -> Any:
    """Have the processor's cache fetch this place of a byte array, which may lie beyond its end."""

    def code(context: Any, builder: Any, _: Any, values: Any) -> None:
        address = _address(context, builder, array, values)
        form = ir.FunctionType(ir.VoidType(), [address.type, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, form, "llvm.prefetch.p0")
        builder.call(function, [address, _INDEX(0), _INDEX(3), _INDEX(1)])  # to read, to keep near, and as data

    return types.none(array, types.intp), code


@_intrinsic
def cast(_: Any, lanes: Any, dtype: Any) -> Any:
    """As a number of a NumPy type. A float loses its fraction, and must fit."""
    old, kind = lanes.dtype, Lanes(dtype.instance_type, lanes.count)
    if old in types.real_domain:
        name = "fptosi"
    elif kind.dtype in types.real_domain:
        name = "sitofp" if old.signed else "uitofp"
    else:
        name = "trunc" if kind.dtype.bitwidth < old.bitwidth else "sext" if old.signed else "zext"

    def code(context: Any, builder: Any, _: Any, values: Any) -> Any:
        same = values[0].type == (wanted := context.get_value_type(kind))
        return values[0] if same else getattr(builder, name)(values[0], wanted)

    return kind(lanes, dtype), code


@_intrinsic
def where(_: Any, chosen: Any, lanes: Any, others: Any) -> Any:
    """As in NumPy."""

    def code(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.select(*values[:2], _filled(context, builder, values[2], others, lanes))

    return lanes(chosen, lanes, others), code


@_intrinsic
def absolute(_: Any, lanes: Any) -> Any:
    """Of floats: without their sign bit."""

    def code(_: Any, builder: Any, __: Any, values: Any) -> Any:
        bits = ir.VectorType(ir.IntType(lanes.dtype.bitwidth), lanes.count)
        unsigned = builder.and_(builder.bitcast(values[0], bits), bits(2 ** (lanes.dtype.bitwidth - 1) - 1))
        return builder.bitcast(unsigned, values[0].type)

    return lanes(lanes), code


@_intrinsic
def every(_: Any, flags: Any) -> Any:
    """Whether all lanes are true."""

    def code(_: Any, builder: Any, __: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(flags.count))
        return builder.icmp_signed("==", bits, bits.type(-1))

    return types.boolean(flags), code


@_intrinsic
def as_bits(_: Any, flags: Any) -> Any:
    """64 flags as one number, whose lowest bit is the first."""
    return types.uint64(flags), lambda _, builder, __, values: builder.bitcast(values[0], ir.IntType(64))


@_intrinsic
def bit_count(_: Any, number: Any) -> Any:
    """How many bits of one number are set."""
    return types.int64(types.uint64), lambda _, builder, __, values: builder.ctpop(values[0])


@_intrinsic
def total(_: Any, lanes: Any) -> Any:
    """The sum of floats, whose count is a power of two."""
    return lanes.dtype(lanes), lambda _, builder, __, values: _folded(builder, values[0], builder.fadd)


@_intrinsic
def least(_: Any, lanes: Any) -> Any:
    """The least of them."""

    def code(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return _folded(builder, values[0], lambda a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))

    return lanes.dtype(lanes), code


@_intrinsic
def gather(_: Any, array: Any, at: Any, offsets: Any) -> Any:
    """The numbers that lie at these unsigned offsets from `at`, fetched one by one."""
    kind = Lanes(array.dtype, offsets.count)

    def code(context: Any, builder: Any, _: Any, values: Any) -> Any:
        first, result = _address(context, builder, array, values), context.get_value_type(kind)(ir.Undefined)
        for n in map(_INDEX, range(offsets.count)):
            offset = builder.zext(builder.extract_element(values[2], n), ir.IntType(64))
            result = builder.insert_element(result, builder.load(builder.gep(first, [offset])), n)
        return result

    return kind(array, types.intp, offsets), code


@_intrinsic
def pick(_: Any, table: Any, indices: Any) -> Any:
    """Of 16 bytes, those with these 16 indices. That is one instruction, which LLVM does not always find on x86."""

    def code(context: Any, builder: Any, _: Any, values: Any) -> Any:
        result = values[0]
        if "+ssse3" in context.codegen().magic_tuple()[2]:
            form = ir.FunctionType(result.type, [result.type] * 2)
            return builder.call(
                cgutils.get_or_insert_function(builder.module, form, "llvm.x86.ssse3.pshuf.b.128"), values
            )
        for n in map(_INDEX, range(indices.count)):
            picked = builder.extract_element(values[0], builder.extract_element(values[1], n))
            result = builder.insert_element(result, picked, n)
        return result

    return (table(table, indices), code) if table == indices == Lanes(types.uint8, 16) else None


@part
def larger(first: Any, second: Any) -> Any:
    """As `np.maximum`, but for NaN."""
    return where(second < first, first, second)


@part
def smaller(first: Any, second: Any) -> Any:
    """As `np.minimum`, but for NaN."""
    return where(first < second, first, second)


@part
def between(first: Any, second: Any, share: Any) -> Any:
    """The grey that lies `share` 256ths of the way. All is in 16 bits, where what overflows on the way comes back."""
    first = cast(first, np.uint16)
    return ((cast(second, np.uint16) - first) * share + first * 256 + 128) >> 8


def _address(context: Any, builder: Any, array: Any, values: Any, kind: Lanes | None = None) -> Any:
    """`values` begin with the array and the index."""
    first = builder.gep(cgutils.create_struct_proxy(array)(context, builder, values[0]).data, [values[1]])
    return builder.bitcast(first, context.get_value_type(kind).as_pointer()) if kind else first


def _folded(builder: Any, value: Any, join: Callable[[Any, Any], Any]) -> Any:
    while half := value.type.count // 2:
        halves = [ir.VectorType(_INDEX, half)([*range(first, first + half)]) for first in (0, half)]
        value = join(*(builder.shuffle_vector(value, value, each) for each in halves))
    return builder.extract_element(value, _INDEX(0))


def _filled(context: Any, builder: Any, value: Any, given: Any, kind: Lanes) -> Any:
    if isinstance(given, Lanes):
        return value
    empty = context.get_value_type(kind)(ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, given, kind.dtype), _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(_INDEX, kind.count)(None))


def _define(operation: Any) -> None:
    def result(left: Any, right: Any) -> Lanes | None:
        if not isinstance(left, Lanes):
            return None
        return left if operation in _ARITHMETIC else Lanes(types.boolean, left.count)

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind, other = signature.args
        left, right = values[0], _filled(context, builder, values[1], other, kind)
        if kind.dtype in types.real_domain:
            if operation in _ARITHMETIC:
                return getattr(builder, _ARITHMETIC[operation][0])(left, right, flags=["contract"])
            return builder.fcmp_ordered(_COMPARISONS[operation], left, right)
        if operation in _ARITHMETIC:
            return getattr(builder, _ARITHMETIC[operation][1])(left, right)
        return (builder.icmp_signed if kind.dtype.signed else builder.icmp_unsigned)(
            _COMPARISONS[operation], left, right
        )

    extending.type_callable(operation)(lambda _: result)
    extending.lower_builtin(operation, Lanes, types.Any)(code)


for _operation in (*_ARITHMETIC, *_COMPARISONS):
    _define(_operation)
