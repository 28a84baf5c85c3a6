"""docker-compose.yml run without Docker: its commands and environments, as processes on loopback.

Only addresses and paths are exchanged. PostgreSQL is the tests' cluster, as its command lives in its image.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import psycopg
import yaml

from tests.services.https import HOST
from tests.services.installation import ROOT, Installation
from tests.services.processes import LOOPBACK, Process, free_port, require
from tests.services.redis import RedisServer


def make_env(folder, host=HOST):
    return subprocess.run([ROOT / "deploy/make-env", host], cwd=folder, capture_output=True, text=True)


def compose_config(folder, **variables):
    """`docker-compose config` with the folder's .env. It needs no engine."""
    command = [
        require("docker-compose"),
        "--file",
        ROOT / "docker-compose.yml",
        "--env-file",
        folder / ".env",
    ]
    env = {"PATH": os.environ["PATH"], **variables}
    return subprocess.run([*command, "config"], env=env, capture_output=True, text=True)


class Stack(Installation):
    """`variables` are what an admin would add to .env."""

    def __init__(self, folder, database_url, **variables):
        super().__init__(folder)
        make_env(folder).check_returncode()
        config = compose_config(folder, **variables)
        assert config.returncode == 0, config.stderr
        self.services = yaml.safe_load(config.stdout.replace("$$", "$"))["services"]
        self.database_url = database_url
        program, *arguments = self.services["redis"]["command"]
        assert program == "redis-server"
        self.redis = RedisServer(folder, arguments)
        self.ports = {
            8000: self.port,
            6379: self.redis.port,
            5432: int(re.search(r":(\d+)/", database_url)[1]),
        }
        self.ports |= {port: free_port() for port in (8080, 8081, 8443)}
        self.authority = folder / "proxy/caddy/pki/authorities/local/root.crt"
        self.env = self._environment("web")

    def up(self, service, *, ports=None, **variables):
        """A second replica has no address of its own here, so it needs other `ports`."""
        command = [self._local(part, ports) for part in self.services[service]["command"]]
        env = self._environment(service) | variables
        if command[0] == "spanwise":
            command[:1] = [sys.executable, ROOT / "manage.py"]
        else:
            command[0] = require(command[0], folders=[Path(sys.executable).parent])
        log = self.folder / f"{service}-{len(self.processes)}.log"
        self.processes.append(Process(command, log=log, env=env, cwd=self.folder))
        return self.processes[-1]

    def is_healthy(self, service):
        kind, *command = map(self._local, self.services[service]["healthcheck"]["test"])
        env = self._environment(service)
        result = subprocess.run(
            command, shell=kind == "CMD-SHELL", env=env, cwd=self.folder, capture_output=True
        )
        return result.returncode == 0

    def query(self, sql, *parameters):
        with psycopg.connect(self.database_url) as connection:
            return connection.execute(sql, parameters).fetchall()

    def stop(self):
        for process in self.processes:
            process.kill()
        self.redis.stop()

    def _environment(self, service):
        declared = {name: self._local(value) for name, value in self.services[service]["environment"].items()}
        if "DATABASE_URL" in declared:
            assert re.fullmatch(rf"postgres://spanwise:\w+@{LOOPBACK}:\d+/spanwise", declared["DATABASE_URL"])
            declared["DATABASE_URL"] = self.database_url
        image = {
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
            "PYTHONPATH": str(ROOT),
            "PYTHONUNBUFFERED": "1",
            "HOME": str(self.folder),
            "XDG_DATA_HOME": str(self.folder / "proxy"),
        }
        return image | declared

    def _local(self, text, ports=None):
        whole = {
            "0.0.0.0": LOOPBACK,
            "web": LOOPBACK,
            "/data": str(self.folder / "data"),
            "/backups": str(self.folder / "backups"),
            "/etc/caddy/Caddyfile": str(ROOT / "deploy/Caddyfile"),
        }
        if text in whole:
            return whole[text]
        if text.startswith("/certificates/"):
            return text.replace("/certificates", str(self.folder))
        if text.startswith("smtp:"):
            return text
        ports = self.ports | (ports or {})
        text = re.sub(r"@(postgres|redis):", f"@{LOOPBACK}:", text)
        return re.sub(r"\b\d{4}\b", lambda number: str(ports.get(int(number[0]), number[0])), text)
