"""The `postgres` fixture: one throwaway cluster for the whole test run."""

import itertools
import os
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest

from tests.services.processes import LOOPBACK, Process, free_port, require


class PostgresServer:
    def __init__(self, folder):
        # Debian keeps the server's programs off PATH.
        initdb = require("initdb", folders=sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True))
        self.port = free_port()
        self._program = Path(initdb).resolve().with_name("postgres")
        self._folder = folder
        self._numbers = itertools.count(1)
        self._process = None
        self._options = {"cwd": folder, **_hand_to_unprivileged_user(folder)}
        # Sorts and folds case by language, as a plant's cluster does, whichever locales are installed.
        language = ["-E", "UTF8", "--no-locale", "--locale-provider=icu", "--icu-locale=en-US"]
        result = subprocess.run(
            [initdb, "-D", "data", "-U", "spanwise", "-A", "trust", "--no-sync", *language],
            capture_output=True,
            text=True,
            **self._options,
        )
        if result.returncode:
            raise ChildProcessError(f"initdb failed: {result.stderr}")

    def start(self):
        if self._process is None:
            self._process = Process(
                # -F turns fsync off, and an empty -k opens no Unix socket.
                [self._program, "-D", "data", "-h", LOOPBACK, "-p", self.port, "-k", "", "-F"],
                log=self._folder / "postgres.log",
                stop_signal=signal.SIGINT,  # SIGTERM would wait for every client to leave.
                **self._options,
            )
            self._process.wait_until(self._accepts_connections, "PostgreSQL")

    def stop(self):
        if self._process is not None:
            self._process.stop()
            self._process = None

    def create_database(self, *, copy_of=None):
        """The URL of a new database, empty or a copy. Starts the server if an earlier test left it stopped."""
        self.start()
        name = f"spanwise_{next(self._numbers)}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            template = copy_of.rpartition("/")[2] if copy_of else "template1"
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self._url(name)

    def _url(self, database):
        return f"postgres://spanwise@{LOOPBACK}:{self.port}/{database}"

    def _accepts_connections(self):
        try:
            psycopg.connect(self._url("postgres"), connect_timeout=5).close()
        except psycopg.OperationalError:
            return False
        return True


def _hand_to_unprivileged_user(folder):
    """PostgreSQL refuses to run as root. Returns the Popen options to run as the folder's new owner."""
    if not hasattr(os, "geteuid") or os.geteuid() != 0:
        return {}
    import pwd

    try:
        user = pwd.getpwnam("postgres")
    except KeyError:
        user = pwd.getpwnam("nobody")
    os.chown(folder, user.pw_uid, user.pw_gid)
    return {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}


@pytest.fixture(scope="session")
def postgres():
    # Not under pytest's own temporary folder, which no other user may enter.
    with tempfile.TemporaryDirectory(prefix="spanwise-postgres-") as folder:
        server = PostgresServer(Path(folder))
        try:
            server.start()
            yield server
        finally:
            server.stop()
