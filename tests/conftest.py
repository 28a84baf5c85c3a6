import pytest
from django.core.cache import cache
from django.db import connection
from django.test import Client
from rest_framework.test import APIClient

from accounts.models import Site
from accounts.tokens import issue_token
from tests.plant import make_drive, make_machine, make_user
from tests.services.processes import LOOPBACK

pytest_plugins = [
    "tests.services.browser",
    "tests.services.installation",
    "tests.services.openid",
    "tests.services.pcsc",
    "tests.services.postgres",
    "tests.services.receiver",
    "tests.services.redis",
    "tests.services.smtp",
]


def pytest_collection_modifyitems(config, items):
    """The pass on PostgreSQL leaves out the tests that never touch Django's test database, or test a browser."""
    if connection.vendor == "postgresql":
        config.hook.pytest_deselected(items=[item for item in items if not _uses_database(item)])
        items[:] = filter(_uses_database, items)


def _uses_database(item):
    if "browser" in item.fixturenames or item.get_closest_marker("sqlite_only"):
        return False
    fixtures = {"db", "transactional_db", "live_server"} & set(item.fixturenames)
    return bool(fixtures or item.get_closest_marker("django_db"))


@pytest.fixture(scope="session")
def django_db_modify_db_settings(request, django_db_modify_db_settings_parallel_suffix):
    if connection.vendor == "postgresql":
        connection.settings_dict.update(HOST=LOOPBACK, PORT=request.getfixturevalue("postgres").port)


@pytest.fixture(autouse=True)
def _forget_throttles():
    cache.clear()


@pytest.fixture
def site(db):
    # A test with real transactions ends by emptying the tables, the first site's too.
    return Site.objects.first() or Site.objects.create(name="Main site")


@pytest.fixture
def machine(site):
    return make_machine(site)


@pytest.fixture
def drive(machine):
    return make_drive(machine)


@pytest.fixture
def technician(site):
    return make_user("technician", "technician", site)


@pytest.fixture
def planner(site):
    return make_user("planner", "planner", site)


@pytest.fixture
def admin(site):
    return make_user("admin", "admin")


@pytest.fixture
def api_as():
    def client_for(user):
        client = APIClient()
        client.credentials(HTTP_AUTHORIZATION=f"Bearer {issue_token(actor=None, user=user, name='test')}")
        return client

    return client_for


@pytest.fixture
def api(api_as, admin):
    return api_as(admin)


@pytest.fixture
def portal_as():
    def client_for(user):
        client = Client()
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        return client

    return client_for


@pytest.fixture
def portal(portal_as, admin):
    return portal_as(admin)


@pytest.fixture
def mail(settings, smtp):
    """The SMTP server, with the product set up to use it."""
    settings.MAIL_IS_SET_UP = True
    settings.EMAIL_BACKEND = "accounts.mail.backend.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", smtp.port
    return smtp
