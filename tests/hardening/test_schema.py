import pytest

from accounts.tokens import issue_token
from tests.hardening.fuzzing import fuzz

pytestmark = [pytest.mark.slow, pytest.mark.fuzzing]


@pytest.fixture
def unlimited(settings):
    settings.RATE_LIMIT = 0


def test_no_request_gives_a_500_or_breaks_the_schema(unlimited, live_server, ids, admin, tmp_path):
    token = issue_token(actor=None, user=admin, name="fuzz")
    result = fuzz(live_server.url, token, tmp_path, "--phases=fuzzing", "--max-examples=8", "--seed=1")
    assert result.returncode == 0, result.stdout + result.stderr
