"""The `smtp` fixture: a mail server that keeps what it receives."""

import email
import email.policy

import pytest
from aiosmtpd.controller import Controller

from tests.services.processes import LOOPBACK, free_port


class SmtpServer:
    def __init__(self):
        self.port = free_port()
        self.url = f"smtp://{LOOPBACK}:{self.port}"
        self.messages = []
        self.refused = []
        self._refusals = {}
        self._controller = None

    def start(self):
        if self._controller is None:
            # A controller closes its event loop when it stops, so each start needs a new one.
            controller = Controller(
                self, hostname=LOOPBACK, port=self.port, server_hostname="localhost", ready_timeout=60
            )
            controller.start()
            self._controller = controller

    def stop(self):
        if self._controller is not None:
            self._controller.stop()
            self._controller = None

    def refuse(self, recipient, status, text="Refused by the test"):
        """Answers this recipient with a 4xx or 5xx status until `accept`. `refused` lists each attempt."""
        self._refusals[recipient.lower()] = f"{status} {text}"

    def accept(self, recipient):
        del self._refusals[recipient.lower()]

    async def handle_RCPT(self, server, session, envelope, address, options):
        if refusal := self._refusals.get(address.lower()):
            self.refused.append(address)
            return refusal
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@pytest.fixture
def smtp():
    server = SmtpServer()
    server.start()
    yield server
    server.stop()
