"""The set values a label carries, as URL-safe text. docs/label-format.md is the specification."""

import base64
import re
import struct
import zlib
from dataclasses import dataclass

# The newest. A label is written in the oldest version that can hold it.
FORMAT_VERSION = 2
MAX_DRIVE_ID = 99_999_999
MAX_REVISION = 2**32 - 1
MAX_BELT_COUNT = 200
MAX_BELT_LENGTH = 24
MAX_CODE_LENGTH = 64
MAX_TEXT_LENGTH = 1024
MIN_QUANTITY = 1e-6
MAX_QUANTITY = 1e9
MAX_LOWER_TOLERANCE_PCT = 100
MAX_UPPER_TOLERANCE_PCT = 1000

# Version, revision, belt count, four quantities, two tolerances, flag and length of the belt's name.
_HEADER = struct.Struct(">BIB4f2HB")
# Follows the header from version 2: the two limits on the band's upper edge.
_LIMITS = struct.Struct(">2f")
_CHECKSUM_SIZE = 4
_CODE_SHORTENED = 0x80
_BASE64URL = re.compile(r"[A-Za-z0-9_-]+")
_CONTROL_OR_SURROGATE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


class LabelError(ValueError):
    """`code` is `damaged` or `newer_version` when reading, and `out_of_range` when writing."""

    def __init__(self, message: str, code: str = "damaged") -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True, kw_only=True)
class DataSet:
    revision: int
    code: str
    belt: str
    belt_count: int
    span_mm: float | None
    mass_kg_per_m: float | None
    # Both None for a drive that has no set value yet.
    initial_tension_n: float | None
    service_tension_n: float | None
    tolerance_lower_pct: float
    tolerance_upper_pct: float
    code_shortened: bool = False
    # A lightly loaded drive's bands reach up to the first. No band reaches above the second.
    light_limit_n: float | None = None
    shaft_limit_n: float | None = None


def encode(data_set: DataSet, *, drive_id: int) -> str:
    """The text after a label's `#`. A value the format cannot hold raises LabelError."""
    _require_between("drive id", drive_id, 0, MAX_DRIVE_ID)
    _validate(data_set)
    header = _HEADER.pack(
        _version_for(data_set),
        data_set.revision,
        data_set.belt_count,
        *_stored_numbers(data_set),
        len(data_set.belt) | (_CODE_SHORTENED if data_set.code_shortened else 0),
    )
    if _version_for(data_set) > 1:
        header += _LIMITS.pack(*_stored_limits(data_set))
    body = header + data_set.belt.encode("ascii") + data_set.code.encode()
    return _to_text(body + _checksum(body, drive_id))


def decode(text: str, *, drive_id: int) -> DataSet:
    """The data set in `text`, which is untrusted: anything else raises LabelError."""
    raw = _from_text(text)
    body, checksum = raw[:-_CHECKSUM_SIZE], raw[-_CHECKSUM_SIZE:]
    # The checksum comes first in every version, so that damage is never taken for a newer format.
    if not body or checksum != _checksum(body, drive_id):
        raise LabelError("The label's data is damaged or belongs to another drive.")
    if body[0] > FORMAT_VERSION:
        raise LabelError(
            f"The label has format version {body[0]}, which needs a newer Spanwise.", "newer_version"
        )
    data_set = _unpack(body)
    try:
        _validate(data_set)
    except LabelError as error:
        raise LabelError(str(error)) from error
    if body[0] < _version_for(data_set):
        raise LabelError("The label's data holds what its version cannot.")
    return data_set


def same_set_values(a: DataSet, b: DataSet) -> bool:
    """Whether both give a technician the same belts and numbers, whatever their code and revision."""
    return _essence(a) == _essence(b)


def _essence(data_set: DataSet) -> tuple[object, ...]:
    return data_set.belt, data_set.belt_count, _stored_numbers(data_set), _stored_limits(data_set)


def _version_for(data_set: DataSet) -> int:
    has_limits = data_set.light_limit_n is not None or data_set.shaft_limit_n is not None
    return 2 if has_limits or data_set.service_tension_n is None else 1


