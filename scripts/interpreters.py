"""Finds a Python for which the pinned packages have wheels. This file must also run on a Python that is too old."""

import json
import os
import subprocess
import sys
from typing import NamedTuple

OLDEST, NEWEST, NEWEST_ON_INTEL_MAC = 11, 15, 13
SUPPORTED = (
    f"Cadangan needs the standard 64-bit build of Python 3.{OLDEST} to 3.{NEWEST}, on Linux with glibc, macOS or x64 "
    f"Windows. On an Intel Mac it needs Python 3.{OLDEST} to 3.{NEWEST_ON_INTEL_MAC}."
)
_QUESTION = """
import json, platform, sys, sysconfig
is_standard = platform.python_implementation() == "CPython" and not sysconfig.get_config_var("Py_GIL_DISABLED")
is_standard = is_standard and sys.maxsize > 2**32
print(json.dumps([sys.executable, sys.version_info[:2], sys.platform, platform.machine(), is_standard]))
"""


class Interpreter(NamedTuple):
    path: str
    version: "list[int]"
    system: str
    machine: str  # an Intel build of Python on Apple silicon says x86_64, and needs an Intel Mac's wheels
    is_standard: bool  # CPython, of 64 bits, and not free-threaded

    @property
    def is_supported(self) -> bool:
        newest = NEWEST_ON_INTEL_MAC if (self.system, self.machine) == ("darwin", "x86_64") else NEWEST
        return self.is_standard and [3, OLDEST] <= self.version <= [3, newest]

    def __str__(self) -> str:
        build = "" if self.is_standard else ", not the standard 64-bit build"
        return f"Python {self.version[0]}.{self.version[1]} ({self.system}, {self.machine}{build})"


def describe(*command: str) -> "Interpreter | None":
    """None if the command does not run, as with a version manager's shim for a Python that is not selected."""
    try:
        answer = subprocess.check_output([*command, "-c", _QUESTION], stderr=subprocess.DEVNULL)
        return Interpreter(*json.loads(answer))
    except (OSError, ValueError, subprocess.CalledProcessError):
        return None


def choose() -> Interpreter:
    """The running Python if it will do, or else the newest that will. If none will, this exits and says what would."""
    minors = range(NEWEST, OLDEST - 1, -1)
    named = [["py", f"-3.{minor}"] if os.name == "nt" else [f"python3.{minor}"] for minor in minors]
    for command in [[sys.executable], *named, ["python3"], ["python"]]:
        found = describe(*command)
        if found and found.is_supported:
            return found
    running = describe(sys.executable)
    sys.exit(f"This is {running}, and no Python that fits was found. {SUPPORTED} Install one, and try again.")
