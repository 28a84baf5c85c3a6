import pytest
from playwright.sync_api import expect

from tests.plant import PASSWORD
from tests.portal.offline.network import Network
from tests.services.processes import wait_until

expect.set_options(timeout=30_000)


class Phone:
    """A technician's phone, on a network that the test controls."""

    def __init__(self, page, network):
        self.page, self.network = page, network

    def open(self, path):
        self.page.goto(self.network.url + path)

    def log_in(self, name="technician"):
        self.open("/login/")
        self.page.get_by_label("Username").fill(name)
        self.page.get_by_label("Password").fill(PASSWORD)
        self.press("Log in")
        self.page.wait_for_url(self.network.url + "/")
        self.wait_for("(await navigator.serviceWorker.getRegistration())?.active?.state === 'activated'")
        self.wait_for("localStorage['spanwise.refreshedAt'] > 0")

    def wait_for(self, expression):
        wait_until(lambda: self.page.evaluate(f"async () => Boolean({expression})"), expression)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def measure(self, value, stage="As found"):
        self.page.get_by_role("textbox", name=stage).fill(value)
        self.press("Save")

    def record(self, drive, value, verdict="OK"):
        self.open(drive.get_absolute_url())
        self.measure(value)
        self.shows(verdict, ".verdict")

    def shows(self, text, where="main"):
        expect(self.page.locator(where)).to_contain_text(text, use_inner_text=True)

    def reconnect(self):
        self.network.is_up = True
        self.open("/offline/?at=queue")


@pytest.fixture
def network(live_server):
    network = Network(live_server.url)
    yield network
    network.stop()


@pytest.fixture
def phone(network, technician, phone_page):
    yield Phone(phone_page, network)
    network.is_up = False
