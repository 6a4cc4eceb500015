"""Numba turns the loop into a function that needs nothing of Numba's, or of Python's, to run."""

import inspect
from collections.abc import Iterator
from itertools import count
from typing import Any

import numba
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, register_jitable

from cadangan.engine.projection import decrements, flows, loop, payments, vectors  # noqa: F401 - it extends Numba

# The loop makes no arrays, and counting the references to those that it is given would cost more than its sums.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}

for _module in (decrements, flows, loop, payments):
    for _name, _function in inspect.getmembers(_module, inspect.isfunction):
        if _function.__module__ == _module.__name__:
            register_jitable(forceinline=True, **_OPTIONS)(_function)


def llvm_of_loop(example: tuple[Any, ...]) -> tuple[str, str]:
    """The code for arguments of these types, and its function's name.

    The function takes the address of a row of words: for each array in turn, where it starts and then its shape.
    """
    kind = numba.typeof(example)

    def typed(_typing: Any, words: Any) -> Any:
        def emit(context: Any, builder: Any, _signature: Any, given: Any) -> Any:
            loaded = (builder.load(cgutils.gep(builder, given[0], place)) for place in count())
            return _rebuilt(context, builder, kind, loaded)

        return kind(words), emit

    arguments_at: Any = intrinsic(typed)

    def project(words: Any) -> int:
        loop.project(*arguments_at(words))
        return 0

    # Not `cfunc`, which calls Python to report an error, and then hides it from the caller.
    signature = (types.CPointer(types.intp),)
    dispatcher: Any = numba.njit([signature], **_OPTIONS)(project)
    return dispatcher.inspect_llvm(signature), dispatcher.overloads[signature].fndesc.llvm_func_name


def _rebuilt(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if not isinstance(kind, types.Array):
        return context.make_tuple(builder, kind, [_rebuilt(context, builder, part, words) for part in kind.types])
    array = context.make_array(kind)(context, builder)
    start, shape = builder.inttoptr(next(words), array.data.type), [next(words) for _axis in range(kind.ndim)]
    strides = [context.get_constant(types.intp, context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    context.populate_array(array, data=start, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()
