"""The station's loop, a step at a time, on pcscd and the real routes, with a link that loses answers."""

import pytest

from rfid.models.station import WriteAttempt
from rfid.reader import Reader
from rfid.station import desk as desk_module
from rfid.station.jobs import start_job
from rfid.station.link import LinkError
from tests.plant import make_drive
from tests.services.tags import ntag213, ntag215


class LossyLink:
    server = "the portal"

    def __init__(self, client):
        self.client, self.lose, self.routes = client, None, []

    def post(self, route, body):
        answer = self.client.post(f"/api/v1/station/{route}/", body).json()
        self.routes.append(route)
        if route == self.lose:
            self.lose = None
            raise LinkError("The answer was lost.")
        return answer


@pytest.fixture
def link(api_as, technician):
    return LossyLink(api_as(technician))


@pytest.fixture
def work(link, pcsc, monkeypatch):
    monkeypatch.setattr(desk_module, "POLL_EVERY_S", 0)
    monkeypatch.setattr(desk_module, "SWAP_TAKES_S", 0)
    desk = desk_module.Desk(link=link, reader=Reader(), say=print)

    def some_steps():
        for _ in range(4):
            desk.step()
        return list(WriteAttempt.objects.order_by("started_at").values_list("item__drive__code", "outcome"))

    yield some_steps
    pcsc.remove()


@pytest.mark.parametrize("route", ["tags", "results"])
def test_a_lost_answer_is_asked_for_again_and_counted_once(work, link, pcsc, technician, drive, route):
    start_job(actor=technician, drives=[drive, make_drive(drive.machine, "F-102")])
    link.lose = route
    pcsc.present(ntag213())
    assert work() == [("F-101", "written")]
    assert link.routes.count(route) == 2


def test_a_tapped_tag_is_written_where_it_lies_but_only_once(work, pcsc, technician, drive):
    pcsc.present(ntag213())
    assert work() == []
    start_job(actor=technician, drives=[drive])
    assert work() == [("F-101", "written")]
    start_job(actor=technician, drives=[make_drive(drive.machine, "F-102")])
    assert work() == [("F-101", "written")]
    pcsc.present(ntag215())
    assert work() == [("F-101", "written"), ("F-102", "written")]


def test_a_tag_pulled_away_mid_write_is_written_when_it_returns(work, pcsc, technician, drive):
    start_job(actor=technician, drives=[drive])
    tag = ntag213()
    answer = tag.answer

    def leave_during_the_write(command):
        if len(tag.writes) == 5:
            tag.remove_after(0)
        return answer(command)

    tag.answer = leave_during_the_write
    pcsc.present(tag)
    assert work() == [("F-101", "removed")]
    tag.answer = answer
    pcsc.remove()
    work()
    pcsc.present(tag)
    assert work() == [("F-101", "removed"), ("F-101", "written")]
