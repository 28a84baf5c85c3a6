"""Finding, starting, awaiting and stopping the programs that tests need."""

import os
import shutil
import signal
import socket
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest

LOOPBACK = "127.0.0.1"


def free_port():
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


def wait_until(predicate, what, *, timeout=60):
    """The predicate's first true result. The timeout only ends a hang, so it is generous."""
    deadline = time.monotonic() + timeout
    while not (result := predicate()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {timeout} s in vain for {what}.")
        time.sleep(0.05)
    return result


def require(program, *other_names, folders=()):
    """The program's path, from PATH or `folders`. Without it the test skips, or fails if CI=true."""
    search_path = os.pathsep.join([*os.get_exec_path(), *map(str, folders)])
    for name in (program, *other_names):
        if found := shutil.which(name, path=search_path):
            return found
    reason = f"{program} is not installed"
    if os.environ.get("CI") == "true":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


class Process:
    """A program that starts at once and logs to a file. Other keywords go to subprocess.Popen."""

    def __init__(self, command, *, log, stop_signal=signal.SIGTERM, **options):
        self.log = Path(log)
        self._stop_signal = stop_signal
        with self.log.open("ab") as output:
            self._log_start = output.tell()
            self._popen = subprocess.Popen(
                [str(part) for part in command],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                **options,
            )
        self.pid = self._popen.pid

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    @property
    def running(self):
        return self._popen.poll() is None

    @property
    def output(self):
        """What this run has logged, without earlier runs in the same file."""
        return self.log.read_bytes()[self._log_start :].decode(errors="replace")

    def wait_until(self, predicate, what, *, timeout=60):
        """Like `wait_until`, but ends when the program does, and shows its log on failure."""

        def ready():
            was_running = self.running
            result = predicate()
            if not result and not was_running:
                raise ChildProcessError(f"Exit status {self._popen.returncode} while waiting for {what}.")
            return result

        try:
            return wait_until(ready, what, timeout=timeout)
        except (ChildProcessError, TimeoutError) as error:
            error.add_note(self.output[-4000:])
            raise

    def stop(self):
        """Asks the program to end, kills it if it does not, and returns its exit status."""
        self._popen.send_signal(self._stop_signal)
        with suppress(subprocess.TimeoutExpired):
            self._popen.wait(timeout=20)
        return self.kill()

    def kill(self):
        """Ends the program and its children at once, as a crash would."""
        if self.running:
            os.killpg(self.pid, signal.SIGKILL)
        return self._popen.wait()
