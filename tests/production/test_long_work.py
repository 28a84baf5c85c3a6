"""A running server whose database is held or full, and its daily backup."""

import sqlite3
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import psycopg
import pytest

from tests.plant import FAN
from tests.services.installation import Installation
from tests.services.processes import wait_until

pytestmark = pytest.mark.slow


@pytest.fixture(params=["sqlite", "postgres"])
def served(request, tmp_path):
    installation = Installation(tmp_path)
    installation.env["SPANWISE_BACKUP_DIR"] = str(tmp_path / "elsewhere")
    if request.param == "postgres":
        installation.env["DATABASE_URL"] = request.getfixturevalue("postgres").create_database()
    token = installation.token()
    installation.serve()
    yield installation, token
    installation.stop()


@contextmanager
def drives_held(installation):
    if url := installation.env.get("DATABASE_URL"):
        with psycopg.connect(url) as link:
            link.execute("SELECT 1 FROM drives_drive FOR UPDATE")
            yield
    else:
        with closing(sqlite3.connect(installation.folder / "data/spanwise.sqlite3")) as link:
            link.execute("BEGIN IMMEDIATE")
            yield


def test_writers_get_503_readers_get_their_turn_and_a_backup_is_made(served):
    installation, token = served
    machine = installation.call(token, "machines/", {"name": "Fan"})[1]["id"]
    drive = installation.call(token, "drives/", {"machine": machine, "code": "F", **FAN})[1]["id"]
    reading = {"drive": drive, "method": "gauge", "tension_n": 600}
    wait_until(lambda: list((installation.folder / "elsewhere").glob("daily-*.zip")), "the daily backup")
    assert (
        "manifest.json"
        in zipfile.ZipFile(next((installation.folder / "elsewhere").glob("daily-*"))).namelist()
    )
    with drives_held(installation), ThreadPoolExecutor(20) as pool:
        writes = [pool.submit(installation.call, token, "measurements/", reading) for _ in range(20)]
        wait_until(lambda: sum(write.done() for write in writes) >= 15, "most writers to be turned away")
        assert installation.call(token, "drives/")[0] == 200
        assert {write.result()[0] for write in writes} == {503}
    assert installation.call(token, "measurements/", reading)[0] == 201
