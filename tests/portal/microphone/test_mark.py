from uuid import uuid4

import pytest
from django.core.management import call_command

URL = "/api/v1/measurements/"


@pytest.mark.parametrize(
    ("layout", "boxes", "heard", "source"),
    [
        ("", ["20.2"], "20.1 20.2 20.33", "microphone"),
        ("", ["20.3"], "20.1 20.2 20.33", None),
        ("", ["20.2"], "", None),
        ("", ["20.2"], "inf -inf", None),
        ("", ["20.2"], "loud", None),
        ("plucks", ["20.1", "20.2", "20.3"], "20.1 20.2 20.3", "microphone"),
        ("plucks", ["20.1", "20.2", "20.4"], "20.1 20.2 20.3", None),
        ("belts", ["20.1", "20.2"], "20.1", None),
    ],
)
def test_an_edited_number_loses_the_mark(portal, drive, layout, boxes, heard, source):
    entered = dict(zip(("as_found", "as_found_2", "as_found_3"), boxes, strict=False))
    portal.post(
        f"{drive.get_absolute_url()}?layout={layout}", {"token": uuid4(), "as_found_heard": heard, **entered}
    )
    assert drive.readings.get().values.get("source") == source


@pytest.mark.parametrize("source", ["microphone", ""])
def test_the_api_keeps_the_mark_through_a_retry(api, drive, source):
    reading = {"id": uuid4(), "drive": drive.pk, "method": "frequency", "frequency_hz": 20, "source": source}
    assert [api.post(URL, reading).json()["source"] for _ in range(2)] == [source, source]
    assert drive.readings.count() == 1


@pytest.mark.parametrize(("method", "source"), [("gauge", "microphone"), ("frequency", "ear")])
def test_the_api_refuses_a_mark_that_cannot_be(api, drive, method, source):
    reading = {"drive": drive.pk, "method": method, "tension_n": 600, "frequency_hz": 20, "source": source}
    response = api.post(URL, reading)
    assert (response.status_code, list(response.json())) == (400, ["source"])


def test_the_mark_survives_export_and_import(api, portal, drive, tmp_path):
    api.post(
        URL, {"drive": drive.pk, "method": "frequency", "frequencies_hz": [20, 20.2], "source": "microphone"}
    )
    stored = drive.readings.get()
    exported = portal.get("/export/drives/readings/").getvalue()
    # As the other stage, since the same one would be left out.
    exported = exported.replace(str(stored.pk).encode(), b"").replace(b"as_found", b"as_left")
    (path := tmp_path / "readings.csv").write_bytes(exported)
    call_command("import_readings", str(path))
    assert drive.readings.get(stage="as_left").values == stored.values
    assert stored.values["source"] == "microphone"
