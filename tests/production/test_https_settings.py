import pytest
from django.http import JsonResponse
from django.middleware.security import SecurityMiddleware

from common.middleware import identify_client, restore_scheme

CLIENT, PROXY = "192.0.2.7", "198.51.100.2"


@pytest.fixture
def answer(rf, settings):
    settings.SECURE_SSL_REDIRECT, settings.SECURE_SSL_HOST = True, "belts.example.com"

    def view(request):
        return JsonResponse({}, headers={"Seen": f"{request.scheme} {request.META['REMOTE_ADDR']}"})

    def answer(peer, *, behind_proxy, path="/", **headers):
        settings.BEHIND_PROXY = behind_proxy
        settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if behind_proxy else None
        chain = identify_client(SecurityMiddleware(restore_scheme(view)))
        response = chain(rf.get(path, REMOTE_ADDR=peer, headers=headers))
        return response.get("Seen") or response["Location"]

    return answer


@pytest.mark.parametrize(
    ("forwarded", "client"),
    [
        (CLIENT, CLIENT),
        (f"203.0.113.9, {CLIENT}", CLIENT),
        (f"::ffff:{CLIENT}", CLIENT),
        ("fe80::1%eth0", "fe80::1"),
        ("unknown", PROXY),
        ("", PROXY),
    ],
)
def test_the_client_is_the_last_address_that_the_proxy_names(answer, forwarded, client):
    seen = answer(PROXY, behind_proxy=True, x_forwarded_for=forwarded, x_forwarded_proto="https")
    assert seen == f"https {client}"


def test_without_the_setting_no_forwarding_header_counts(answer):
    headers = {"x_forwarded_for": "127.0.0.1", "x_forwarded_proto": "https"}
    assert answer(CLIENT, behind_proxy=False, **headers) == "https://belts.example.com/"
    assert answer(CLIENT, behind_proxy=False, path="/healthz", **headers) == f"http {CLIENT}"


def test_only_callers_on_the_machine_itself_may_use_plain_http(answer):
    assert answer("127.0.0.1", behind_proxy=False) == "http 127.0.0.1"
    relayed = answer("127.0.0.1", behind_proxy=True, x_forwarded_for=CLIENT, x_forwarded_proto="http")
    assert relayed == "https://belts.example.com/"
