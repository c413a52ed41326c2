"""A real PostgreSQL server of the tests' own, on loopback."""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

PASSWORD = "s3cret-Pw"
_INITDB = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
BINARIES = Path(_INITDB).resolve().parent if _INITDB else None
# PostgreSQL refuses to run as root.
_OWNER = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None


class Server:
    def __init__(self, folder):
        self._folder, self._numbers = folder, itertools.count()
        with socket.socket() as free:
            free.bind(("127.0.0.1", 0))
            self.port = free.getsockname()[1]
        (folder / "password").write_text(PASSWORD)
        if _OWNER:
            shutil.chown(folder, _OWNER)
        self._run(
            "initdb",
            "-D",
            "data",
            "-U",
            "keeper",
            "-A",
            "scram-sha-256",
            "--pwfile=password",
            "-E",
            "UTF8",
            "--no-sync",
        )

    def _run(self, program, *arguments):
        subprocess.run(
            [BINARIES / program, *arguments], cwd=self._folder, user=_OWNER, check=True, stdout=subprocess.DEVNULL
        )

    def control(self, action):
        """`restart` and `stop` are immediate, as in a crash of the server but not of the machine.

        That needs no fsync. With it, each recovery would sync every file of every test's database.
        """
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync=off"
        self._run("pg_ctl", action, "-D", "data", "-m", "immediate", "-w", "-l", "log", "-o", options)

    def url(self, database, user="keeper", password=PASSWORD):
        return f"postgresql://{user}:{password}@127.0.0.1:{self.port}/{database}"

    def new_database(self, options=""):
        name = f"ledger{next(self._numbers)}"
        execute(self.url("postgres"), f"CREATE DATABASE {name} {options}")
        return self.url(name)

    @contextmanager
    def stopped(self):
        self.control("stop")
        try:
            yield
        finally:
            self.control("start")


def execute(url, *statements):
    import psycopg

    with psycopg.connect(url, autocommit=True) as connection:
        for statement in statements:
            connection.execute(statement)


@contextmanager
def running():
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder))
        server.control("start")
        try:
            yield server
        finally:
            server.control("stop")
