from contextlib import suppress

import pytest

from tests.plant import PASSWORD
from tests.portal.offline.network import Network
from tests.services import webdriver
from tests.services.processes import wait_until

TEXT = "return [...document.querySelectorAll(arguments[0])].map((each) => each.innerText).join('\\n')"
CONTROL = """
    const isNamed = (control) => (control.labels[0] ?? control).innerText.trim().startsWith(arguments[0]);
    if (document.readyState !== "complete") return null;
    const controls = [...document.querySelectorAll("input:not([type=hidden]), button")];
    return controls.find((control) => control.offsetParent && isNamed(control)) ?? null;
"""


class Phone:
    """A technician's browser, on a network that the test controls."""

    def __init__(self, browser, network):
        self.browser, self.network = browser, network

    def open(self, path):
        self.browser.open(self.network.url + path)

    def log_in(self):
        """From the login page, until the device is ready for work without a network."""
        self.fill("Username", "technician")
        self.fill("Password", PASSWORD)
        self.press("Log in")
        # Not `controller`: a page that loads while the worker activates may never get one.
        self.wait_for(
            "return navigator.serviceWorker.getRegistration().then((it) => it?.active?.state === 'activated')"
        )
        self.wait_for("return localStorage['spanwise.refreshedAt'] > 0")

    def fill(self, label, text):
        self.browser.type(self.wait_for(CONTROL, label), text)

    def press(self, name):
        self.browser.click(self.wait_for(CONTROL, name))

    def measure(self, value, stage="As found"):
        self.fill(stage, value)
        self.press("Save")

    def shows(self, text, where="main"):
        self.wait_for(f"{TEXT}.includes(arguments[1])", where, text)

    @property
    def is_on_field_page(self):
        return self.browser.run("return 'fieldPage' in document.body.dataset")

    def wait_for(self, script, *arguments):
        """The script's first true result."""
        errors = []

        def result():
            try:
                return self.browser.run(script, *arguments)
            except webdriver.WebDriverError as error:
                # A navigation ends the script that is running.
                errors.append(error)

        try:
            return wait_until(result, arguments or script, timeout=30)
        except TimeoutError as error:
            if errors:
                error.add_note(f"The last error: {errors[-1]}")
            with suppress(webdriver.WebDriverError):
                error.add_note(self.browser.run("return `${location}\\n${document.body.innerText}`"))
            raise


@pytest.fixture(params=[webdriver.firefox, webdriver.webkit], ids=["firefox", "webkit"])
def browser(request, tmp_path):
    """A new browser for each test. The name `browser` keeps these tests out of the pass on PostgreSQL."""
    with request.param(tmp_path) as session:
        yield session


@pytest.fixture
def network(live_server):
    network = Network(live_server.url)
    yield network
    network.stop()


@pytest.fixture
def phone(network, technician, browser):
    yield Phone(browser, network)
    network.is_up = False
