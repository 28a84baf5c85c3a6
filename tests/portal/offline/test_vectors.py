"""Python and the browser against the same expectations."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest
from django.core.exceptions import ValidationError

from drives.models import Revision
from drives.units import number_text, shown_in
from measurements.bands import band_for
from measurements.inspections.records import record_checklist
from measurements.methods import scale_for
from rfid.dataset import LabelError, decode
from tests.plant import change

VECTORS = json.loads(Path(__file__).with_name("vectors.json").read_text(encoding="utf-8"))
IN_THE_BROWSER = """async (vectors) => {
  const [{ decode }, { judgeReading, judgeChecklist }, { Refusal, numberText, useUnits }] = await Promise.all(
    ["label", "verdicts", "wording"].map((name) => import(`/static/js/offline/${name}.js`)));
  const drive = { ...vectors.data_set, ...vectors.drive };
  const attempt = (judge) => {
    try { return judge(); } catch (error) { if (error instanceof Refusal) return { verdict: "refused" }; throw error; }
  };
  return {
    labels: vectors.labels.map((each) => decode(each.text, each.drive_id ?? vectors.drive_id))
      .map(({ dataSet, error }) => dataSet ?? error),
    readings: vectors.readings.map((each) => {
      const fitting = { until: each.fitting ? 2 : 0, used: each.fitting === "used" };
      const { verdict, tension } = attempt(() => judgeReading({ ...drive, ...each.drive, fitting }, each.reading, 1));
      return [verdict, tension ?? null];
    }),
    checklists: vectors.checklists.map((each) => attempt(() => judgeChecklist(drive, each.kind, each.answers)).verdict),
    numbers: vectors.numbers.map((each) => (useUnits(each.units), numberText(each.value, each.name, each.rounding))),
  };
}"""


def expected():
    return {
        "labels": [case.get("error") or VECTORS["data_set"] | case["changes"] for case in VECTORS["labels"]],
        "readings": [
            [case["verdict"], pytest.approx(case["tension_n"], abs=0.02)] for case in VECTORS["readings"]
        ],
        "checklists": [case["verdict"] for case in VECTORS["checklists"]],
        "numbers": [case["text"] for case in VECTORS["numbers"]],
    }


def decoded(case):
    try:
        return asdict(decode(case["text"], drive_id=case.get("drive_id", VECTORS["drive_id"])))
    except LabelError as error:
        return error.code


def judged(case):
    values, reading = VECTORS["data_set"] | VECTORS["drive"] | case.get("drive", {}), case["reading"]
    for target in ("initial", "service"):
        values[target] = {"tension_n": values[f"{target}_tension_n"], "test_force_n": values["test_force_n"]}
    revision = Revision(set_values=values, **{name: values[name] for name in values if "tolerance" in name})
    at_fitting = "fitting" in case and reading["stage"] == "as_left"
    band = band_for(revision, at_fitting=at_fitting, used=case.get("fitting") == "used")
    try:
        scale = scale_for(values, reading["method"], reading)
        measurement = scale.measure(reading)
        return [scale.verdict(measurement, band), measurement.tension_n]
    except ValidationError:
        return ["refused", None]


def checked(case, drive):
    try:
        return record_checklist(actor=None, drive=drive, kind=case["kind"], answers=case["answers"])[
            0
        ].verdict
    except ValidationError:
        return "refused"


def written(case):
    with shown_in(case["units"]):
        return number_text(case["value"], case["name"], case["rounding"] or "nearest")


def test_python_meets_the_vectors(drive):
    # The table of offsets has a row for 224 mm, and ends at 1600 mm.
    drive = change(drive, driver_diameter_mm=224, driven_diameter_mm=1800, belt="SPB 8000")
    assert {
        "labels": [decoded(case) for case in VECTORS["labels"]],
        "readings": [judged(case) for case in VECTORS["readings"]],
        "checklists": [checked(case, drive) for case in VECTORS["checklists"]],
        "numbers": [written(case) for case in VECTORS["numbers"]],
    } == expected()


def test_the_browser_meets_the_vectors(live_server, phone_page):
    phone_page.goto(f"{live_server.url}/offline/")
    assert phone_page.evaluate(IN_THE_BROWSER, VECTORS) == expected()
