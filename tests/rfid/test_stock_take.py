import pytest

from rfid.register import bind_tag
from rfid.stock_take import tags_in
from tests.plant import make_drive, make_machine, make_site


@pytest.mark.parametrize(
    "text",
    [
        "E2001111AAAA\r\nE2002222BBBB\r\ne2001111aaaa",
        "E2001111AAAA E2002222BBBB",
        "E200 1111 AAAA;E2 00 22 22 BB BB,\t",
    ],
)
def test_readers_part_their_tags_in_many_ways(text):
    assert [tag.replace(" ", "") for tag in tags_in(text)] == ["E2001111AAAA", "E2002222BBBB"]


def test_many_tags_in_and_found_missing_and_unknown_out(site, portal_as, technician):
    hall, yard = make_machine(site, "Fan", area="Hall"), make_machine(site, "Pump", area="Yard")
    secret = make_drive(make_machine(make_site("Elsewhere")), "SECRET")
    by_tid, by_epc, gone, bare = (make_drive(hall, code) for code in "ABCD")
    neighbour = make_drive(yard, "N")
    for number, drive in enumerate([by_tid, gone, neighbour, secret], 1):
        bind_tag(actor=None, target=drive, uid=f"E2801160200074CF0000000{number}")
    strangers = ["E2801160200074CF00000004", f"534400{secret.pk}ABCDEF0123", "3414257BF40000000317D371"]
    tags = [
        "E2801160200074CF00000003",
        "e2801160200074cf00000001",
        f"534400{by_epc.pk}ABCDEF0123",
        *strangers,
    ]
    page = portal_as(technician).post(
        "/labels/stock-take/", {"area": f"{site.pk}:Hall", "tags": "\n".join(tags * 3)}
    )
    assert vars(page.context["result"]) == {
        "found": [by_tid, by_epc],
        "missing": [gone],
        "untagged": [bare],
        "elsewhere": [neighbour],
        "unknown": strangers,
    }


def test_too_many_tags_are_refused(machine, portal):
    tags = "\n".join(f"E200{number:08X}" for number in range(5001))
    page = portal.post("/labels/stock-take/", {"area": f"{machine.site_id}:{machine.area}", "tags": tags})
    assert "at most 5000" in page.text
