"""Runs a `cadangan` command with one fault put into it: python -m tests.meddling FAULT COMMAND…"""

import os
import signal
import sys
import time
from itertools import count
from pathlib import Path

from actuarial import startup
from actuarial.commands import cli

STALLED = "stalled in mid-step"
SWITCH = "switch"  # some faults last for as long as a file of this name is in the working folder


def disturb_steps(fault):
    from reserves import storage
    from reserves.valuations import job as valuing

    calls, encode = count(1), valuing.parquet_bytes

    def disturbed(table):
        """Called after a block or a chunk is worked out, and before it is stored."""
        if "policy_id" not in table.column_names:  # a chunk's listing, which follows its results
            return encode(table)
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

    (storage if fault == "stall-import" else valuing).parquet_bytes = disturbed


def stall_studies():
    """After a step has stored its exits, and before it stores its sums."""
    from reserves.experience import job

    study_share = job.study_share

    def stalling(*arguments):
        study_share(*arguments)
        print(STALLED, flush=True)
        time.sleep(600)

    job.study_share = stalling


def disturb_roll_forwards(fault):
    """Makes a roll-forward of a few rows take two steps, and stalls or fails a step after it has stored a part."""
    from cadangan.portfolio import partitions
    from reserves.models.analyses import ROLL_FORWARD
    from reserves.movement.job import StoredPair

    partitions.ROWS_PER_PART, keep = 15, StoredPair.keep

    def disturbed(pair, index, rows):
        keep(pair, index, rows)
        if pair.analysis.kind == ROLL_FORWARD and index == 1 and fault == "roll-stall":
            print(STALLED, flush=True)
            time.sleep(600)
        elif pair.analysis.kind == ROLL_FORWARD and index == 1 and fault == "roll-raise":
            raise MemoryError("a share that always fails")

    StoredPair.keep = disturbed


def stall_closes():
    """Makes a close of a few rows take two steps, and stalls December's after it has stored its policies."""
    from cadangan.portfolio import partitions
    from reserves.psak117.chain import job

    partitions.ROWS_PER_PART, measure_close = 15, job.measure_close

    def stalling(old, new, *others):
        measured = measure_close(old, new, *others)
        if new.date.month == 12:
            print(STALLED, flush=True)
            time.sleep(600)
        return measured

    job.measure_close = stalling


def hold_uploads():
    """In parts of a kilobyte, and waiting after the second."""
    from django.core.files.uploadedfile import InMemoryUploadedFile

    from reserves.models import UploadPart

    def chunks(file, size):
        file.seek(0)
        for index, content in enumerate(iter(lambda: file.read(size), b"")):
            if index == 2 and Path(SWITCH).exists() and UploadPart.objects.exists():
                print(STALLED, flush=True)
                while Path(SWITCH).exists():
                    time.sleep(0.05)
            yield content

    UploadPart.BYTES, InMemoryUploadedFile.chunks = 1000, chunks


def go_deaf():
    """As a worker does whose one slot for a message is never freed."""
    from kombu.transport.virtual import QoS

    QoS.can_consume = lambda _self: not Path(SWITCH).exists()


def lose_patience():
    from actuarial.server import connection

    connection.STALL_SECONDS = 3


if __name__ == "__main__":
    startup.start_django()
    fault, special = sys.argv[1], {"hold-upload": hold_uploads, "deaf": go_deaf, "impatient": lose_patience}
    special |= {"stall-study": stall_studies, "stall-close": stall_closes}
    disturb = disturb_roll_forwards if fault.startswith("roll") else disturb_steps
    special[fault]() if fault in special else disturb(fault)
    sys.exit(cli.main(sys.argv[2:]))
