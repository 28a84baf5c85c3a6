import tomllib

from django.core.management import get_commands

from config.cli import COMMANDS
from tests.services.installation import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


def test_the_version_is_ours_also_in_the_portal(installation, portal):
    ours = f"Spanwise {PROJECT['project']['version']}"
    assert installation.run("--version").stdout.strip() == ours
    assert ours in portal.get("/status/").text


def test_help_names_our_commands_and_makes_no_data_folder(installation):
    packages = PROJECT["tool"]["mypy"]["packages"]
    assert {name for name, app in get_commands().items() if app in packages} == set(COMMANDS) - {
        "changepassword"
    }
    text = installation.run("--help").stdout
    assert ("import_drives" in text, "startproject" in text, (installation.folder / "data").exists()) == (
        True,
        False,
        False,
    )
    assert "showmigrations" in installation.run("help", "--commands").stdout
