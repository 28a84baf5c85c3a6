import pytest

from tests.hardening.rows import make_rows


@pytest.fixture
def ids(site, settings):
    settings.RATE_LIMIT = 0  # a 429 would hide what the view answers
    return make_rows()
