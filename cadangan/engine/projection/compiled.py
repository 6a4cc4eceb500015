"""Compiling the loop takes seconds once and a moment at each later start, which only a large job repays."""

import threading
from collections.abc import Callable

from cadangan.engine.projection import loop

_MOST_MONTHS_INTERPRETED = 5_000

interpreted = loop.project
_lock = threading.Lock()
_compiled: Callable[..., None] | None = None


def loop_for(policy_months: int) -> Callable[..., None]:
    """Either gives the same figures."""
    global _compiled
    if _compiled is None and policy_months > _MOST_MONTHS_INTERPRETED:
        with _lock:
            _compiled = _compiled or _compile()
    return _compiled or loop.project


def _compile() -> Callable[..., None]:
    import numba  # slow to import
    from numba.extending import register_jitable

    for helper in (loop.zillmer_reserves, loop.lasted, loop.owed):
        register_jitable(error_model="numpy")(helper)
    try:
        return numba.njit(loop.project, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # neither the installation nor the user's cache folder can be written to
        return numba.njit(loop.project, nogil=True, error_model="numpy")
