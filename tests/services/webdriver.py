"""Debian's Firefox and WebKitGTK, which Playwright cannot drive, behind the few WebDriver commands that tests need."""

import json
import os
import socket
from contextlib import ExitStack, closing, contextmanager, suppress
from http.client import HTTPConnection

from tests.services.processes import LOOPBACK, Process, free_port, require

TIMEOUT_S = 60
WEBKIT_STARTS = 3
ELEMENT = "element-6066-11e4-a52e-4f735466cecf"

FIREFOX_PREFERENCES = {
    "app.normandy.enabled": False,
    "app.update.disabledForTesting": True,
    "browser.newtab.preload": False,
    "browser.newtabpage.enabled": False,
    "browser.region.network.url": "",
    "browser.safebrowsing.downloads.enabled": False,
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
    "browser.search.update": False,
    "browser.startup.page": 0,
    "datareporting.healthreport.uploadEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "datareporting.usage.uploadEnabled": False,
    "dom.ipc.processPrelaunch.enabled": False,
    "dom.push.connection.enabled": False,
    "extensions.getAddons.cache.enabled": False,
    "extensions.systemAddon.update.enabled": False,
    "extensions.update.enabled": False,
    "intl.accept_languages": "en-GB",
    "media.gmp-manager.updateEnabled": False,
    # Any free port, which Firefox writes into the profile.
    "marionette.port": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
    "network.manage-offline-status": False,
    "network.proxy.allow_bypass": False,
    "network.proxy.failover_direct": False,
    "network.trr.mode": 5,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "toolkit.telemetry.enabled": False,
}


class WebDriverError(Exception):
    def __init__(self, answer):
        super().__init__(f"{answer['error']}: {answer['message']}")
        self.kind = answer["error"]


class Session:
    """One window. `send` takes a command's name in Marionette, its path over HTTP, and its parameters."""

    def __init__(self, send):
        self._send = send

    def open(self, url):
        self._send("Navigate", "url", {"url": url})

    def run(self, script, *arguments):
        """The result of a function body in the page. A promise is awaited."""
        return self._send("ExecuteScript", "execute/sync", {"script": script, "args": arguments})

    def click(self, element):
        self._send("ElementClick", "element/{id}/click", {"id": element[ELEMENT]})

    def type(self, element, text):
        self._send("ElementSendKeys", "element/{id}/value", {"id": element[ELEMENT], "text": text})


@contextmanager
def firefox(folder):
    """A headless Firefox with a new profile in `folder`."""
    program = require("firefox-esr", "firefox")
    with ExitStack() as stack:
        proxy_port = stack.enter_context(_dead_end())
        preferences = {**FIREFOX_PREFERENCES, "network.proxy.type": 1}
        for scheme in ("http", "ssl"):
            preferences |= {f"network.proxy.{scheme}": LOOPBACK, f"network.proxy.{scheme}_port": proxy_port}
        profile = folder / "profile"
        profile.mkdir()
        lines = [f'user_pref("{name}", {json.dumps(value)});\n' for name, value in preferences.items()]
        (profile / "user.js").write_text("".join(lines))
        process = Process(
            [program, "--headless", "--marionette", "--no-remote", "--profile", profile],
            log=folder / "firefox.log",
            env=_environment(folder, MOZ_CRASHREPORTER_DISABLE="1", MOZ_REMOTE_SETTINGS_DEVTOOLS="1"),
        )
        stack.callback(process.kill)
        port_file = profile / "MarionetteActivePort"
        port = process.wait_until(lambda: port_file.exists() and port_file.read_text(), "Marionette")
        connection = stack.enter_context(socket.create_connection((LOOPBACK, int(port)), TIMEOUT_S))
        stream = stack.enter_context(connection.makefile("rb"))

        def receive():
            length = b""
            while (byte := stream.read(1)) != b":":
                if not byte:
                    raise ConnectionError(f"Firefox hung up.\n{process.output[-4000:]}")
                length += byte
            return json.loads(stream.read(int(length)))

        def send(name, _path, parameters):
            message = json.dumps([0, 0, f"WebDriver:{name}", parameters]).encode()
            connection.sendall(b"%d:%b" % (len(message), message))
            *_, error, result = receive()
            if error:
                raise WebDriverError(error)
            return result and result.get("value")

        receive()  # The greeting.
        send("NewSession", None, {})
        yield Session(send)


@contextmanager
def webkit(folder):
    """WebKitGTK's MiniBrowser on a display of its own, since it has no headless mode."""
    program, xvfb = require("WebKitWebDriver"), require("Xvfb")
    with ExitStack() as stack:
        display_file = folder / "display"
        with display_file.open("w") as file:
            screen = Process(
                [xvfb, "-displayfd", file.fileno(), "-nolisten", "tcp", "-screen", 0, "1280x900x24"],
                log=folder / "xvfb.log",
                pass_fds=[file.fileno()],
            )
        stack.enter_context(screen)
        screen.wait_until(lambda: display_file.read_text().endswith("\n"), "a display")
        proxy = f"{LOOPBACK}:{stack.enter_context(_dead_end())}"
        environment = _environment(
            folder,
            DISPLAY=f":{display_file.read_text().strip()}",
            NO_AT_BRIDGE="1",
            WEBKIT_DISABLE_COMPOSITING_MODE="1",
        )
        yield _start_webkit(stack, lambda: _webkit_session(program, folder, environment, proxy))


def _start_webkit(stack, new_session):
    """Once in some hundred starts, the driver never reports its browser. No page of ours is open by then."""
    for _ in range(WEBKIT_STARTS - 1):
        with suppress(TimeoutError):
            return stack.enter_context(new_session())
    return stack.enter_context(new_session())


@contextmanager
def _webkit_session(program, folder, environment, proxy):
    port = free_port()

    def post(path, parameters):
        with closing(HTTPConnection(LOOPBACK, port, timeout=TIMEOUT_S)) as connection:
            connection.request("POST", path, json.dumps(parameters).encode())
            response = connection.getresponse()
            value = json.load(response)["value"]
        if response.status != 200:
            raise WebDriverError(value)
        return value

    process = Process(
        [program, f"--host={LOOPBACK}", f"--port={port}"], log=folder / "webkit.log", env=environment
    )
    try:
        process.wait_until(lambda: _listens(port), "WebKitWebDriver")
        route = {"proxyType": "manual", "httpProxy": proxy, "sslProxy": proxy, "noProxy": [LOOPBACK]}
        session = post("/session", {"capabilities": {"alwaysMatch": {"proxy": route}}})["sessionId"]
        yield Session(lambda _name, path, given: post(f"/session/{session}/{path.format(**given)}", given))
    finally:
        process.kill()


@contextmanager
def _dead_end():
    """A port that refuses connections. As a browser's proxy, it stops every request that is not for loopback."""
    with socket.socket() as holder:
        holder.bind((LOOPBACK, 0))
        yield holder.getsockname()[1]


def _environment(folder, **others):
    """Keeps a browser away from the developer's home, desktop and proxy."""
    return {
        "DBUS_SESSION_BUS_ADDRESS": "disabled:",
        "DBUS_SYSTEM_BUS_ADDRESS": "disabled:",
        "HOME": str(folder),
        "LANG": "C.UTF-8",
        "PATH": os.environ["PATH"],
        "TMPDIR": str(folder),
        **others,
    }


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0
