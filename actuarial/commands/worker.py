import os
import sys
from argparse import Namespace

from actuarial.commands.tuning import keep_arrow_from_pandas, reuse_freed_memory, share_freed_memory
from actuarial.environment import SetupError
from actuarial.spool import use_own_spool
from actuarial.startup import prepare_database, start_django


def run(options: Namespace) -> None:
    if not os.environ.get("REDIS_URL"):
        raise SetupError("A worker needs REDIS_URL. Without it, `cadangan serve` does the work itself.")
    share_freed_memory()
    keep_arrow_from_pandas()
    reuse_freed_memory()
    start_django()
    use_own_spool()
    prepare_database()
    from actuarial.celery import app
    from reserves.jobs.supervisor import start_supervisor

    start_supervisor()
    print("The worker is running (Ctrl+C stops it)", file=sys.stderr, flush=True)
    # A worker takes one step at a time, which bounds its memory. For more speed, start more workers.
    flags = ["--pool=solo", "--loglevel=WARNING", "--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.worker_main(["--quiet", "worker", *flags])
