"""Bringing the database up to date before a command uses it."""

from typing import Any

from django.core.management import BaseCommand, CommandError, call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor


def has_pending_migrations() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def is_blank() -> bool:
    return not MigrationExecutor(connection).loader.applied_migrations


def migrate() -> None:
    call_command("migrate", interactive=False, verbosity=0)


class DatabaseCommand(BaseCommand):
    """Sets a blank database up, but never upgrades one that a running server may be using."""

    def execute(self, *args: Any, **options: Any) -> Any:
        if has_pending_migrations():
            if not is_blank():
                raise CommandError(
                    "The database is from an older version. Run `spanwise serve` to upgrade it."
                )
            migrate()
        return super().execute(*args, **options)
