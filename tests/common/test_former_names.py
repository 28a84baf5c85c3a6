import subprocess
import sys
from importlib import import_module
from pkgutil import resolve_name

import pytest

from common.former_names import FORMER_NAMES
from tests.services.installation import ROOT


@pytest.mark.parametrize(("former", "present"), FORMER_NAMES.items())
def test_a_former_name_gives_the_present_module_or_class(former, present):
    assert resolve_name(former) is resolve_name(present)
    module = present.partition(":")[0]
    assert import_module(module).__spec__.name == module


def test_a_moved_package_takes_its_modules_along():
    assert import_module("portal.backup.archive") is import_module("operations.backup.archive")
    with pytest.raises(ModuleNotFoundError, match=r"portal\.backup\.nothing"):
        import_module("portal.backup.nothing")


@pytest.mark.parametrize(
    "statement", ["from config.csv_safety import protect_cell", "from portal import backup"]
)
def test_a_former_name_works_as_a_programs_first_import(statement):
    done = subprocess.run([sys.executable, "-c", statement], cwd=ROOT, capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")
