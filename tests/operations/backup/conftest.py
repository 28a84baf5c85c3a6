import shutil

import pytest

from tests.operations.backup.databases import connect, install, succeed

AWKWARD_ROWS = """
INSERT INTO probe_sample (id, name, changed_at, number, document, content, uuid, day, clock, length, price, twin_id)
VALUES
 (1, 'Lüfter 風 😀' || char(10, 9, 92, 78), '2026-03-29 01:02:03.000004', 0.30000000000000004, 'null', x'00ff5c0a',
  '0123456789abcdef0123456789abcdef', '2024-02-29', '23:59:59.999999', 86400000001, 12.34,
  'ffffffffffffffffffffffffffffffff'),
 (2, '', '1999-12-31 23:59:59', 1e-300, NULL, x'', NULL, NULL, NULL, NULL, NULL, NULL),
 (3, 'null', '2026-01-01 00:00:00', 9e999, '{"a": [1, 0.1, null, "null"]}', NULL, NULL, NULL, NULL, -1, 0, NULL),
 (900, 'deleted', '2026-01-01 00:00:00', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
DELETE FROM probe_sample WHERE id = 900;
INSERT INTO probe_twin (id, sample_id) VALUES ('ffffffffffffffffffffffffffffffff', 1);
INSERT INTO django_session VALUES ('key', 'data', '2099-01-01 00:00:00');
"""
SET_UP = """
from django.core.management import call_command
from operations.demo import plant
call_command("migrate", verbosity=0)
call_command("migrate", "probe", "0001", verbosity=0)
plant.create()
"""


@pytest.fixture(scope="session")
def older_plant(tmp_path_factory):
    """The demo plant, an upload and awkward rows, one migration behind. Tests change only copies."""
    plant = install(tmp_path_factory.mktemp("older"))
    succeed(plant, "shell", "-c", SET_UP)
    with connect(plant) as connection:
        connection.executescript(AWKWARD_ROWS)
    (plant.folder / "data/uploads/photos").mkdir(parents=True, exist_ok=True)
    (plant.folder / "data/uploads/photos/Lüfter.jpg").write_bytes(b"\xff\xd8 guard")
    return plant


@pytest.fixture(scope="session")
def older_backup(older_plant):
    succeed(older_plant, "backup", older_plant.folder / "plant.zip")
    return older_plant.folder / "plant.zip"


@pytest.fixture
def plant(older_plant, tmp_path):
    shutil.copytree(older_plant.folder / "data", tmp_path / "plant/data")
    copy = install(tmp_path / "plant")
    yield copy
    copy.stop()
