"""Runs release 1.0, whose unpacked source is on PYTHONPATH.

Usage: python release_1_0.py command ARGUMENTS, or python release_1_0.py run-off BOOK.csv BASIS.json DATE CHUNK.
The second prints the processor seconds that it took, and each chunk's figures.
"""

import json
import sys
import time
from pathlib import Path


def run_off(path: str, basis_path: str, date: str, chunk: str) -> None:
    import numpy as np
    from actuarial.engine.projection import project
    from actuarial.files.policy_table import book_of
    from actuarial.files.portfolios import ReadOptions, survey
    from actuarial.requests.basis import parse_basis
    from actuarial.tables import builtin_table

    basis = parse_basis(json.loads(Path(basis_path).read_bytes()), builtin_table)
    books = [book_of(batch.policies) for batch in survey(Path(path), ReadOptions()).batches(int(chunk))]
    started = time.process_time()
    found = [project(book, basis, np.datetime64(date)) for book in books]
    print(json.dumps([time.process_time() - started, found]))


if __name__ == "__main__":
    if sys.argv.pop(1) == "run-off":
        run_off(*sys.argv[1:])
    else:
        from actuarial.site.cli import main

        sys.exit(main())