def _unpack(body: bytes) -> DataSet:
    belt_start = _HEADER.size + (_LIMITS.size if body[0] > 1 else 0)
    if body[0] == 0 or len(body) < belt_start:
        raise LabelError("The label's data has no valid header.")
    _, revision, count, span, mass, initial, service, lower, upper, belt_byte = _HEADER.unpack_from(body)
    light_limit, shaft_limit = _LIMITS.unpack_from(body, _HEADER.size) if body[0] > 1 else (0, 0)
    belt_end = belt_start + (belt_byte & ~_CODE_SHORTENED)
    if belt_end > len(body):
        raise LabelError("The label's data ends inside the belt designation.")
    try:
        belt, code = body[belt_start:belt_end].decode("ascii"), body[belt_end:].decode()
    except UnicodeDecodeError as error:
        raise LabelError("The label's belt or drive code is not readable text.") from error
    return DataSet(
        revision=revision,
        code=code,
        belt=belt,
        belt_count=count,
        span_mm=_six_digits(span) or None,
        mass_kg_per_m=_six_digits(mass) or None,
        initial_tension_n=_six_digits(initial) or None,
        service_tension_n=_six_digits(service) or None,
        tolerance_lower_pct=lower / 10,
        tolerance_upper_pct=upper / 10,
        code_shortened=bool(belt_byte & _CODE_SHORTENED),
        light_limit_n=_six_digits(light_limit) or None,
        shaft_limit_n=_six_digits(shaft_limit) or None,
    )


def _stored_numbers(data_set: DataSet) -> tuple[float, float, float, float, int, int]:
    return (
        _six_digits(data_set.span_mm or 0),
        _six_digits(data_set.mass_kg_per_m or 0),
        _six_digits(data_set.initial_tension_n or 0),
        _six_digits(data_set.service_tension_n or 0),
        round(data_set.tolerance_lower_pct * 10),
        round(data_set.tolerance_upper_pct * 10),
    )


def _stored_limits(data_set: DataSet) -> tuple[float, float]:
    return _six_digits(data_set.light_limit_n or 0), _six_digits(data_set.shaft_limit_n or 0)


def _six_digits(value: float) -> float:
    # Six significant digits are the most that always survive the trip through a 32-bit float.
    return float(f"{value:.6g}")


def _validate(data_set: DataSet) -> None:
    _require_between("revision", data_set.revision, 0, MAX_REVISION)
    _require_between("number of belts", data_set.belt_count, 1, MAX_BELT_COUNT)
    if data_set.span_mm is not None:
        _require_between("span in mm", data_set.span_mm, MIN_QUANTITY, MAX_QUANTITY)
    if data_set.mass_kg_per_m is not None:
        _require_between("belt weight in kg/m", data_set.mass_kg_per_m, MIN_QUANTITY, MAX_QUANTITY)
    initial_n, service_n = data_set.initial_tension_n, data_set.service_tension_n
    if initial_n is not None or service_n is not None:
        _require_between("initial tension in N", initial_n or 0, MIN_QUANTITY, MAX_QUANTITY)
        _require_between("service tension in N", service_n or 0, MIN_QUANTITY, MAX_QUANTITY)
    for limit_n in (data_set.light_limit_n, data_set.shaft_limit_n):
        if limit_n is not None:
            _require_between("limit in N", limit_n, MIN_QUANTITY, MAX_QUANTITY)
    _require_between("lower tolerance in %", data_set.tolerance_lower_pct, 0, MAX_LOWER_TOLERANCE_PCT)
    _require_between("upper tolerance in %", data_set.tolerance_upper_pct, 0, MAX_UPPER_TOLERANCE_PCT)
    belt, code = data_set.belt, data_set.code
    if not (0 < len(belt) <= MAX_BELT_LENGTH and belt.isascii() and belt.isprintable()):
        raise LabelError(
            f"A label's belt designation must have 1 to {MAX_BELT_LENGTH} printable ASCII characters.",
            "out_of_range",
        )
    if len(code) > MAX_CODE_LENGTH or _CONTROL_OR_SURROGATE.search(code):
        raise LabelError(
            f"A label's drive code must have at most {MAX_CODE_LENGTH} characters and no control character.",
            "out_of_range",
        )


def _require_between(name: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:  # NaN fails too.
        raise LabelError(
            f"A label's {name} must be from {lowest:.10g} to {highest:.10g}, not {value}.", "out_of_range"
        )


def _checksum(body: bytes, drive_id: int) -> bytes:
    return zlib.crc32(f"{drive_id:08d}".encode() + body).to_bytes(_CHECKSUM_SIZE, "big")


def _to_text(raw: bytes) -> str:
    return base64.urlsafe_b64encode(raw).decode().rstrip("=")


def _from_text(text: str) -> bytes:
    if len(text) > MAX_TEXT_LENGTH:
        raise LabelError(f"The label's data is longer than {MAX_TEXT_LENGTH} characters.")
    if _BASE64URL.fullmatch(text) and len(text) % 4 != 1:
        raw = base64.urlsafe_b64decode(text + "=" * (-len(text) % 4))
        # Base64 ignores the last character's spare bits, and so would the checksum.
        if _to_text(raw) == text:
            return raw
    raise LabelError("The label's data is cut short or has a wrong character.")
