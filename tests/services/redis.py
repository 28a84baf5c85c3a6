"""The `redis_server` fixture: an empty Redis that forgets everything when it stops."""

import pytest

from tests.services.processes import LOOPBACK, Process, free_port, require


class RedisServer:
    def __init__(self, folder, arguments=("--save", "")):
        self._arguments = arguments
        self.port = free_port()
        self.url = f"redis://{LOOPBACK}:{self.port}/0"
        self._program = require("redis-server")
        self._folder = folder
        self._process = None

    def start(self):
        if self._process is None:
            self._process = Process(
                [self._program, *self._arguments, "--bind", LOOPBACK, "--port", self.port],
                log=self._folder / "redis.log",
                cwd=self._folder,
            )
            self._process.wait_until(lambda: "Ready to accept connections" in self._process.output, "Redis")

    def stop(self):
        if self._process is not None:
            self._process.stop()
            self._process = None


@pytest.fixture
def redis_server(tmp_path_factory):
    server = RedisServer(tmp_path_factory.mktemp("redis"))
    try:
        server.start()
        yield server
    finally:
        server.stop()
