"""Certificates made for one test, and a client that reaches any name on loopback."""

import http.client
import socket
import ssl
import subprocess
from contextlib import closing

from tests.services.processes import LOOPBACK, require

HOST = "belts.example.com"


def make_certificate(folder, name="server"):
    """The paths of a self-signed certificate for HOST and loopback, and of its key."""
    chain, key = folder / f"{name}.pem", folder / f"{name}-key.pem"
    command = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN={HOST}".split()
    command += ["-addext", f"subjectAltName=DNS:{HOST},IP:{LOOPBACK}", "-out", chain, "-keyout", key]
    subprocess.run([require("openssl"), *command], capture_output=True, check=True)
    return chain, key


def fetch(port, path, *, trust=None, host=HOST, body=None, headers=None, source=LOOPBACK, timeout=60):
    """The response, with its `text`. Over HTTPS if `trust` names the certificate to verify against."""
    with closing(http.client.HTTPConnection(host)) as client:
        client.sock = socket.create_connection((LOOPBACK, port), timeout, (source, 0))
        if trust:
            context = ssl.create_default_context(cafile=trust)
            client.sock = context.wrap_socket(client.sock, server_hostname=host)
        client.request("GET" if body is None else "POST", path, body, headers or {})
        response = client.getresponse()
        response.text = response.read().decode()
        return response


class PlantAuthority:
    """An authority made by OpenSSL, and a server's context with its certificate for loopback."""

    def __init__(self, folder):
        self.root, root_key = make_certificate(folder, "root")
        chain, key = folder / "issued.pem", folder / "issued-key.pem"
        request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=Server"
        command = request.split()
        command += ["-CA", self.root, "-CAkey", root_key, "-out", chain, "-keyout", key]
        command += ["-addext", f"subjectAltName=IP:{LOOPBACK}", "-addext", "basicConstraints=CA:FALSE"]
        subprocess.run([require("openssl"), *command], capture_output=True, check=True)
        self.server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.server.load_cert_chain(chain, key)
