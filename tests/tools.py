"""Programs that some tests need. Without one they skip and say so, except in CI, where that is a failure."""

import os
import shutil
from pathlib import Path

import pytest


def missing(what):
    (pytest.fail if os.environ.get("CADANGAN_TEST_NO_SKIPS") else pytest.skip)(f"needs {what}")


def program(*names):
    # Debian keeps PostgreSQL's programs off the PATH, and PgBouncer off an ordinary user's.
    elsewhere = ["/usr/sbin", *map(str, Path("/usr/lib/postgresql").glob("*/bin"))]
    path = os.pathsep.join([os.environ.get("PATH", ""), *elsewhere])
    return next(filter(None, (shutil.which(name, path=path) for name in names)), None) or missing(names[0])
