"""Settings that affect the whole process, so that only a command may make them."""

import atexit
import ctypes
import gc
import logging
import sys

import numpy as np

_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_REUSED_BYTES = 30_000_000
_M_ARENA_MAX = -8  # the number of that setting in glibc's malloc.h


class _NoPandas:
    def find_spec(self, name: str, *_where: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def collect_garbage_seldom() -> None:
    """Saves a tenth or more of a short command's time, since start-up makes many objects and no garbage."""
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # the system takes everything back at the end


def reuse_freed_memory() -> None:
    """Saves about a seventh of a large valuation's time, for 6% more memory.

    Once glibc has taken back a block this large, it reuses smaller ones instead of asking the system each time.
    """
    np.empty(_REUSED_BYTES, np.uint8)


def share_freed_memory() -> None:
    """Lets any thread reuse what another has freed, which lowers a large close's peak by a quarter, for 3% more time.

    Glibc otherwise keeps a heap for each thread. Call it before any thread starts.
    """
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_option(_M_ARENA_MAX, 1)


def tune_for_one_valuation() -> None:
    collect_garbage_seldom()
    reuse_freed_memory()
    keep_arrow_from_pandas()
    if logging.lastResort:  # so that what the engine logs reads like the command's other warnings
        logging.lastResort.setFormatter(logging.Formatter("Warning: %(message)s"))


def keep_arrow_from_pandas() -> None:
    """Hides pandas while Arrow looks for it, once, with its first array. That saves a quarter of a second and 30 MB."""
    import pyarrow as pa  # it would add two thirds to the memory of `calculate`, which does without it

    sys.meta_path.insert(0, finder := _NoPandas())
    try:
        pa.array([""])
    finally:
        sys.meta_path.remove(finder)
