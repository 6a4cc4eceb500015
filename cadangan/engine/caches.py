"""A cache for functions whose results differ widely in size, so that a count of them would not bound its memory."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, cast

MEGABYTE = 1_000_000

_Function = TypeVar("_Function", bound=Callable[..., Any])


def bounded_cache(most_bytes: int, most_entries: int = 128) -> Callable[[_Function], _Function]:
    """Keeps the most recently used results that fit. A result has `nbytes`, or is a tuple or dict of such values.

    The entries are counted too, because each keeps its arguments alive, and those may be tables or curves.
    """

    def decorate(function: _Function) -> _Function:
        kept: OrderedDict[Hashable, Any] = OrderedDict()
        lock, used_bytes = threading.Lock(), 0

        @wraps(function)
        def cached(*arguments: Hashable) -> Any:
            nonlocal used_bytes
            with lock:
                if (result := kept.get(arguments)) is not None:
                    kept.move_to_end(arguments)
                    return result
            result = function(*arguments)
            with lock:
                if kept.setdefault(arguments, result) is result:
                    used_bytes += _size(result)
                while used_bytes > most_bytes or len(kept) > most_entries:
                    used_bytes -= _size(kept.popitem(last=False)[1])
            return result

        return cast(_Function, cached)

    return decorate


def _size(result: Any) -> int:
    if isinstance(result, tuple | dict):
        return sum(map(_size, result.values() if isinstance(result, dict) else result))
    return result.nbytes
