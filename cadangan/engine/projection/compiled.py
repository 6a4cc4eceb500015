"""Compiling the loop takes seconds once and a moment at each later start, which only a large job repays."""

import os
import threading
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cadangan.engine.projection import loop

_MOST_MONTHS_INTERPRETED = 20_000
_SOURCES = ("compiling", "decrements", "flows", "layout", "loop", "machine_code", "payments", "twelves", "vectors")

_lock = threading.Lock()
_loaded: dict[str, Callable[[int], None]] = {}  # by the types of the arrays, which are meant to be always the same


def loop_for(policy_months: float) -> Callable[..., None]:
    """Either gives the same figures."""
    is_worth_it = _loaded or policy_months > _MOST_MONTHS_INTERPRETED
    return _project if is_worth_it and os.environ.get("NUMBA_DISABLE_JIT", "0") in ("", "0") else loop.project


def _project(*arguments: Any) -> None:
    arrays = list(_arrays(arguments))
    kinds = " ".join(f"{array.dtype.str}{array.ndim}" for array in arrays)
    with _lock:
        if kinds not in _loaded:
            _loaded[kinds] = _load(kinds, arguments)
    words = np.array([word for array in arrays for word in (array.ctypes.data, *array.shape)], np.uintp)
    _loaded[kinds](words.ctypes.data)


def _arrays(given: Any) -> Iterator[np.ndarray]:
    if isinstance(given, tuple):
        for part in given:
            yield from _arrays(part)
    elif given.flags.c_contiguous:
        yield given
    else:
        raise TypeError("The compiled loop takes only arrays whose entries lie side by side.")


def _load(kinds: str, example: tuple[Any, ...]) -> Callable[[int], None]:
    from cadangan.engine.projection import machine_code  # slow to import

    sources = b"".join(Path(__file__).with_name(f"{name}.py").read_bytes() for name in _SOURCES)
    return machine_code.cached_function(sources + kinds.encode(), partial(_compile, example))


def _compile(example: tuple[Any, ...]) -> tuple[str, str]:
    from cadangan.engine.projection import compiling  # slow to import

    return compiling.llvm_of_loop(example)
