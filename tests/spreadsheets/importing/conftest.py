import io

import pytest
from django.core.management import call_command


@pytest.fixture
def run_import(site, tmp_path):
    """Runs the command on text or bytes, and returns what it printed."""

    def run(content, *options, kind="drives"):
        path, output = tmp_path / "list", io.StringIO()
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        call_command(f"import_{kind}", str(path), *options, stdout=output)
        return output.getvalue()

    return run


@pytest.fixture
def exported():
    def export():
        call_command("export_drives", stdout=(output := io.StringIO()))
        return output.getvalue()

    return export
