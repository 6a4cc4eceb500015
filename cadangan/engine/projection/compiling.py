"""Compiles the loop with Numba, which keeps the machine code in its cache for later processes."""

import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.extending import register_jitable

from cadangan.engine.projection import ceding, decrements, discounting, flows, loop, parts_loop, payments, stopping
from cadangan.engine.projection import vectors as vectors  # it extends Numba

# The loop makes no arrays, and counting the references to those that it is given would cost more than its sums.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

for _module in (ceding, decrements, discounting, flows, loop, parts_loop, payments, stopping):
    for _name, _function in inspect.getmembers(_module, inspect.isfunction):
        if _function.__module__ == _module.__name__:
            register_jitable(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(_function)


def cache_key(sources_digest: str) -> str:
    return hashlib.sha256(f"{sources_digest} {numba.__version__} {llvmlite.__version__}".encode()).hexdigest()[:24]


def compiled_loop(plain: Callable[..., None], sources_digest: str, example: tuple[Any, ...]) -> Callable[..., None]:
    """A loop as machine code, for arguments like `example`. Other threads can run while it does."""

    def project(policies: Any, tables: Any, treaties: Any, central: Any, margined: Any, out: Any) -> None:
        plain(policies, tables, treaties, central, margined, out)

    # Numba notices a change in this file only. It names its cache files after the function, so the key goes there.
    project.__qualname__ = f"{plain.__name__}_{cache_key(sources_digest)}"
    try:
        return _through_the_cache(project, tuple(map(numba.typeof, example)))
    except (RuntimeError, OSError):  # Numba found no folder that it can write to, or the disk is full
        return numba.njit(nogil=True, **_OPTIONS)(project)


def _through_the_cache(function: Callable[..., None], signature: tuple[Any, ...]) -> Callable[..., None]:
    """Numba would run a damaged cache file and give wrong figures or crash, so a checksum is kept beside its files."""
    dispatcher: Any = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    folder, name = Path(dispatcher.stats.cache_path), function.__qualname__
    cache_files, checksum_file = f"*{name}*.nb[ic]", folder / f"{name}.sha256"

    def checksum() -> bytes:
        return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.glob(cache_files)))).digest()

    if not checksum_file.exists() or checksum_file.read_bytes() != checksum():
        for path in folder.glob(cache_files):
            path.unlink(missing_ok=True)
    dispatcher.compile(signature)
    if dispatcher.stats.cache_misses:
        checksum_file.write_bytes(checksum())
    return dispatcher
