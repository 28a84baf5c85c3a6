"""Runs schemathesis against a server, with the ids of rows that exist so that it gets past the 404s."""

import json
import os
import subprocess
import sys
from pathlib import Path

import requests

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
)
# A body's or query's field, and the list whose ids it takes.
RELATIONS = {"drive": "drives", "machine": "machines", "site": "sites"}


def fuzz(url, token, folder, *options):
    session = requests.Session()
    session.trust_env, session.headers["Authorization"] = False, f"Bearer {token}"
    schema = session.get(f"{url}/api/v1/schema/?format=json").json()
    ids = {}
    for name in {path.split("/")[3] for path in schema["paths"] if "{id}" in path}:
        ids[name] = [row["id"] for row in session.get(f"{url}/api/v1/{name}/?limit=30").json()["results"]]
        assert ids[name], f"The plant has no {name}."
    (folder / "schema.json").write_text(json.dumps(schema))
    (folder / "schemathesis.toml").write_text(_configuration(ids))
    command = [Path(sys.executable).with_name("schemathesis"), "run", "schema.json", "--url", url]
    command += ["--header", f"Authorization: Bearer {token}", "--checks", ",".join(CHECKS), "--no-color"]
    command += ["--generation-database", "none", "--suppress-health-check", "all", *options]
    env = {**os.environ, "no_proxy": "*"}
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, check=False)


def _configuration(ids):
    def draw(place, name):
        return f'"{place}" = {{ dictionary = "{name}", probability = 0.9 }}'

    lines = [f"[dictionaries.{name}]\nvalues = {json.dumps(values)}" for name, values in ids.items()]
    lines += ["[parameters]"]
    lines += [
        draw(f"{part}.{field}", name) for field, name in RELATIONS.items() for part in ("body", "query")
    ]
    for name, values in ids.items():
        lines += ["[[operations]]", f'include-path-regex = "^/api/v1/{name}/.id."']
        lines += [f'parameters = {{ "path.id" = {json.dumps(values[0])} }}']
    return "\n".join(lines)
