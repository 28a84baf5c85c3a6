import re
import sys
from collections.abc import Mapping
from typing import IO, Any

from rest_framework.exceptions import ParseError, ValidationError
from rest_framework.parsers import JSONParser

MAX_DEPTH = 10
# JSON can spell these, but no database stores them and no answer can quote half a surrogate pair.
_NOT_TEXT = re.compile(r"[\0\ud800-\udfff]")


class LimitedJSONParser(JSONParser):
    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        too_deep = ParseError(f"The JSON is nested deeper than the limit of {MAX_DEPTH} levels.")
        try:
            data = super().parse(stream, media_type, parser_context)
        except RecursionError:
            raise too_deep from None
        if not isinstance(data, dict):
            raise ValidationError({"non_field_errors": ["The body must be a JSON object."]})
        level: list[tuple[str, Any]] = list(data.items())
        for _ in range(MAX_DEPTH):
            for name, value in level:
                _require_storable(name, value)
            level = [
                child
                for name, node in level
                if isinstance(node, dict | list)
                for child in (node.items() if isinstance(node, dict) else ((name, item) for item in node))
            ]
            if not level:
                return data
        raise too_deep


def _require_storable(name: str, value: Any) -> None:
    if _NOT_TEXT.search(name):
        raise ParseError("A field's name holds a NUL character or half a surrogate pair.")
    if isinstance(value, str) and _NOT_TEXT.search(value):
        raise ValidationError({name: ["The text holds a NUL character or half a surrogate pair."]})
    if isinstance(value, int | float) and abs(value) > sys.float_info.max:
        raise ValidationError({name: ["The number is too large."]})
