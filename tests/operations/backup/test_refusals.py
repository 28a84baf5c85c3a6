import hashlib
import json
import os
from zipfile import ZipFile

import pytest
from django.core.management import CommandError, call_command

from operations.backup import archive
from tests.operations.backup.databases import contents, install, query, succeed

pytestmark = pytest.mark.slow


def altered(source, target, *, members=None, sign=True, **stamp):
    """A copy with other members (None removes one) or another stamp. `sign` updates the checksums."""
    with ZipFile(source) as file:
        content = {name: file.read(name) for name in file.namelist()} | (members or {})
    manifest = json.loads(content.pop("manifest.json")) | stamp
    content = {name: data for name, data in content.items() if data is not None}
    if sign:
        manifest["sha256"] = {name: hashlib.sha256(data).hexdigest() for name, data in content.items()}
    with ZipFile(target, "w") as file:
        for name, data in {**content, "manifest.json": json.dumps(manifest)}.items():
            file.writestr(name, data)
    return target


def uploads(installation):
    folder = installation.folder / "data/uploads"
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


# The tests without the `db` fixture would fail if the command so much as opened the database.
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2, "version": "9.0"}, r"newer Spanwise \(9.0, format 2"),
        ({"migrations": [["drives", "9999_later"]]}, "newer Spanwise.*drives.9999_later"),
        ({"migrations": []}, "holds no database"),
        ({"tables": 5}, "damaged"),
        ({"product": "other"}, "another program's"),
        ({"members": {"tables/drives_drive.jsonl": b""}, "sign": False}, "checksum of tables/drives_drive"),
        ({"members": {"tables/drives_drive.jsonl": None}}, "drives_drive.jsonl' is missing"),
        *(
            ({"members": {f"uploads/{name}": b"x"}}, "not a plain file name")
            for name in ("../secret-key", "/root", "a/../../b", "..\\b", "C:b", ".. /b", "")
        ),
    ],
)
def test_a_newer_or_altered_backup_is_refused(older_backup, tmp_path, change, message):
    with pytest.raises(CommandError, match=message):
        call_command("restore", altered(older_backup, tmp_path / "bad.zip", **change), "--overwrite")


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: b"drive,span\n",
        lambda data: data[: len(data) // 2],
        lambda data: data[:-1],
        lambda data: data[:5000] + bytes(200) + data[5200:],
    ],
)
def test_a_damaged_file_is_refused(older_backup, tmp_path, damage):
    (tmp_path / "bad.zip").write_bytes(damage(older_backup.read_bytes()))
    with pytest.raises(CommandError, match="damaged or not a Spanwise backup"):
        call_command("restore", tmp_path / "bad.zip", "--force")


def test_a_database_in_use_is_replaced_only_when_told(plant, older_backup):
    query(plant, "UPDATE accounts_site SET name = 'Changed ' || id")
    query(plant, "CREATE TABLE visitors (id integer)")
    (plant.folder / "data/uploads/later.jpg").write_bytes(b"later")
    before = contents(plant)
    result = plant.run("restore", older_backup)
    assert result.returncode == 1
    assert "--overwrite" in result.stderr
    assert contents(plant) == before

    succeed(plant, "restore", older_backup, "--overwrite")
    assert query(plant, "SELECT name FROM accounts_site WHERE name LIKE 'Changed%'") == []
    assert query(plant, "SELECT title FROM probe_sample WHERE id = 3") == [("null!",)]
    assert query(plant, "SELECT * FROM visitors") == []
    assert "later.jpg" not in uploads(plant)


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_a_failed_restore_changes_nothing(plant, older_backup, tmp_path, database, request):
    if database == "postgres":
        plant = install(plant.folder, request.getfixturevalue("postgres").create_database())
        succeed(plant, "migrate", "--skip-checks")
    members = {
        "tables/probe_twin.jsonl": b'["ffffffff-ffff-ffff-ffff-ffffffffffff",404]\n',
        "uploads/photos/Lüfter.jpg": b"other",
        "uploads/new.jpg": b"new",
    }
    before = contents(plant), uploads(plant)
    # A database that is only migrated is not in use.
    told = ["--overwrite"] if database == "sqlite" else []
    result = plant.run("restore", altered(older_backup, tmp_path / "bad.zip", members=members), *told)
    assert result.returncode == 1
    assert "nothing was changed" in result.stderr
    assert "404" in result.stderr
    assert (contents(plant), uploads(plant)) == before


def test_a_backup_replaces_only_a_backup_and_only_when_complete(older_backup, tmp_path):
    manifest = archive.Manifest("1.0", "today", "sqlite", [])
    path = tmp_path / "plant.zip"
    path.write_text("notes")
    with pytest.raises(archive.BackupError, match="not a Spanwise backup"), archive.writing(path, manifest):
        pass
    assert path.read_text() == "notes"

    path.write_bytes(older_backup.read_bytes())
    with pytest.raises(OSError, match="disk full"), archive.writing(path, manifest):
        raise OSError("disk full")
    assert path.read_bytes() == older_backup.read_bytes()
    assert list(tmp_path.iterdir()) == [path]

    with archive.writing(path, manifest):
        pass
    with ZipFile(path) as file:
        assert json.loads(file.read("manifest.json"))["version"] == "1.0"
    assert os.name == "nt" or path.stat().st_mode & 0o777 == 0o600


def test_a_blank_database_is_not_backed_up(installation):
    result = installation.run("backup", installation.folder / "plant.zip")
    assert "The database is blank" in result.stderr
    assert not (installation.folder / "plant.zip").exists()


def test_a_ruined_sqlite_file_is_kept_and_the_way_out_is_named(plant, older_backup):
    ruined = plant.folder / "data/spanwise.sqlite3"
    ruined.write_bytes(b"ruined" * 1000)
    for journal in ruined.parent.glob("spanwise.sqlite3-*"):
        journal.unlink()
    assert "restore into a new data folder" in plant.run("restore", older_backup, "--overwrite").stderr
    assert ruined.read_bytes() == b"ruined" * 1000
