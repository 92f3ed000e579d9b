"""The OpenAPI document. tests/release/ holds a real answer of every route to it."""

from tests.release.conformance import assert_described
from tests.release.schema import document, operations
from tests.release.tour_api import ALWAYS_REFUSED


def objects_in(schema):
    if isinstance(schema, dict):
        if schema.get("type") == "object":
            yield schema
        schema = [inner for key, inner in schema.items() if key != "example"]
    if isinstance(schema, list):
        for inner in schema:
            yield from objects_in(inner)


def test_no_object_is_left_undescribed():
    objects = list(objects_in(document()))
    assert len(objects) > 200
    assert [
        each for each in objects if not each.keys() & {"properties", "additionalProperties"}
    ] == []


def test_every_json_answer_has_an_example_that_fits_it():
    shown = set()
    for route, operation in operations(document()):
        for status, response in operation["responses"].items():
            content = response.get("content", {}).get("application/json", {})
            if "example" in content:
                assert_described(route, 400 if status == "default" else status, content["example"])
            if status != "default" and ("example" in content or not content):
                shown.add(route)
    lacking = {route for route, _ in operations(document())} - shown - set(ALWAYS_REFUSED)
    assert not lacking, "run `make api-examples`"
