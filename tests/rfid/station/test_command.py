"""What `spanwise station` does with a wrong address, token or certificate."""

import ssl
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from rfid.station.link import Link, LinkError, StationError
from tests.services.processes import LOOPBACK, require


@contextmanager
def answering(status, body=b'{"turn": ""}', headers=(), tls=None):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.asked += 1
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            self.send_response(server.status)
            for header in [*headers, ("Content-Length", len(body))]:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body)

        def do_GET(self):
            self.do_POST()

    with HTTPServer((LOOPBACK, 0), Handler) as server:
        server.asked, server.status = 0, status
        server.url = f"{'https' if tls else 'http'}://{LOOPBACK}:{server.server_port}"
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def poll(server, **options):
    return Link(server=server.url, token="spw_test", **options).post("poll", {})


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_a_redirect_is_not_followed(status):
    with (
        answering(200) as elsewhere,
        answering(status, headers=[("Location", elsewhere.url)]) as server,
        pytest.raises(StationError, match="redirects to"),
    ):
        poll(server)
    assert elsewhere.asked == 0


@pytest.mark.parametrize(
    ("status", "body", "says"),
    [(401, b"{}", "token"), (404, b"", "Check --server"), (200, b"<html>", "like Spanwise")],
)
def test_a_wrong_token_or_address_ends_the_station(status, body, says):
    with answering(status, body) as server, pytest.raises(StationError, match=says):
        poll(server)


@pytest.mark.parametrize("status", [404, 502])
def test_a_proxys_error_during_a_restart_is_waited_out(status):
    with answering(200) as server:
        link = Link(server=server.url, token="spw_test")
        link.post("poll", {})
        server.status = status
        with pytest.raises(LinkError):
            link.post("poll", {})


def test_a_plants_own_certificate_is_trusted_only_when_given(tmp_path):
    certificate, key = tmp_path / "plant.pem", tmp_path / "key.pem"
    options = f"req -x509 -newkey rsa:2048 -nodes -subj /CN=plant -addext subjectAltName=IP:{LOOPBACK}"
    command = [require("openssl"), *options.split(), "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with answering(200, tls=tls) as server:
        with pytest.raises(StationError, match="--ca-file"):
            poll(server)
        assert poll(server, ca_file=str(certificate)) == {"turn": ""}


@pytest.mark.parametrize("address", ["", "portal", "http://", "http://[", f"http://{LOOPBACK}:port"])
def test_a_malformed_address_is_named(address):
    with pytest.raises(StationError, match="--server must be"):
        Link(server=address, token="spw_test")


def test_without_a_token_it_says_so_and_makes_no_data_folder(installation):
    installation.env.pop("SPANWISE_TOKEN", None)
    result = installation.run("station", "--server", installation.url)
    assert result.returncode == 1
    assert result.stderr.startswith("spanwise: Create a token")
    assert not Path(installation.env["SPANWISE_DATA"]).exists()
