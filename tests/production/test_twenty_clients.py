from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from uuid import uuid4

import pytest

from tests.plant import FAN

pytestmark = pytest.mark.slow

CLIENTS, DRIVES = 20, 4


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_twenty_clients_lose_nothing_and_open_one_alert_per_drive(installation, request, database):
    if database == "postgres":
        installation.use_postgres(request.getfixturevalue("postgres"))
    server = installation.serve("--workers", 2)
    token = installation.token()
    machine = installation.call(token, "machines/", {"name": "Kiln fan"})[1]["id"]
    drives = [
        installation.call(token, "drives/", {"machine": machine, "code": f"F-{n}", **FAN})[1]["id"]
        for n in range(DRIVES)
    ]

    def low_reading(drive):
        return {"id": str(uuid4()), "drive": drive, "method": "frequency", "frequency_hz": 15}

    # Each client sends its own reading of each drive, then all send the same one, as retries would.
    repeated = low_reading(drives[0])
    work = [[*map(low_reading, drives), repeated] for _ in range(CLIENTS)]
    together = Barrier(CLIENTS, timeout=120)

    def post(readings):
        statuses = []
        for reading in readings:
            together.wait()
            statuses.append(installation.call(token, "measurements/", reading)[0])
        return statuses

    with ThreadPoolExecutor(CLIENTS) as clients:
        statuses = Counter(status for answers in clients.map(post, work) for status in answers)

    assert statuses == {201: CLIENTS * DRIVES + 1, 200: CLIENTS - 1}, server.output
    stored = installation.call(token, "measurements/?limit=100")[1]["results"]
    assert sorted(row["id"] for row in stored) == sorted({row["id"] for rows in work for row in rows})
    alerts = installation.call(token, "alerts/")[1]["results"]
    assert sorted((alert["drive"], alert["status"]) for alert in alerts) == [
        (drive, "open") for drive in sorted(drives)
    ]
    assert "Traceback" not in server.output
