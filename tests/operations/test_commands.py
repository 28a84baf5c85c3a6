import socket
import stat
from pathlib import Path

from tests.services.installation import setup_link


def test_a_token_issued_before_the_first_start_works(installation):
    (installation.folder / "data").mkdir()  # blank, so that the command has to migrate
    token = installation.token()
    server = installation.serve()
    status, sites = installation.call(token, "sites/")
    assert (status, [site["name"] for site in sites["results"]]) == (200, ["Main site"])
    assert installation.call("", "/healthz")[0] == 200
    assert setup_link(server).startswith(installation.url)
    key = Path(installation.env["SPANWISE_DATA"], "secret-key")
    assert stat.S_IMODE(key.stat().st_mode) == 0o600


def test_the_demo_has_its_own_folder_and_work_to_do(installation):
    installation.env["DATABASE_URL"] = f"sqlite:///{installation.folder}/real.sqlite3"
    server = installation.serve("--demo")
    assert "technician" in server.output
    assert not (installation.folder / "real.sqlite3").exists()

    del installation.env["DATABASE_URL"]
    installation.env["SPANWISE_DATA"] += "/demo"
    token = installation.token("script")
    assert len(installation.call(token, "drives/?limit=100")[1]["results"]) == 63
    assert len(installation.call(token, "alerts/?status=open")[1]["results"]) >= 3


def test_failures_are_a_message_and_not_a_traceback(installation):
    with socket.create_server(("127.0.0.1", installation.port)):
        busy = installation.run("serve", "--port", installation.port)
    bad_address = installation.run("issue_token", "script", "--email", "nonsense")
    installation.env["SPANWISE_BASE_URL"] = "belts.example.com"
    bad_setting = installation.run("sweep")
    for result, cause in (
        (busy, "Cannot listen"),
        (bad_address, "email"),
        (bad_setting, "SPANWISE_BASE_URL"),
    ):
        assert result.returncode != 0
        assert cause in result.stderr
        assert "Traceback" not in result.stderr


def test_commands_that_start_together_on_a_blank_database_all_succeed(installation):
    commands = [installation.start("manage.py", "issue_token", f"script{number}") for number in range(3)]
    for command in commands:
        command.wait_until(lambda command=command: not command.running, "the command", timeout=180)
        assert command.stop() == 0, command.output
