"""PostgreSQL and Redis servers of the tests' own, on loopback, which they are free to stop.

`python -m tests.servers COMMAND…` runs a command with the Django tests pointed at such a PostgreSQL.
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import contextmanager

import psycopg

from tests.tools import program


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return found


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Redis:
    """Keeps nothing on disk, so it restarts empty."""

    def __init__(self):
        self.program, self.port, self.process = program("redis-server"), free_port(), None
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        flags = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--appendonly", "no"]
        self.process = subprocess.Popen([self.program, *flags], stdout=subprocess.DEVNULL, cwd=tempfile.gettempdir())
        wait_for(lambda: is_listening(self.port), "Redis")
        return self

    def kill(self):
        self.process.kill()
        self.process.wait()


class Postgres:
    def __init__(self, port):
        self.port = port

    def new_database(self):
        name = f"cadangan_{uuid.uuid4().hex}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def url(self, name):
        return f"postgresql://cadangan@127.0.0.1:{self.port}/{name}"


@contextmanager
def postgres():
    initdb, control, port = program("initdb"), program("pg_ctl"), free_port()
    with tempfile.TemporaryDirectory() as folder:
        options = {"check": True, "stdout": subprocess.DEVNULL, "cwd": folder}
        if hasattr(os, "geteuid") and os.geteuid() == 0:  # PostgreSQL refuses to run as root
            shutil.chown(folder, "nobody")
            options["user"] = "nobody"
        subprocess.run([initdb, "-D", "data", "-U", "cadangan", "-A", "trust", "-E", "UTF8", "--no-sync"], **options)
        flags = f"-p {port} -h 127.0.0.1 -c unix_socket_directories="
        subprocess.run([control, "-D", "data", "-l", "log", "-o", flags, "start"], **options)
        try:
            yield Postgres(port)
        finally:
            subprocess.run([control, "-D", "data", "-m", "immediate", "stop"], **options)


if __name__ == "__main__":
    with postgres() as server:
        status = subprocess.call(sys.argv[1:], env=os.environ | {"CADANGAN_TEST_DATABASE_URL": server.url("postgres")})
    sys.exit(status)
