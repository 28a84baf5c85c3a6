"""The `browser`, `phone_page` and `desktop_page` fixtures: the installed Chromium, through Playwright."""

import re
from contextlib import contextmanager

import pytest
from django.conf import settings
from django.db import connections
from playwright.sync_api import sync_playwright

from tests.services.processes import require

CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
DESKTOP = {"viewport": {"width": 1280, "height": 900}}

_CSP_MESSAGE = re.compile(r"Content.Security.Policy", re.IGNORECASE)


@pytest.fixture(scope="module")
def browser():
    chromium = require("chromium", "chromium-browser", "google-chrome")
    # Playwright keeps an event loop running in this thread, which Django takes for async code.
    # Loop and exemption end with the module, so other tests keep Django's check.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        instance = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        yield instance
        instance.close()
        # Django gives the loop connections of its own, which are out of reach once it ends.
        if settings.configured:
            connections.close_all()


@contextmanager
def watched_page(browser, **options):
    """A page with its own cookies. A script error or CSP violation in it fails the test."""
    problems = []

    def note_csp_violation(message):
        if _CSP_MESSAGE.search(message.text):
            problems.append(message.text)

    context = browser.new_context(**{"locale": "en-GB", **options})
    context.on("console", note_csp_violation)
    context.on("weberror", lambda event: problems.append(f"Script error: {event.error}"))
    try:
        yield context.new_page()
    finally:
        context.close()
    if problems:
        pytest.fail("The browser reported:\n" + "\n".join(problems), pytrace=False)


@pytest.fixture
def phone_page(browser):
    with watched_page(browser, **PHONE) as page:
        yield page


@pytest.fixture
def desktop_page(browser):
    with watched_page(browser, **DESKTOP) as page:
        yield page
