import os
import signal
import socket
from argparse import Namespace

from django.conf import settings
from django.db import connection
from django.urls import reverse

from actuarial.commands.tuning import share_freed_memory
from actuarial.environment import SetupError, data_folder
from actuarial.spool import use_own_spool
from actuarial.startup import prepare_database, start_django


def run(options: Namespace) -> None:
    listener = _listen(options.host, options.port)
    share_freed_memory()
    start_django()
    use_own_spool()
    prepare_database(always=True)
    from accounts.services import new_first_account_secret
    from actuarial.server import create_server
    from reserves.jobs.supervisor import start_embedded_worker

    if not settings.REDIS_URL:
        start_embedded_worker()
    server = create_server(listener)
    host = (
        "127.0.0.1"
        if options.host in ("0.0.0.0", "::")
        else f"[{options.host}]"
        if ":" in options.host
        else options.host
    )
    address = f"http://{host}:{listener.getsockname()[1]}"
    lines = [
        f"Cadangan is running at {address}{reverse('calculator')} (Ctrl+C stops it)",
        f"Data folder: {data_folder()}",
    ]
    if secret := new_first_account_secret():
        lines.append(
            f"Create the first account with this one-time link: {address}{reverse('first_account', args=[secret])}"
        )
    connection.close()
    print("\n".join(lines), flush=True)
    # As a container's first process, Python would otherwise ignore the request to stop.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    server.run()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise SetupError(f"Port {port} on {host} cannot be used ({cause}). Choose another with --port.") from None
