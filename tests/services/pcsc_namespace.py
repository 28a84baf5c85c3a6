"""Runs pcscd inside new network and mount namespaces: `python pcsc_namespace.py FOLDER PCSCD ARGUMENTS`.

The virtual reader listens on every interface, and here there is only a private loopback. FOLDER gets
pcscd's own socket, and `tags`, which hands out connections to the reader's slots.
"""

import fcntl
import signal
import socket
import struct
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

FIRST_SLOT_PORT = 35963
SIOCSIFFLAGS, IFF_UP = 0x8914, 1


def main(folder, *pcscd):
    with socket.socket() as control:
        fcntl.ioctl(control, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
    subprocess.run(["mount", "-t", "tmpfs", "tmpfs", "/run"], check=True)
    Path("/run/pcscd").mkdir()
    subprocess.run(["mount", "--bind", folder, "/run/pcscd"], check=True)
    door = socket.socket(socket.AF_UNIX)
    door.bind(f"{folder}/tags")
    door.listen()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    daemon = subprocess.Popen(pcscd)
    try:
        while True:
            caller, _ = door.accept()
            with caller, suppress(OSError), socket.socket() as slot:
                slot.connect(("127.0.0.1", FIRST_SLOT_PORT + caller.recv(1)[0]))
                socket.send_fds(caller, [b"."], [slot.fileno()])
    finally:
        daemon.kill()
        daemon.wait()


if __name__ == "__main__":
    main(*sys.argv[1:])
