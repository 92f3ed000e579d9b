"""Holds an answer to the OpenAPI document, in which no key may go undescribed."""

from functools import cache

from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match

from tests.release.schema import document, operations


def _strict(schema):
    """OpenAPI 3.0 as JSON Schema, with every object closed."""
    if isinstance(schema, list):
        return [_strict(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    made = {
        key: {name: _strict(each) for name, each in value.items()}
        if key == "properties"
        else _strict(value)
        for key, value in schema.items()
    }
    if "properties" in made:
        made.setdefault("additionalProperties", False)
    if made.pop("nullable", False):
        return {"if": {"type": "null"}, "else": made}
    return made


@cache
def _validator(route, status):
    responses = dict(operations(document()))[route]["responses"]
    described = responses[status] if status < "400" else responses["default"]
    components = {name: _strict(each) for name, each in document()["components"]["schemas"].items()}
    schema = _strict(described["content"]["application/json"]["schema"])
    return Draft202012Validator(schema | {"components": {"schemas": components}})


def assert_described(route, status, answer):
    """`route` is as in `GET orders/{id}/`."""
    error = best_match(_validator(route, str(status)).iter_errors(answer))
    assert not error, f"{route} {status}, at {error.json_path}: {error.message[-400:]}"
