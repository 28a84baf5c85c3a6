"""Mail under faults, with the web server, two workers and beat as docker-compose.yml starts them.

Each test has a site of its own, where one low reading makes one message due for each planner.
"""

import json
from collections import Counter

import pytest
import redis

from tests.services.installation import migrated_database
from tests.services.processes import wait_until
from tests.services.smtp import SmtpServer
from tests.services.stack import Stack

pytestmark = pytest.mark.slow

PLANNERS = {"calm": 1000} | dict.fromkeys(
    ["killed", "flushed", "noredis", "restart", "nosmtp", "refused"], 40
)
MAKE_PLANT = """
import json
from accounts.models import Membership, User
from accounts.tokens import issue_token
from tests.plant import make_drive, make_machine, make_site, make_user

drives = {}
for name, count in %r.items():
    site = make_site(name)
    drives[name] = make_drive(make_machine(site), name.upper()).pk
    people = [User(username=f"{name}{n}", email=f"{name}{n}@example.com") for n in range(count)]
    people = User.objects.bulk_create(people)
    Membership.objects.bulk_create(Membership(user=user, site=site, role="planner") for user in people)
print(json.dumps([drives, issue_token(actor=None, user=make_user("technician", "technician"), name="test")]))
"""
# Under the real lease of 120 s, the test that kills the workers would wait that long.
SHORT_LEASE = "3"


@pytest.fixture(scope="module")
def plant(tmp_path_factory, postgres):
    smtp = SmtpServer()
    variables = {"EMAIL_URL": smtp.url, "SPANWISE_SWEEP_SECONDS": "0.5", "SPANWISE_WEB_WORKERS": "1"}
    stack = Stack(tmp_path_factory.mktemp("faults"), migrated_database(postgres), **variables)
    try:
        yield Plant(stack, smtp)
    finally:
        stack.stop()
        smtp.stop()


class Plant:
    def __init__(self, stack, smtp):
        self.stack, self.smtp = stack, smtp
        smtp.start()
        stack.redis.start()
        web = stack.up("web")
        self.workers = [stack.up("worker"), stack.up("worker")]
        stack.up("beat")
        self.drives, self.token = json.loads(stack.python(MAKE_PLANT % PLANNERS))
        web.wait_until(lambda: "is running at" in web.output, "the server")

    def replace_workers(self, **env):
        for worker in self.workers:
            worker.kill()
        self.workers = [self.stack.up("worker", **env), self.stack.up("worker", **env)]

    def measure_low(self, site):
        reading = {"drive": self.drives[site], "method": "frequency", "frequency_hz": 15}
        status, answer = self.stack.call(self.token, "measurements/", reading)
        assert (status, answer["verdict"]) == (201, "low")

    def stall_mid_send(self, site, *, senders=1):
        """Returns with ten messages delivered, and `senders` more handed over but not yet accepted."""
        self.smtp.hold_after(10)
        self.measure_low(site)
        wait_until(lambda: self.smtp.held >= senders, "workers in the middle of a message")

    def outbox(self, site):
        """Each planner's status and last error. The drive's survey waits for the next digest, and is left out."""
        rows = self.stack.query(
            "SELECT email, status, last_error FROM measurements_message m"
            " JOIN accounts_user u ON u.id = recipient_id WHERE alert_id IS NOT NULL AND drive_id = %s",
            self.drives[site],
        )
        return {address: (status, error) for address, status, error in rows}

    def count(self, site, status):
        return sum(found == status for found, _ in self.outbox(site).values())

    def received(self, site):
        return Counter(str(mail["To"]) for mail in list(self.smtp.messages) if mail["To"].startswith(site))

    def await_delivery(self, site):
        """How often each planner got the message, once the outbox is done."""
        wait_until(lambda: not self.count(site, "pending"), "an empty outbox", timeout=240)
        return self.received(site)


def once_each(site):
    return Counter(f"{site}{n}@example.com" for n in range(PLANNERS[site]))


def test_a_thousand_messages_arrive_exactly_once_from_concurrent_sweeps(plant):
    # Each worker has two processes, so three senders at once are sweeps of both workers.
    plant.stall_mid_send("calm", senders=3)
    plant.smtp.release()
    assert plant.await_delivery("calm") == once_each("calm")
    assert len({mail["Message-ID"] for mail in plant.smtp.messages if mail["To"].startswith("calm")}) == 1000


