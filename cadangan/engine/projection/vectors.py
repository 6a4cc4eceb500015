"""Teaches Numba to hold `twelves` in the processor's vector registers, and so to work on a whole year at once.

Its own arrays would be allocated for each operation, and it does not vectorise a loop of twelve well. Every operation
here rounds exactly as NumPy's does. None checks its bounds, which the same code does when it is interpreted.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from cadangan.engine.projection import twelves

_VECTOR, _PLACE = ir.VectorType(ir.DoubleType(), 12), ir.IntType(32)
_ZEROS, _ONES = _VECTOR([0.0] * 12), _VECTOR([1.0] * 12)


class TwelveType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Twelve")


@register_model(TwelveType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: TwelveType) -> None:
        super().__init__(manager, kind, _VECTOR)


_TWELVE = TwelveType()


def _spread(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _TWELVE:
        return value
    first = builder.insert_element(_ZEROS, context.cast(builder, value, kind, types.float64), _PLACE(0))
    return builder.shuffle_vector(first, _ZEROS, ir.VectorType(_PLACE, 12)([0] * 12))


def _define_operator(operation: Callable[..., Any], instruction: Callable[..., Any]) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return instruction(
            builder, *(_spread(context, builder, *one) for one in zip(signature.args, values, strict=True))
        )

    type_callable(operation)(lambda _context: lambda left, right: _TWELVE if _TWELVE in (left, right) else None)
    for kinds in ((TwelveType, TwelveType), (TwelveType, types.Number), (types.Number, TwelveType)):
        lower_builtin(operation, *kinds)(lower)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.select(builder.fcmp_ordered(sign, left, right), _ONES, _ZEROS)


_define_operator(operator.add, ir.IRBuilder.fadd)
_define_operator(operator.iadd, ir.IRBuilder.fadd)
_define_operator(operator.sub, ir.IRBuilder.fsub)
_define_operator(operator.mul, ir.IRBuilder.fmul)
_define_operator(operator.lt, _comparison("<"))
_define_operator(operator.gt, _comparison(">"))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, table = signature.args[0], context.make_array(signature.args[0])(context, builder, values[0])
    if kind.layout != "C" or kind.dtype != types.float64:
        raise TypeError(f"The months must be floats that lie side by side, not {kind}")
    place = [context.cast(builder, values[index], signature.args[index], types.intp) for index in (1, 2)]
    return builder.bitcast(cgutils.get_item_pointer(context, builder, kind, table, place), _VECTOR.as_pointer())


type_callable(twelves.read)(lambda _context: lambda table, row, start: _TWELVE)
type_callable(twelves.add_to)(lambda _context: lambda table, row, start, figures: types.none)
type_callable(twelves.repeated)(lambda _context: lambda figure: _TWELVE)
type_callable(twelves.positive)(lambda _context: lambda figures: _TWELVE)
type_callable(twelves.in_month)(lambda _context: lambda figures, month: types.float64)
type_callable(twelves.total)(lambda _context: lambda figures: types.float64)


@lower_builtin(twelves.read, types.Array, types.Integer, types.Integer)
def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=8)


@lower_builtin(twelves.add_to, types.Array, types.Integer, types.Integer, TwelveType)
def _add_to(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = _address(context, builder, signature, values)
    builder.store(builder.fadd(builder.load(address, align=8), values[3]), address, align=8)
    return context.get_dummy_value()


@lower_builtin(twelves.repeated, types.Number)
def _repeated(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _spread(context, builder, signature.args[0], values[0])


@lower_builtin(twelves.positive, TwelveType)
def _positive(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", values[0], _ZEROS), values[0], _ZEROS)


@lower_builtin(twelves.in_month, TwelveType, types.Integer)
def _in_month(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    return builder.extract_element(*values)


@lower_builtin(twelves.total, TwelveType)
def _total(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    return reduce(builder.fadd, [builder.extract_element(values[0], _PLACE(month)) for month in range(12)])
