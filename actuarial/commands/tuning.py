"""Settings that affect the whole process, so that only a command may make them."""

import atexit
import gc
import logging
import sys

import numpy as np

_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_SECONDS_BETWEEN_SWITCHES = 0.0005
_REUSED_BYTES = 30_000_000


class _NoPandas:
    def find_spec(self, name: str, *_where: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def collect_garbage_seldom() -> None:
    """Start-up makes many objects and no garbage, and at the end the system takes back everything."""
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def reuse_freed_memory() -> None:
    """Once glibc has taken back a block this large, it reuses smaller ones instead of asking the system each time."""
    np.empty(_REUSED_BYTES, np.uint8)


def tune_for_one_valuation() -> None:
    collect_garbage_seldom()
    # A thread that returns from NumPy or Arrow would wait 5 ms each time for one that is busy importing.
    sys.setswitchinterval(_SECONDS_BETWEEN_SWITCHES)
    reuse_freed_memory()
    keep_arrow_from_pandas()
    if logging.lastResort:  # so that what the engine logs reads like the command's other warnings
        logging.lastResort.setFormatter(logging.Formatter("Warning: %(message)s"))


def keep_arrow_from_pandas() -> None:
    """Arrow looks for pandas once, with its first array, and importing it takes a quarter of a second."""
    import pyarrow as pa  # slow to import, and `calculate` does without

    sys.meta_path.insert(0, finder := _NoPandas())
    try:
        pa.array([""])
    finally:
        sys.meta_path.remove(finder)
