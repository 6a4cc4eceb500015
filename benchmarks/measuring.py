"""Timing, peak memory and printing. Memory is read from /proc, so the benchmarks need Linux."""

import os
import re
import statistics
import time
from collections.abc import Callable
from pathlib import Path


def seconds(action: Callable[[], object], runs: int = 1) -> float:
    """The median over several runs."""
    times = []
    for _run in range(runs):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def peak_megabytes(pid: int) -> int:
    """0 once the process has ended."""
    found = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) * 1024 // 10**6 if found else 0


def forget_peak(pid: int) -> None:
    """Starts a process's peak again from the memory that it has now."""
    Path(f"/proc/{pid}/clear_refs").write_text("5")


def processor_seconds(pid: int) -> float:
    """The processor time that a running process has used so far, in all its threads."""
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def show(what: str, figure: str) -> None:
    print(f"{what:<66}{figure}", flush=True)


def busy_seconds() -> float:
    """Processor time used so far by everything on the machine."""
    user, nice, system, _idle, _waiting, *interrupts = map(int, Path("/proc/stat").read_text().split()[1:8])
    return (user + nice + system + sum(interrupts)) / os.sysconf("SC_CLK_TCK")
