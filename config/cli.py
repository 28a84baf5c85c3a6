"""The `spanwise` command, which is also `manage.py`."""

import os
import sys

from common.folders import data_folder


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    try:
        if sys.argv[1:2] == ["station"]:
            # It runs on somebody's desk, where the settings must not make a data folder.
            from rfid.station import command

            command.main(sys.argv[2:])
            return
        if sys.argv[1:2] == ["serve"] and "--demo" in sys.argv:
            _switch_to_demo()
        import django
        from django.core.management import execute_from_command_line

        django.setup()
        execute_from_command_line(sys.argv)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        if "--traceback" in sys.argv:
            raise
        sys.exit(f"spanwise: {str(error).strip() or type(error).__name__}")


def _switch_to_demo() -> None:
    """The made-up plant must never reach a real plant's database or queue."""
    os.environ["SPANWISE_DATA"] = str(data_folder() / "demo")
    os.environ["SPANWISE_DEMO"] = "1"
    os.environ.pop("DATABASE_URL", None)
    os.environ.pop("REDIS_URL", None)
