"""Compiling the loop takes seconds once and a moment at each later start, which only a large job repays."""

import hashlib
import inspect
import math
import threading
from collections.abc import Callable
from typing import Any

from cadangan.engine.projection import decrements, flows, layout, loop, payments, twelves

_MOST_MONTHS_INTERPRETED = 20_000
# The loop makes no arrays, and counting the references to those that it is given would cost more than its sums.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

_lock = threading.Lock()
_compiled: Callable[..., None] | None = None


def loop_for(policy_months: float) -> Callable[..., None]:
    """Either gives the same figures."""
    global _compiled
    if _compiled is None and policy_months > _MOST_MONTHS_INTERPRETED:
        with _lock:
            _compiled = _compiled or _compile()
    return _compiled or loop.project


def load_numba() -> None:
    """Most of what the first call of the compiled loop would wait for."""
    from numba.core.compiler_lock import global_compiler_lock  # slow to import

    dispatcher: Any = loop_for(math.inf)
    with global_compiler_lock:
        dispatcher.targetctx.refresh()


def _compile() -> Callable[..., None]:
    import numba  # slow to import
    from numba.extending import register_jitable

    from cadangan.engine.projection import vectors

    for module in (decrements, flows, loop, payments):
        for _name, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                register_jitable(forceinline=True, **_OPTIONS)(function)
    sources = "".join(map(inspect.getsource, (decrements, flows, layout, loop, payments, twelves, vectors)))
    digest = hashlib.sha256(sources.encode()).hexdigest()

    def project(policies: Any, tariff: Any, central: Any, margined: Any, out: Any) -> None:
        # Numba's cache notices no change in other files, but it does notice one in what a function closes over.
        digest  # noqa: B018
        loop.project(policies, tariff, central, margined, out)

    try:
        return numba.njit(project, cache=True, nogil=True, **_OPTIONS)
    except RuntimeError:  # neither the installation nor the user's cache folder can be written to
        return numba.njit(project, nogil=True, **_OPTIONS)
