"""Giving back the memory that a job has freed, which would otherwise add to the peak of the next."""

import ctypes
import sys

import pyarrow as pa


def release_unused() -> None:
    pa.default_memory_pool().release_unused()
    # Glibc keeps what each thread has freed for that thread. Other C libraries have no such call.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
