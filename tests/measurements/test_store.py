from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from measurements.models.store import StockLot, StoreLocation
from measurements.store.conditions import inspect_location
from measurements.store.needs import needs_of
from measurements.store.stock import count_lot, receive_belts
from tests.plant import at, fit, make_drive, make_site, make_user


def receive(site, maker, quantity, day=1, belt="spb4000", actor=None, **more):
    lot = {"maker": maker, "quantity": quantity, "received_on": date(2025, 1, day), "belt": belt}
    return receive_belts(actor=actor, site=site, location="Shelf 1", **lot, **more)


def left():
    return list(StockLot.objects.order_by("pk").values_list("quantity", flat=True))


def test_a_fitting_takes_the_oldest_whole_set_of_one_maker(site, drive):
    receive(site, "Too few", 7, day=1)
    receive(site, "B", 8, day=3)
    receive(site, "a", 8, day=9)
    receive(site, "A", 3, day=2)
    belt_set = fit(drive)
    assert (belt_set.maker, left()) == ("A", [7, 8, 3, 0])
    assert fit(drive) == belt_set
    assert sum(move.change for move in belt_set.stock_moves.all()) == -8


def test_a_named_maker_is_kept(site, drive):
    receive(site, "A", 8)
    receive(site, "B", 8, day=2)
    fit(drive, maker="b")
    fit(drive, at(days=1), maker="Bought in")
    assert left() == [8, 0]


@pytest.mark.parametrize("details", [{"used": True}, {"from_stock": False}, {"moment": at(days=-30)}])
def test_fittings_that_take_nothing(site, drive, details):
    receive(site, "A", 8)
    fit(drive, **details)
    assert left() == [8]


def test_another_sites_stock_or_another_family_is_no_set(site, drive):
    receive(make_site("Elsewhere"), "A", 8)
    receive(site, "A", 8, belt_family="red-power-3")
    with pytest.raises(ValidationError, match="no whole set"):
        fit(drive, from_stock=True)
    assert (left(), drive.belt_sets.count()) == ([8, 8], 0)


def test_the_reorder_list_completes_the_largest_set_from_one_maker(site, machine, drive, portal):
    make_drive(machine, "Smaller", belt_count=6)
    lot = receive(site, "A", 5)
    receive(site, "B", 4)
    (need,) = needs_of(site)
    assert (need.drive_count, need.in_stock, need.to_order, need.order_from) == (2, 9, 3, "A")
    exported = b"".join(portal.get(f"/store/{site.pk}/export/?reorder=1&format=csv").streaming_content)
    assert b"SPB 4000,sk,2,8,9,Shelf 1,3,A" in exported
    assert "Smaller" in portal.get(f"/store/{site.pk}/belt/", {"belt": "SPB 4000", "family": "sk"}).text
    count_lot(actor=None, lot=lot, quantity=8, reason="Stocktaking")
    assert "SPB 4000" not in portal.get("/store/?reorder=1").text


def test_the_fitting_form_offers_the_set(portal, site, drive):
    receive(site, "A", 8)
    url = f"/drives/{drive.pk}/fit/"
    assert "8 × A, Shelf 1" in portal.get(url).text
    portal.post(url, {"from_stock": "on"})
    assert left() == [0]


def test_viewers_receive_nothing(site):
    with pytest.raises(PermissionDenied):
        receive(site, "A", 1, actor=make_user("viewer", "viewer", site))


# SPB is 13 mm high, so its hanger needs 130 mm.
@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("temperature_c", 25, 26),
        ("temperature_c", 5, 40),
        ("humidity_pct", 64, 65),
        ("heat_distance_mm", 1000, 999),
        ("stack_height_mm", 300, 301),
        ("hanger_diameter_mm", 130, 129),
        ("away_from_light", True, False),
        ("away_from_ozone", True, False),
        ("away_from_chemicals", True, False),
    ],
)
def test_storage_conditions(site, name, good, bad):
    receive(site, "A", 1, belt="SPZ 1000")
    location = receive(site, "A", 1).location
    results = [
        inspect_location(actor=None, location=location, answers={name: value}).passed for value in (good, bad)
    ]
    assert results == [True, False]


def test_an_inspection_through_the_portal(portal, api, site):
    api.post("/api/v1/stock/", {"location": "Shelf 1", "belt": "B75", "maker": "A", "quantity": 2})
    url = f"/store/locations/{StoreLocation.objects.get().pk}/inspect/"
    page = portal.post(url, {"temperature_c": "-2,5", "away_from_light": "false"}, follow=True)
    assert "Conditions not met" in page.text
    assert "warm belts to 20" in page.text
