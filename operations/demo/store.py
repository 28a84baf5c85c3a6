"""A belt store that has most sets, and is short of a few."""

from datetime import date, timedelta

from accounts.models import Site, User
from measurements.store.conditions import inspect_location
from measurements.store.needs import needs_of
from measurements.store.stock import receive_belts
from operations.demo.past import MAKERS


def stock_store(site: Site, technician: User, today: date) -> None:
    makers = list(MAKERS)
    for index, need in enumerate(needs_of(site)):
        quantity = need.largest_set - 1 if index % 5 == 2 else need.largest_set * (1 + index % 2)
        if quantity:
            receive_belts(
                actor=technician,
                site=site,
                location=f"Rack {'AB'[index % 2]}",
                belt=need.belt,
                belt_family=need.family,
                maker=makers[index % len(makers)],
                quantity=quantity,
                received_on=today - timedelta(days=30 + 17 * index),
            )
    for index, location in enumerate(site.store_locations.order_by("name")):
        answers = {"temperature_c": 19, "humidity_pct": 52 + 18 * index, "away_from_light": True}
        inspect_location(actor=technician, location=location, answers=answers)
