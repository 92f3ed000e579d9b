"""The OpenAPI description, built from the columns that read requests and the types of answers."""

import json
import re
from pathlib import Path
from typing import Any

from drf_spectacular.extensions import OpenApiSerializerFieldExtension
from drf_spectacular.openapi import AutoSchema

from carw.tables.columns import Column, Layout
from carw.tables.dates import Date
from carw.tables.degrees import Degrees
from carw.tables.values import Choice, Number, YesNo
from records.web.shapes import (
    COMPONENTS,
    JsonSchema,
    array_of,
    component,
    name_of,
    reference,
    schema_of,
)

EXAMPLES = Path(__file__).with_name("examples.json")  # real answers, by operation and status
OWN_FIELDS: JsonSchema = reference("OwnFields")
COMPONENTS["OwnFields"] = {
    "type": "object",
    "description": "The user's own fields, by name. In a write, null takes one away.",
    "additionalProperties": {"type": "string", "nullable": True},
}


class Schema(AutoSchema):
    def get_operation_id(self) -> str:
        words = re.findall(r"\w+", self.path.removeprefix("/api/v1/"))
        return "_".join([self.method.lower(), *words])


class Upload(OpenApiSerializerFieldExtension):  # type: ignore[no-untyped-call]
    """It would otherwise be described as a file's address."""

    target_class = "rest_framework.fields.FileField"

    def map_serializer_field(self, auto_schema: Any, direction: str) -> JsonSchema:
        return {"type": "string", "format": "binary"}


def column_schema(table: str, column: Column) -> JsonSchema:
    kind = column.value
    schema: JsonSchema = {"type": "string"}
    if isinstance(kind, YesNo):
        schema = {"type": "boolean"}
    elif isinstance(kind, Degrees):
        schema = {"type": "number", "minimum": -kind.axis.most, "maximum": kind.axis.most}
    elif isinstance(kind, Number):
        schema = {
            "type": "integer" if kind.whole else "number",
            "minimum": kind.least,
            "maximum": kind.most,
        }
    elif isinstance(kind, Date):
        schema["format"] = "date"
    elif isinstance(kind, Choice):
        name = f"{table} {column.name}".replace("_", " ").title().replace(" ", "")
        COMPONENTS[name] = {"type": "string", "enum": [*kind.choices, ""]}
        schema = {"allOf": [reference(name)]}
    return schema | {"description": column.help or column.title, "nullable": True}


def columns_of(layout: Layout) -> dict[str, JsonSchema]:
    columns = {column.name: column_schema(layout.name, column) for column in layout.columns}
    return columns | {"own": OWN_FIELDS} if layout.has_own else columns


def row_schema(name: str, layout: Layout, *, partial: bool = False, **more: Any) -> JsonSchema:
    """What a request may say."""
    required = [] if partial else layout.needed
    return component(name, columns_of(layout) | more, required)


def page_schema(item: Any) -> JsonSchema:
    members = {"count": int, "next": str | None, "previous": str | None, "results": array_of(item)}
    return component(f"{name_of(schema_of(item))}Page", members)


def finish(result: dict[str, Any], **_: object) -> dict[str, Any]:
    """drf-spectacular's hook, for the components and the examples."""
    made = result["components"].setdefault("schemas", {})
    assert not made.keys() & COMPONENTS.keys(), "a request and a result have one name"
    result["components"]["schemas"] = dict(sorted((made | COMPONENTS).items()))
    examples = json.loads(EXAMPLES.read_text(encoding="utf-8"))
    for methods in result["paths"].values():
        for operation in methods.values():
            for parameter in operation.get("parameters", []):
                _fit_in_an_address(parameter["schema"])
            parts = operation["responses"] | {"request": operation.get("requestBody", {})}
            known = {"default": examples.get("error")} | examples.get(operation["operationId"], {})
            for name, example in known.items():
                if content := parts.get(name, {}).get("content", {}).get("application/json"):
                    content["example"] = example
    return result


def _fit_in_an_address(schema: JsonSchema) -> None:
    """The server takes 256 kB of address and headers, which is less than a body's fields may be."""
    for part, key in ((schema, "maxItems"), (schema.get("items", schema), "maxLength")):
        if key in part:
            part[key] = min(part[key], 200)
