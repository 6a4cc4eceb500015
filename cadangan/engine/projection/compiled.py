"""Chooses between the plain loop and the compiled one.

Compiling takes seconds once, and importing Numba a moment in each later process. Only a large job is worth that.
"""

import hashlib
import logging
import os
import threading
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

from cadangan.engine.projection import loop

Loop = Callable[..., None]
_MOST_MONTHS_INTERPRETED = 20_000

logger = logging.getLogger(__name__)


def sources_digest(package: Path) -> str:
    """A hash of every source file, since the loop may compile in a constant or a function from any of them."""
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in sorted(package.rglob("*.py")))).hexdigest()


# This is read now, or a process that outlived an upgrade would cache its old loop under the new sources' key.
_SOURCES_DIGEST = sources_digest(Path(__file__).parents[2])
_lock = threading.Lock()
_compiled: dict[Loop, Loop] = {}  # by the plain loop; each is compiled only when a job needs it


def loop_for(policy_months: float, plain: Loop = loop.project) -> Loop:
    """The form of the plain loop to use for a job of this size. Both forms give the same figures."""
    is_worth_it = plain in _compiled or policy_months > _MOST_MONTHS_INTERPRETED
    if not is_worth_it or os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        return plain
    with _lock:  # so that threads give one warning between them
        return partial(_run_compiled, plain) if _may_run_machine_code() else plain


@cache
def _may_run_machine_code() -> bool:
    """Whether the system allows executable memory. Where it does not, the compiled loop would end the process."""
    from llvmlite.binding import check_jit_execution  # slow to import

    try:
        check_jit_execution()
    except OSError:
        logger.warning(
            "This system forbids executable memory, so the best estimate is projected without compiling. The figures "
            "are the same, but a large portfolio takes far longer. To allow it under systemd, remove "
            "MemoryDenyWriteExecute from the service."
        )
        return False
    return True


def _run_compiled(plain: Loop, *arguments: Any) -> None:
    with _lock:
        if plain not in _compiled:
            from cadangan.engine.projection import compiling  # slow to import

            _compiled[plain] = compiling.compiled_loop(plain, _SOURCES_DIGEST, arguments)
    _compiled[plain](*arguments)
