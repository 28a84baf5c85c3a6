"""Reading an installation's database with its driver alone, to compare without the code under test."""

import json
import sqlite3
from contextlib import closing
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from uuid import UUID

import psycopg

from tests.services.installation import Installation

FROM_SQLITE = {
    "bool": bool,
    "char(32)": UUID,
    "date": date.fromisoformat,
    "datetime": lambda text: datetime.fromisoformat(text).replace(tzinfo=UTC),
    "decimal": lambda number: Decimal(str(number)),
    "time": time.fromisoformat,
}


def install(folder, database_url=None):
    installation = Installation(folder)
    installation.env["DJANGO_SETTINGS_MODULE"] = "tests.operations.backup.probe.settings"
    if database_url:
        installation.env["DATABASE_URL"] = database_url
    return installation


def succeed(installation, *arguments):
    result = installation.run(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout


def connect(installation):
    if url := installation.env.get("DATABASE_URL"):
        return psycopg.connect(url, autocommit=True)
    return closing(sqlite3.connect(installation.folder / "data/spanwise.sqlite3", isolation_level=None))


def query(installation, sql):
    with connect(installation) as connection:
        cursor = connection.execute(sql)
        return cursor.fetchall() if cursor.description else None


def contents(installation):
    """Every table's rows, as dictionaries in the order of their keys."""
    with connect(installation) as connection:
        read = _sqlite_tables if isinstance(connection, sqlite3.Connection) else _postgres_tables
        tables = dict(read(connection))
    tables["django_migrations"] = sorted((row["app"], row["name"]) for row in tables["django_migrations"])
    return tables


def _sqlite_tables(connection):
    listing = "SELECT name, sql FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
    for table, definition in connection.execute(listing).fetchall():
        parsers = {
            name: _json if f'JSON_VALID("{name}")' in definition else FROM_SQLITE.get(kind.lower())
            for _, name, kind, *_ in connection.execute(f'PRAGMA table_info("{table}")')
        }
        yield table, _rows(connection.execute(f'SELECT * FROM "{table}"'), parsers)


def _postgres_tables(connection):
    psycopg.types.json.set_json_loads(_json, connection)
    connection.adapters.register_loader("inet", psycopg.types.string.TextLoader)
    for (table,) in connection.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'"):
        yield table, _rows(connection.execute(f'SELECT * FROM "{table}"'), {})


def _json(text):
    return ("json", json.loads(text))


def _rows(cursor, parsers):
    def plain(name, value):
        if isinstance(value, timedelta):
            return value // timedelta(microseconds=1)
        return parsers[name](value) if value is not None and parsers.get(name) else value

    names = [column[0] for column in cursor.description]
    rows = [{name: plain(name, value) for name, value in zip(names, row, strict=True)} for row in cursor]
    return sorted(rows, key=lambda row: [str(row.get("id", row[name])) for name in sorted(row)])
