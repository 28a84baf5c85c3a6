"""The `smtp` fixture: a mail server that keeps what it receives."""

import asyncio
import email
import email.policy

import pytest
from aiosmtpd.controller import Controller

from tests.services.processes import LOOPBACK, free_port


class SmtpServer:
    def __init__(self, **options):
        """`options` are those of aiosmtpd's controller."""
        self.options = options
        self.port = free_port()
        self.url = f"smtp://{LOOPBACK}:{self.port}"
        self.messages = []
        self.refused = []
        self.held = 0
        self._limit = self._refusal_of_all = None
        self._refusals = {}
        self._controller = None

    def start(self):
        if self._controller is None:
            # A controller closes its event loop when it stops, so each start needs a new one.
            controller = Controller(
                self,
                hostname=LOOPBACK,
                port=self.port,
                server_hostname="localhost",
                ready_timeout=60,
                **self.options,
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

    def refuse_everyone(self, status):
        """None ends it."""
        self._refusal_of_all = status and f"{status} Refused by the test"

    def accept(self, recipient):
        del self._refusals[recipient.lower()]

    def hold_after(self, count):
        """Takes that many more messages, then leaves senders waiting until `release`. `held` counts them."""
        self._limit = len(self.messages) + count

    def release(self):
        self._limit = None

    async def handle_RCPT(self, server, session, envelope, address, options):
        if refusal := self._refusals.get(address.lower(), self._refusal_of_all):
            self.refused.append(address)
            return refusal
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self._limit is not None and len(self.messages) >= self._limit:
            self.held += 1
            # If the sender dies meanwhile, this is cancelled and its message is not kept.
            try:
                while self._limit is not None:
                    await asyncio.sleep(0.02)
            finally:
                self.held -= 1
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@pytest.fixture
def smtp():
    server = SmtpServer()
    server.start()
    yield server
    server.stop()
