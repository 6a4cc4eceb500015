"""Keeping a compiled function on disk. Numba's own cache needs Numba, whose import takes ten times as long as this."""

import ctypes
import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs
from llvmlite import binding as llvm

_ENTRY = "cadangan_entry"
_FROM_THE_C_LIBRARY = {"exp", "expm1"}
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class _Function:
    """By Numba's convention, it is given places for its result and for an error, and returns 0 unless there is one."""

    def __init__(self, engine: Any) -> None:
        self._engine = engine  # which owns the memory that the code is in
        self._call = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 3)(engine.get_function_address(_ENTRY))

    def __call__(self, address: int) -> None:
        if status := self._call(ctypes.byref(ctypes.c_ssize_t()), ctypes.byref(ctypes.c_void_p()), address):
            raise RuntimeError(f"The compiled loop failed with status {status}.")


def cached_function(identity: bytes, compile_it: Callable[[], tuple[str, str]]) -> Callable[[int], None]:
    """It takes one address, and other threads run meanwhile. `compile_it` gives LLVM's code and the name in it."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    processor = {"cpu": llvm.get_host_cpu_name(), "features": _features()}
    # As Numba sets up its own machine.
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    machine = target.create_target_machine(**processor, opt=3, reloc=relocation, jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    name = f"loop-{hashlib.sha256(identity + repr((target.triple, processor)).encode()).hexdigest()[:32]}.bin"
    paths = [folder / name for folder in _folders()]
    # Where the process lacks one of these, compiling has Numba supply it.
    can_link = all(map(llvm.address_of_symbol, _FROM_THE_C_LIBRARY))
    if not (code := can_link and next(filter(None, map(_read, paths)), b"")):
        code = _object_code(*compile_it(), machine)
        any(_write(code, path) for path in paths)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return _Function(engine)


def _features() -> str:
    try:
        return llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system
        return ""


def _folders() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    return [Path(__file__).with_name("__pycache__"), platformdirs.user_cache_path("cadangan", False)]


def _object_code(assembly: str, name: str, machine: Any) -> bytes:
    module = llvm.parse_assembly(assembly)
    module.get_function(name).name = _ENTRY
    needed = {one.name for one in module.functions if one.is_declaration and not one.name.startswith("llvm.")}
    if unknown := needed - _FROM_THE_C_LIBRARY:
        raise RuntimeError(f"The loop must not call Python or Numba, but its code needs {sorted(unknown)}.")
    return machine.emit_object(module)


def _read(path: Path) -> bytes | None:
    """None for a damaged file too: running it would give wrong figures, or end the process."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return code if hashlib.sha256(code).digest() == checksum else None


def _write(code: bytes, path: Path) -> bool:
    """A process that reads the file half written takes it for damaged, and compiles too."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(hashlib.sha256(code).digest() + code)
        return True
    return False
