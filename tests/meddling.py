"""Runs a `cadangan` command with one fault put into its background work: python -m tests.meddling FAULT COMMAND…"""

import os
import signal
import sys
import time
from itertools import count

from actuarial import startup
from actuarial.commands import cli

STALLED = "stalled in mid-step"


def meddle(fault):
    from reserves.work import reading, valuing

    calls, encode = count(1), valuing.parquet_bytes

    def disturbed(table):
        """Called after a block or a chunk is worked out, and before it is stored."""
        call = next(calls)
        if fault.startswith("stall") and call > 2:
            print(STALLED, flush=True)
            time.sleep(600)
        elif fault == "slow":
            time.sleep(0.4)
        elif table["policy_id"][0].as_py() == "P00100":
            if fault == "raise":
                raise MemoryError("a chunk that always fails")
            if fault == "die":
                os.kill(os.getpid(), signal.SIGKILL)
        return encode(table)

    (reading if fault == "stall-import" else valuing).parquet_bytes = disturbed


if __name__ == "__main__":
    startup.start_django()
    meddle(sys.argv[1])
    sys.exit(cli.main(sys.argv[2:]))
