"""Makes the project's virtual environment, and brings it up to date. It needs nothing but Python."""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")


def prepare(extras: str = "") -> None:
    """Install the project, unless that was done for these very requirements and this folder."""
    requirements = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    marker = VENV / ("installed-" + hashlib.sha256(requirements + f"{ROOT}{extras}".encode()).hexdigest()[:16])
    if marker.exists():
        return
    print("Installing Cadangan into .venv. This takes a minute or two, once.", file=sys.stderr, flush=True)
    if not shutil.which("pip", path=PROGRAMS) and subprocess.call([_recent_python(), "-m", "venv", str(VENV)]):
        sys.exit("The environment could not be made. On Debian or Ubuntu, install the package python3-venv.")
    project = f".[{extras}]" if extras else "."
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-c", "constraints.txt", "-e", project]
    if subprocess.call([str(PROGRAMS / "python"), *install], cwd=ROOT):
        sys.exit("The installation failed. Check the network connection, and run this again.")
    marker.touch()


def run(program: str, *arguments: str) -> None:
    """Become a program of the environment, so that Ctrl+C and the exit status are its own."""
    command = [str(PROGRAMS / program), *arguments]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


def _recent_python() -> str:
    if sys.version_info >= (3, 11):  # noqa: UP036 - this file is what runs on an older one
        return sys.executable
    found = (shutil.which(f"python3.{minor}") for minor in range(11, 20))
    return next(filter(None, found), None) or sys.exit(
        "Cadangan needs Python 3.11 or later. Install it, and try again."
    )


if __name__ == "__main__":
    prepare(*sys.argv[1:])
