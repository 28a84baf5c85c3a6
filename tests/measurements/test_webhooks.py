import json

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone
from standardwebhooks import Webhook as Verifier

from measurements.messaging.webhooks import save_webhook
from measurements.models import Message, Webhook
from measurements.tasks import deliver_webhooks
from tests.plant import measure


@pytest.fixture
def webhook(receiver, site, portal):
    url = f"http://127.0.0.1:{receiver.server_port}/belts?key=1"
    events = ["alert.raised", "alert.resolved"]
    portal.post(
        "/status/webhooks/new/",
        {"name": "CMMS", "url": url, "site": site.pk, "events": events, "is_active": 1},
    )
    return Webhook.objects.get()


def test_events_arrive_in_order_with_a_signature_that_the_reference_library_accepts(receiver, webhook, drive):
    measure(drive, 16)
    measure(drive, 20.2)
    assert deliver_webhooks() == 2
    events = [Verifier(webhook.secret).verify(body, headers) for headers, body in receiver.calls]
    assert [(event["type"], event["data"]["drive"]["code"]) for event in events] == [
        ("alert.raised", "F-101"),
        ("alert.resolved", "F-101"),
    ]


@pytest.mark.parametrize("status", [500, 307])
def test_a_failure_or_a_redirect_is_tried_again_under_the_same_id(receiver, webhook, drive, status):
    receiver.status = status
    measure(drive, 16)
    assert (deliver_webhooks(), len(receiver.calls)) == (0, 1)
    receiver.status = 200
    Message.objects.update(next_attempt_at=timezone.now())
    assert deliver_webhooks() == 1
    assert (
        len({(headers["webhook-id"], json.loads(body)["timestamp"]) for headers, body in receiver.calls}) == 1
    )


def test_the_servers_own_address_is_refused_by_default(receiver, webhook, drive, settings):
    settings.WEBHOOKS_MAY_REACH_LOOPBACK = False
    measure(drive, 16)
    deliver_webhooks()
    assert (receiver.calls, webhook.messages.get().status) == ([], "failed")


@pytest.mark.parametrize(
    "url", ["cmms", "ftp://example.com", "http://example.com:x", "http://example.com/a b"]
)
def test_an_address_must_be_http(site, url):
    with pytest.raises(ValidationError, match="Enter an address"):
        save_webhook(
            actor=None, webhook=Webhook(), changes={"site": site, "name": "x", "url": url, "events": ["x"]}
        )


def test_a_receiver_sees_who_calls_and_can_end_it_with_410(receiver, webhook, drive):
    receiver.status = 410
    measure(drive, 16)
    measure(drive, 20.2)
    deliver_webhooks()
    ((headers, _body),) = receiver.calls
    assert (headers["User-Agent"].partition("/")[0], Webhook.objects.get().is_active) == ("Spanwise", False)
