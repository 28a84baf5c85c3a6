import io
import json
from http.client import HTTPConnection

import pytest

from accounts.models import Site
from common.rate_limit import Allowance
from operations.request_bodies import copy_chunks
from tests.services.installation import Installation
from tests.services.processes import LOOPBACK

MEGABYTE = 1 << 20


@pytest.fixture
def limited(settings, monkeypatch):
    """20 requests for a user, 4 for an address and 1 heavy one, on a clock that stands still."""
    settings.RATE_LIMIT = 20
    monkeypatch.setattr("common.rate_limit.monotonic", lambda: 0.0)


def test_an_allowance_refills_evenly_up_to_a_minutes_worth():
    allowance = Allowance(2)
    assert [allowance.take("a", now) for now in (0, 0, 0, 15, 30, 30)] == [0, 0, 30, 15, 0, 30]
    assert allowance.take("b", 30) == 0
    assert [allowance.take("a", 9000) for _ in range(3)] == [0, 0, 30]


def test_a_user_is_limited_without_a_query_and_alone(
    limited, api, api_as, planner, django_assert_num_queries
):
    # The first request counts against the address.
    assert {api.get("/api/v1/me/").status_code for _ in range(21)} == {200}
    with django_assert_num_queries(0):
        refused = api.get("/api/v1/me/")
    assert (refused.status_code, refused["Retry-After"]) == (429, "3")
    assert "20 a minute" in refused.json()["detail"]
    api.credentials(**api_as(planner)._credentials)
    assert api.get("/api/v1/me/").status_code == 200


def test_invented_tokens_count_against_the_address(limited, db, client):
    answers = [client.get("/api/v1/me/", headers={"Authorization": f"Bearer {n}"}) for n in range(5)]
    assert [answer.status_code for answer in answers] == [401] * 4 + [429]
    assert client.get("/login/").status_code == 429
    assert client.get("/login/", REMOTE_ADDR="127.0.0.2").status_code == 200


def test_heavy_routes_have_a_tighter_limit(limited, portal):
    pages = ["/drives/", "/export/drives/", "/reports/checks.pdf", "/drives/"]
    assert [portal.get(page).status_code for page in pages] == [200, 200, 429, 200]


def test_zero_turns_the_limit_off(settings, api):
    settings.RATE_LIMIT = 0
    assert {api.get("/api/v1/me/").status_code for _ in range(3)} == {200}


def test_a_page_is_capped_at_500_rows(api):
    Site.objects.bulk_create(Site(name=f"Site {number}") for number in range(501))
    page = api.get("/api/v1/sites/?limit=100000").json()
    assert (len(page["results"]), bool(page["next"])) == (500, True)


@pytest.mark.parametrize("body", [b"", b"zz\r\n", b"-1\r\n", b"5\r\nab", b"2\r\nabcd\r\n", b"0\r\n"])
def test_broken_chunks_are_refused(body):
    with pytest.raises(ValueError, match="malformed"):
        copy_chunks(io.BytesIO(body), io.BytesIO(), 100)


def test_a_chunk_past_the_limit_is_not_read():
    source, target = io.BytesIO(b"2;x=y\r\nab\r\nffff\r\nrest"), io.BytesIO()
    assert copy_chunks(source, target, 100) == 2 + 0xFFFF
    assert (target.getvalue(), source.read()) == (b"ab", b"rest")


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    installation = Installation(tmp_path_factory.mktemp("limits"))
    try:
        installation.serve()
        yield installation.port, installation.token()
    finally:
        installation.stop()


@pytest.fixture
def post(served):
    connection = HTTPConnection(LOOPBACK, served[0], timeout=60)

    def send(body):
        """Sends all before it reads, and a list in chunks."""
        headers = {"Authorization": f"Bearer {served[1]}", "Content-Type": "application/json"}
        connection.request("POST", "/api/v1/sites/", body, headers)
        response = connection.getresponse()
        return response.status, json.load(response)

    yield send
    connection.close()


def test_chunked_bodies_are_read_one_after_another(post):
    for name in ("North", "South"):
        status, site = post([b'{"name": ', f'"{name}"}}'.encode()])
        assert (status, site["name"]) == (201, name)


@pytest.mark.parametrize("chunked", [False, True])
def test_a_client_that_is_still_sending_gets_the_refusal(post, chunked):
    blocks = [b" " * (MEGABYTE // 2)] * 60
    refusal = {"detail": "The request is larger than the limit of 1 MB."}
    assert post(blocks if chunked else b"".join(blocks)) == (413, refusal)
