"""`serve --certificate` and `serve --workers`."""

import os
import signal
import socket
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from operations.server import THREADS
from tests.services.https import fetch, make_certificate
from tests.services.processes import LOOPBACK, require, wait_until


def test_https_is_served_past_clients_that_stall_or_speak_plain_http(installation, tmp_path):
    chain, key = make_certificate(tmp_path)
    server = installation.serve("--certificate", chain, "--key", key)
    assert f"running at https://{LOOPBACK}:{installation.port}/" in server.output

    def page():
        return fetch(installation.port, "/login/", trust=chain, host=LOOPBACK)

    assert "Secure" in page().headers["Set-Cookie"]
    with ExitStack() as open_sockets:
        stalled = []
        for start in [b"", b"\x16\x03\x01"] * (THREADS + 1):
            stalled.append(
                open_sockets.enter_context(socket.create_connection((LOOPBACK, installation.port)))
            )
            stalled[-1].sendall(start)
        plain = fetch(installation.port, "/login/")
        assert (plain.status, "https://" in plain.text) == (400, True)
        assert page().status == 200
        # Still connected, so the page did not wait for any of them to time out.
        for client in stalled:
            client.setblocking(False)
            with pytest.raises(BlockingIOError):
                client.recv(1)
    assert page().status == 200
    assert server.stop() == 0
    assert "Traceback" not in server.output


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--certificate server.pem", "together"),
        ("--certificate missing.pem --key server-key.pem", "Cannot read missing.pem"),
        ("--certificate server-key.pem --key server.pem", "server-key.pem holds no certificate"),
        ("--certificate server.pem --key server.pem", "server.pem holds no private key"),
        ("--certificate server.pem --key other-key.pem", "other-key.pem is not the key of server.pem"),
        ("--certificate server.pem --key locked.pem", "locked.pem has a pass phrase"),
        ("--certificate cut.pem --key server-key.pem", "damaged"),
        ("--workers 0", "from 1 to 32"),
    ],
)
def test_bad_options_are_named(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    chain, key = make_certificate(tmp_path)
    make_certificate(tmp_path, "other")
    Path("cut.pem").write_text(chain.read_text()[:200])
    lock = ["pkey", "-in", key, "-out", "locked.pem", "-aes256", "-passout", "pass:made-up"]
    subprocess.run([require("openssl"), *lock], check=True)
    with pytest.raises(CommandError, match=cause):
        call_command("serve", "--port", "0", *arguments.split())


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="finds child processes through /proc")
def test_a_second_process_serves_is_replaced_and_ends_with_the_first(installation):
    server = installation.serve("--workers", 2)

    def children():
        lists = Path(f"/proc/{server.pid}/task").glob("*/children")
        pids = [int(pid) for listed in lists for pid in listed.read_text().split()]
        return {pid for pid in pids if b"spawn_main" in Path(f"/proc/{pid}/cmdline").read_bytes()}

    (first,) = wait_until(children, "the second process")
    os.kill(first, signal.SIGKILL)
    server.wait_until(lambda: "is replaced" in server.output and children() - {first}, "its replacement")

    assert installation.call("", "/healthz")[0] == 200
    os.kill(server.pid, signal.SIGSTOP)
    try:
        assert installation.call("", "/healthz")[0] == 200
    finally:
        os.kill(server.pid, signal.SIGKILL)

    def port_is_free():
        with socket.socket() as probe:
            return probe.connect_ex((LOOPBACK, installation.port)) != 0

    wait_until(port_is_free, "the orphan to end")
