"""The server's own authority, judged by OpenSSL."""

import subprocess
from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from operations.authority import Authority, checked_name
from tests.services.processes import require


def openssl(*arguments):
    command = [require("openssl"), *map(str, arguments)]
    return subprocess.run(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False
    ).stdout


@pytest.mark.parametrize(("name", "option"), [("belts.test", "-verify_hostname"), ("10.1.2.3", "-verify_ip")])
def test_the_root_vouches_for_its_name_and_a_stolen_key_for_no_other(tmp_path, name, option):
    (authority := Authority(tmp_path, name)).prepare()
    verify = ["verify", "-x509_strict", "-purpose", "sslserver", "-CAfile", authority.root_file]
    assert openssl(*verify, option, name, authority.server_file).endswith(": OK\n")
    root, forged = tmp_path / f"authority-{name}.pem", tmp_path / "forged.pem"
    assert root.stat().st_mode & 0o077 == authority.server_file.stat().st_mode & 0o077 == 0
    for other in ("DNS:bank.test", "IP:10.9.9.9", "IP:2001:db8::1"):
        request = ["req", "-new", "-key", authority.server_file, "-subj", "/CN=forged", "-out", forged]
        openssl(*request, "-CA", root, "-CAkey", root, "-addext", f"subjectAltName={other}")
        assert "subtree violation" in openssl("verify", "-CAfile", authority.root_file, forged)


def test_the_certificate_is_renewed_in_time_under_the_same_root(tmp_path):
    authority, start = Authority(tmp_path, "belts.test"), datetime.now(UTC)
    assert authority.prepare()
    root, first = authority.root_file.read_bytes(), authority.server_file.read_bytes()
    for days, is_kept in ((300, True), (340, False)):
        with time_machine.travel(start + timedelta(days=days)):
            assert not authority.prepare()
        assert (authority.server_file.read_bytes() == first) == is_kept
    assert authority.root_file.read_bytes() == root


def test_a_mistyped_name_does_not_cost_the_root(tmp_path):
    (authority := Authority(tmp_path, "belts.test")).prepare()
    root = authority.root_file.read_bytes()
    assert Authority(tmp_path, "blets.test").prepare()
    assert not authority.prepare()
    assert authority.root_file.read_bytes() == root
    assert openssl("verify", "-CAfile", authority.root_file, authority.server_file).endswith(": OK\n")


@pytest.mark.parametrize(
    "typed", ["", "https://belts.test", "belts.test:8443", "*.test", "../x", "10.0.0.256"]
)
def test_what_is_no_name_is_refused(typed):
    with pytest.raises(ValueError, match="bare host name"):
        checked_name(typed)
