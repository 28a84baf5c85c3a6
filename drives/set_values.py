"""From a drive's inputs to its stored set values."""

from collections.abc import Mapping
from dataclasses import is_dataclass
from datetime import datetime
from typing import Any

from accounts.models import User
from drives.engineering import DriveInputs, MissingDataError, calculate, known_without_basis
from drives.models import Drive, Revision
from drives.wording import as_field_error

_PLAIN = (float, int, str, type(None))


def work_out(inputs: Mapping[str, Any]) -> dict[str, Any]:
    """The set values as JSON. A drive that is impossible or lacks data raises a ValidationError."""
    with as_field_error():
        set_values: dict[str, Any] = _as_json(calculate(DriveInputs(**inputs)))
    return set_values


def work_out_what_is_known(inputs: Mapping[str, Any]) -> dict[str, Any]:
    """Like `work_out`, but a drive that lacks data gets the basis `none`, and `missing` names the fields."""
    drive = DriveInputs(**inputs)
    with as_field_error():
        try:
            set_values: dict[str, Any] = _as_json(calculate(drive))
        except MissingDataError as lack:
            set_values = _as_json(known_without_basis(drive, lack))
    return set_values


def next_revision(
    drive: Drive, *, previous: Revision | None, actor: User | None, at: datetime
) -> Revision | None:
    """An unsaved revision, or None if nothing that a label or a verdict depends on has changed."""
    policy, inputs = drive.policy, drive.inputs
    content = {
        "code": drive.code,
        "inputs": _given(inputs),
        "set_values": work_out_what_is_known({**inputs, "hours_per_day": drive.machine.hours_per_day}),
        "tolerance_lower_pct": policy.tolerance_lower_pct,
        "tolerance_upper_pct": policy.tolerance_upper_pct,
    }
    if previous and all(getattr(previous, name) == value for name, value in content.items()):
        return None
    number = previous.number + 1 if previous else 1
    return Revision(drive=drive, number=number, created_at=at, created_by=actor, **content)


def _given(inputs: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in inputs.items() if value not in (None, "") and value is not False}


def _as_json(value: Any) -> Any:
    if isinstance(value, _PLAIN):
        return value
    if is_dataclass(value):
        return {name: _as_json(getattr(value, name)) for name in value.__dataclass_fields__}
    if isinstance(value, Mapping):
        return {key: _as_json(item) for key, item in value.items()}
    return [_as_json(item) for item in value]