def test_flushing_redis_loses_nothing(plant):
    plant.stall_mid_send("flushed", senders=4)
    with redis.Redis.from_url(plant.stack.env["REDIS_URL"]) as broker:
        broker.flushall()
    # A retry can only come from a sweep that was queued after the flush.
    plant.smtp.refuse_everyone(451)
    plant.smtp.release()
    wait_until(lambda: any(error for _, error in plant.outbox("flushed").values()), "a refusal")
    plant.smtp.refuse_everyone(None)
    assert plant.await_delivery("flushed") == once_each("flushed")


def test_readings_are_accepted_while_redis_is_down_and_the_mail_follows(plant):
    plant.stack.redis.stop()
    try:
        wait_until(
            lambda: all("Connection to broker lost" in w.output for w in plant.workers), "workers to notice"
        )
        plant.measure_low("noredis")
        assert plant.stack.call("", "/healthz")[0] == 200
        assert len(plant.outbox("noredis")) == 40
    finally:
        plant.stack.redis.start()
    assert plant.await_delivery("noredis") == once_each("noredis")


def test_a_database_restart_mid_send_loses_nothing(plant, postgres):
    plant.stall_mid_send("restart")
    postgres.stop()
    try:
        assert plant.stack.call("", "/healthz")[0] == 503
        delivered = plant.received("restart").total()
        plant.smtp.release()
        wait_until(lambda: plant.received("restart").total() > delivered, "a mail that cannot be recorded")
    finally:
        postgres.start()
    wait_until(lambda: plant.count("restart", "sent") == plant.received("restart").total(), "the records")
    # A sender that lost the database between its claim and its mail would hold that mail for two minutes.
    plant.stack.query(
        "UPDATE measurements_message SET next_attempt_at = now() + interval '10 s'"
        " WHERE claim IS NOT NULL RETURNING id"
    )
    assert plant.await_delivery("restart") == once_each("restart")
    assert plant.stack.call(plant.token, "sites/")[0] == 200


def test_mail_waits_for_a_mail_server_that_is_down(plant):
    plant.smtp.stop()
    try:
        plant.measure_low("nosmtp")
        wait_until(
            lambda: any("refused" in error for _, error in plant.outbox("nosmtp").values()), "an error"
        )
        assert plant.count("nosmtp", "pending") == 40
    finally:
        plant.smtp.start()
    assert plant.await_delivery("nosmtp") == once_each("nosmtp")


def test_a_4xx_is_retried_and_a_5xx_is_shown_and_holds_up_nobody(plant):
    unknown, full = "refused0@example.com", "refused1@example.com"
    plant.smtp.refuse(unknown, 550, "No such user")
    plant.smtp.refuse(full, 452, "Mailbox full")
    plant.measure_low("refused")
    wait_until(
        lambda: plant.count("refused", "sent") == 38 and plant.outbox("refused")[full][1], "the others"
    )
    status, error = plant.outbox("refused")[full]
    assert (status, "Mailbox full" in error) == ("pending", True)

    plant.smtp.accept(full)
    assert plant.await_delivery("refused") == once_each("refused") - Counter([unknown])
    status, error = plant.outbox("refused")[unknown]
    assert (status, "No such user" in error) == ("failed", True)
    assert plant.smtp.refused.count(unknown) == 1


def test_workers_killed_mid_send_lose_nothing(plant):
    plant.replace_workers(SPANWISE_LEASE_SECONDS=SHORT_LEASE)
    plant.stall_mid_send("killed")
    for worker in plant.workers:
        worker.kill()
    assert plant.count("killed", "pending") >= 30
    claimed = "SELECT count(*) FROM measurements_message WHERE claim IS NOT NULL AND drive_id = %s"
    assert plant.stack.query(claimed, plant.drives["killed"]) != [(0,)]
    wait_until(lambda: not plant.smtp.held, "the mail server to drop the dead senders")
    plant.smtp.release()
    plant.replace_workers()

    assert plant.await_delivery("killed").keys() == once_each("killed").keys()
    # A crash between sending and recording may repeat a message, but only under its own Message-ID.
    assert len({mail["Message-ID"] for mail in plant.smtp.messages if mail["To"].startswith("killed")}) == 40
