from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from accounts.models import namesakes
from accounts.second_factor import has_factor, remove_factor
from common.database import DatabaseCommand


class Command(DatabaseCommand):
    help = "Removes a user's second factor, for an admin who has lost both phone and recovery codes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user")

    def handle(self, *args: Any, **options: Any) -> None:
        user = next(iter(namesakes(options["user"])), None)
        if user is None or not has_factor(user):
            raise CommandError(f"There is no user {options['user']} with a second factor.")
        remove_factor(actor=None, user=user)
        self.stdout.write(f"{user.username} has no second factor now.")
