"""What the drive page, the drive form and the calculator show of a set of values."""

from collections.abc import Mapping
from typing import Any

from drives.engineering import DriveInputs, describe_belt, show_working
from drives.units import localised, quantity_text
from drives.wording import notice_text, worded
from portal.drawing import draw
from portal.force_diagram import force_diagram


def set_values_context(values: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "values": values,
        "drawing": draw(values),
        "forces": force_diagram(values),
        "warnings": [notice_text(notice) for notice in values["warnings"]],
    }


def _formula_text(formula: str) -> str:
    """Beside a decimal comma, a semicolon parts a function's arguments."""
    return formula if localised(".") == "." else localised(formula.replace(", ", "; "))


def working_context(inputs: Mapping[str, Any]) -> dict[str, Any]:
    steps = [
        {
            "title": worded(step.title),
            "formula": _formula_text(step.formula),
            "substituted": _formula_text(step.substituted),
            "result": quantity_text(step.result, step.result_name),
            "source": step.source and worded(step.source),
        }
        for step in show_working(DriveInputs(**inputs))
    ]
    facts = describe_belt(inputs["belt"], inputs["belt_family"])
    return {"steps": steps, "belt_facts": [(worded(fact.label), worded(fact.value)) for fact in facts]}
