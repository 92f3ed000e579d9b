"""A result's own type, as an OpenAPI schema. Each named type becomes a component of that name.

drf-spectacular's reader of type hints names nothing, and knows no Sequence, Mapping or mixed tuple.
"""

import inspect
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints, is_typeddict

JsonSchema = dict[str, Any]
Shape = TypeVar("Shape")

COMPONENTS: dict[str, JsonSchema] = {}
_TYPES: dict[str, type] = {}  # that each component was made from
_PLAIN: dict[object, JsonSchema] = {
    str: {"type": "string"},
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    float: {"type": "number"},
    date: {"type": "string", "format": "date"},
    datetime: {"type": "string", "format": "date-time"},
    Any: {"nullable": True},
    object: {"nullable": True},
}


def schema_of(hint: Any) -> JsonSchema:
    """A schema stands for itself."""
    if isinstance(hint, dict):
        return hint
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        some = any_of(*(each for each in arguments if each is not NoneType))
        return _nullable(some) if NoneType in arguments else some
    if origin in (list, Sequence):
        return array_of(arguments[0])
    if origin in (dict, Mapping):
        return {"type": "object", "additionalProperties": schema_of(arguments[1])}
    if origin is Literal:
        return {"type": "string", "enum": list(arguments)}
    if origin is tuple:
        return _fixed(arguments)
    if is_typeddict(hint):
        return _of_typed_dict(hint)
    if isinstance(hint, type) and issubclass(hint, tuple):
        members = get_type_hints(hint)
        return _fixed(list(members.values())) | {"description": f"[{', '.join(members)}]"}
    return dict(_PLAIN[hint])


def any_of(*hints: Any) -> JsonSchema:
    schemas: list[JsonSchema] = []
    for schema in map(schema_of, hints):
        if schema not in schemas:
            schemas.append(schema)
    return schemas[0] if len(schemas) == 1 else {"anyOf": schemas}


def array_of(hint: Any) -> JsonSchema:
    return {"type": "array", "items": schema_of(hint)}


def _nullable(schema: JsonSchema) -> JsonSchema:
    return ({"allOf": [schema]} if "$ref" in schema else schema) | {"nullable": True}


def _fixed(members: Sequence[Any]) -> JsonSchema:
    items = schema_of(Any if Any in members else Union[tuple(members)])  # noqa: UP007
    return array_of(items) | {"minItems": len(members), "maxItems": len(members)}


def _of_typed_dict(hint: Any) -> JsonSchema:
    name = hint.__name__.removesuffix("Json")
    if name not in _TYPES:
        _TYPES[name] = hint
        members = get_type_hints(hint)
        required = [key for key in members if key in hint.__required_keys__]
        component(name, members, required, inspect.cleandoc(hint.__doc__ or ""))
    assert _TYPES[name] is hint, f"two results are called {name}"
    return reference(name)


def component(
    name: str, members: Mapping[str, Any], required: Sequence[str] | None = None, about: str = ""
) -> JsonSchema:
    """Describe an object, and give the reference to it. All is required, by default."""
    schema: JsonSchema = {"type": "object", "description": about}
    schema["properties"] = {key: schema_of(hint) for key, hint in members.items()}
    schema["required"] = list(members if required is None else required)
    schema = {key: value for key, value in schema.items() if value}
    assert COMPONENTS.setdefault(name, schema) == schema, f"two results are called {name}"
    return reference(name)


def reference(name: str) -> JsonSchema:
    return {"$ref": f"#/components/schemas/{name}"}


def name_of(schema: JsonSchema) -> str:
    return str(schema["$ref"]).rpartition("/")[2]


def extended(hint: Any, name: str, **members: Any) -> JsonSchema:
    """An object with further members, which take the place of any of their names."""
    base = COMPONENTS[name_of(schema_of(hint))]
    required = dict.fromkeys([*base.get("required", ()), *members])
    return component(
        name, base["properties"] | members, list(required), base.get("description", "")
    )


def as_shaped(shape: type[Shape], record: Any, **given: object) -> Shape:
    """A record's values for the keys of a TypedDict. Other records are given by id."""
    stored = {field.name: field.attname for field in record._meta.fields}
    values = {
        key: given[key] if key in given else getattr(record, stored.get(key, key))
        for key in shape.__annotations__
    }
    return shape(**values)
