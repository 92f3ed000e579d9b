"""The OpenAPI description, built from the same columns that read the requests."""

import re

from drf_spectacular.openapi import AutoSchema

from carw.tables.columns import Column, Layout
from carw.tables.dates import Date
from carw.tables.degrees import Degrees
from carw.tables.values import Choice, Number, YesNo

JsonSchema = dict[str, object]


class Schema(AutoSchema):
    def get_operation_id(self) -> str:
        words = re.findall(r"\w+", self.path.removeprefix("/api/v1/"))
        return "_".join([self.method.lower(), *words])


def column_schema(column: Column) -> JsonSchema:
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
        schema["enum"] = [*kind.choices, "", None]
    return schema | {"description": column.help or column.title, "nullable": True}


def object_schema(layout: Layout, *, partial: bool = False, **more: JsonSchema) -> JsonSchema:
    required = [c.name for c in layout.columns if c.required and not c.may_be_blank and not partial]
    properties = {column.name: column_schema(column) for column in layout.columns}
    schema: JsonSchema = {"type": "object", "properties": properties | more}
    if required:
        schema["required"] = required
    return schema


def page_schema(item: JsonSchema) -> JsonSchema:
    link = {"type": "string", "nullable": True}
    properties = {
        "count": {"type": "integer"},
        "next": link,
        "previous": link,
        "results": {"type": "array", "items": item},
    }
    return {"type": "object", "properties": properties}
