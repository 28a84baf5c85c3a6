"""The `pcsc` fixture: the real pcscd with a virtual reader of two slots, for emulated tags."""

import importlib.util
import os
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

import pytest

from tests.services.processes import Process, require
from tests.services.tags import TagGone

DRIVER = Path("/usr/lib/pcsc/drivers/serial/libifdvpcd.so")
POWER_ON, RESET, GET_ATR = b"\x01", b"\x02", b"\x04"


class Pcsc:
    """`env` leads another process to this pcscd. The test's own process is led there already."""

    def __init__(self, folder, logs, command):
        self.env = {"PCSCLITE_CSOCK_NAME": str(folder / "pcscd.comm")}
        self._folder, self._logs, self._command = folder, logs, command
        self._process, self._tags = None, {}

    def start(self, *, reader=True):
        if self._process is not None:
            return
        settings = self._logs / "readers"
        settings.mkdir(exist_ok=True)
        entry = (
            f'FRIENDLYNAME "Virtual PCD"\nDEVICENAME /dev/null:0x8C7B\nLIBPATH {DRIVER}\nCHANNELID 0x8C7B\n'
        )
        (settings / "virtual").write_text(entry if reader else "")
        self._process = Process([*self._command, "--config", settings], log=self._logs / "pcscd.log")
        self._process.wait_until(lambda: _slots() == [False] * (2 if reader else 0), "pcscd")

    def stop(self):
        if self._process is not None:
            self._process.stop()
            self._process = None
        for slot in list(self._tags):
            self._disconnect(slot)
        for leftover in self._folder.iterdir():
            leftover.unlink()

    def present(self, tag, *, slot=0):
        """Lays the tag on the reader, in place of any other, and returns once pcscd has seen it."""
        self.remove(slot=slot)
        if tag.gone:
            tag.put_back()
        with socket.socket(socket.AF_UNIX) as door:
            door.connect(str(self._folder / "tags"))
            door.sendall(bytes([slot]))
            connection = socket.socket(fileno=socket.recv_fds(door, 1, 1)[1][0])
        thread = threading.Thread(target=_serve, args=(connection, tag), daemon=True)
        self._tags[slot] = connection, thread
        thread.start()
        self._process.wait_until(lambda: tag.gone or _slots()[slot], "the tag to arrive")
        return tag

    def remove(self, *, slot=0):
        if slot in self._tags:
            self._disconnect(slot)
            self._process.wait_until(lambda: not _slots()[slot], "the tag to leave")

    def _disconnect(self, slot):
        connection, thread = self._tags.pop(slot)
        with suppress(OSError):
            connection.shutdown(socket.SHUT_RDWR)
        thread.join()
        connection.close()


def play_windows_reset(patch):
    """pcscd never does this itself: until the client reconnects, each command finds the card reset."""
    from smartcard import scard

    transmit, reconnect, is_reset = scard.SCardTransmit, scard.SCardReconnect, [True]
    patch.setattr(scard, "SCardReconnect", lambda *given: is_reset.clear() or reconnect(*given))
    patch.setattr(
        scard,
        "SCardTransmit",
        lambda *given: (scard.SCARD_W_RESET_CARD, []) if is_reset else transmit(*given),
    )


def play_polkit_refusal(patch):
    from smartcard import scard

    patch.setattr(scard, "SCardEstablishContext", lambda _scope: (scard.SCARD_W_SECURITY_VIOLATION, 0))


def _serve(connection, tag):
    """The virtual reader's protocol: each frame is a 2-byte length, then a control byte or a command."""

    def receive(size):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
        return connection.recv(size, socket.MSG_WAITALL)

    with suppress(OSError, TagGone):
        while header := receive(2):
            frame = receive(int.from_bytes(header, "big"))
            if frame in (POWER_ON, RESET):
                tag.reactivate()
            elif frame == GET_ATR or len(frame) > 1:
                answer = tag.atr if frame == GET_ATR else tag.answer(frame)
                connection.sendall(len(answer).to_bytes(2, "big") + answer)
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)


def _slots():
    """Whether each slot has a tag, or None while pcscd does not answer."""
    from smartcard import scard

    result, context = scard.SCardEstablishContext(scard.SCARD_SCOPE_USER)
    if result != scard.SCARD_S_SUCCESS:
        return None
    try:
        names = [name for name in scard.SCardListReaders(context, [])[1] if name.startswith("Virtual PCD")]
        states = scard.SCardGetStatusChange(context, 0, [(name, 0) for name in names])[1] if names else []
        return [bool(state & scard.SCARD_STATE_PRESENT) for _, state, _ in states]
    finally:
        scard.SCardReleaseContext(context)


def _need(available, reason):
    if not available:
        if os.environ.get("CI") == "true":
            pytest.fail(reason, pytrace=False)
        pytest.skip(reason)


@pytest.fixture(scope="session")
def _pcsc_folder():
    # One for the whole run, as libpcsclite reads the variable once, and short, as a socket's path must be.
    with tempfile.TemporaryDirectory(prefix="pcsc") as folder, pytest.MonkeyPatch.context() as patch:
        patch.setenv("PCSCLITE_CSOCK_NAME", f"{folder}/pcscd.comm")
        yield Path(folder)


@pytest.fixture(scope="module")
def pcsc(_pcsc_folder, tmp_path_factory):
    pcscd = require("pcscd", folders=["/usr/sbin"])
    _need(DRIVER.exists(), "vsmartcard-vpcd is not installed")
    _need(importlib.util.find_spec("smartcard"), "pyscard is not installed")
    isolated = [require("unshare"), "--net", "--mount", *(["--map-root-user"] if os.geteuid() else [])]
    trial = subprocess.run([*isolated, "true"], capture_output=True, text=True, check=False)
    _need(trial.returncode == 0, f"pcscd cannot be isolated: {trial.stderr}")
    script = Path(__file__).with_name("pcsc_namespace.py")
    command = [*isolated, sys.executable, "-I", script, _pcsc_folder, pcscd, "--foreground"]
    service = Pcsc(_pcsc_folder, tmp_path_factory.mktemp("pcsc"), command)
    try:
        service.start()
        yield service
    finally:
        service.stop()
