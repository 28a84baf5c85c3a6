"""What drf-spectacular cannot see: the refusals of every route, and patterns that text must not match."""

from typing import Any

from drf_spectacular import openapi

REFUSALS = {
    "400": "Bad input. Messages are listed under the names of their fields; `detail` concerns the whole request.",
    "401": "No login, or a token that is unknown or revoked.",
    "403": "The user's role does not allow this.",
    "404": "There is no such row or page, or it belongs to a site that the user cannot see.",
    "406": "The route cannot answer in a type that `Accept` names.",
    "409": "`X-Spanwise-User` names another user than the one who is logged in.",
    "412": "The row has changed since the ETag in `If-Match` was read.",
    "413": "The request is larger than the limit.",
    "415": "The route does not take this `Content-Type`.",
    "429": "Too many requests.",
}
SCHEMAS = {
    "Refusal": {"type": "object", "properties": {"detail": {"type": "string"}}, "required": ["detail"]},
    "BadInput": {"type": "object", "additionalProperties": {}, "minProperties": 1},
}
RETRY_AFTER = {"description": "Seconds until the next request is taken.", "schema": {"type": "integer"}}


class AutoSchema(openapi.AutoSchema):
    def _insert_field_validators(self, field: Any, schema: dict[str, Any]) -> None:
        super()._insert_field_validators(field, schema)  # type: ignore[no-untyped-call]
        text = schema.get("oneOf", [schema])[0]  # where it may be blank, that is the second choice
        if "pattern" in text and any(getattr(each, "inverse_match", False) for each in field.validators):
            # Ours forbid one class of characters, which the library would state as required.
            text["pattern"] = f"^[^{text['pattern'].removeprefix('[')}+$"


def add_refusals(result: dict[str, Any], **context: Any) -> dict[str, Any]:
    result["components"]["schemas"] |= SCHEMAS
    result["components"]["responses"] = {f"Refused{status}": _response(status) for status in REFUSALS}
    for operations in result["paths"].values():
        for operation in operations.values():
            conditional = any(each["name"] == "If-Match" for each in operation.get("parameters", ()))
            for status in (status for status in REFUSALS if conditional or status != "412"):
                operation["responses"].setdefault(status, {"$ref": f"#/components/responses/Refused{status}"})
    return result


def _response(status: str) -> dict[str, Any]:
    schema = {"$ref": f"#/components/schemas/{'BadInput' if status == '400' else 'Refusal'}"}
    response = {"description": REFUSALS[status], "content": {"application/json": {"schema": schema}}}
    return response | {"headers": {"Retry-After": RETRY_AFTER}} if status == "429" else response
