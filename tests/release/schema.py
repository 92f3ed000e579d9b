"""The API's routes, with their query parameters and request keys, from the OpenAPI document."""

from functools import cache

from drf_spectacular.generators import SchemaGenerator


@cache
def document():
    return SchemaGenerator().get_schema(public=True)


def operations(described):
    for path, methods in described["paths"].items():
        for method, operation in methods.items():
            yield f"{method.upper()} {path.removeprefix('/api/v1/')}", operation


def route_names():
    return [route for route, _ in operations(document())]


def requests():
    components = document()["components"]["schemas"]
    for route, operation in operations(document()):
        yield route
        for parameter in operation.get("parameters", []):
            if parameter["in"] == "path":
                continue
            name = f"{parameter['in']} {parameter['name']}"
            yield from _keys(f"{route} {name}", parameter["schema"], components)
            if parameter.get("required"):
                yield f"{route} requires {name}"
        body = operation.get("requestBody", {})
        if body.get("required"):
            yield f"{route} requires a body"
        for media_type, content in body.get("content", {}).items():
            yield f"{route} takes {media_type}"
            yield from _keys(f"{route} body", content["schema"], components)


def _keys(name, schema, components):
    if "$ref" in schema:
        schema = components[schema["$ref"].rpartition("/")[2]]
    yield f"{name}: {schema['type']}" if "type" in schema else name
    for choice in filter(None, schema.get("enum", [])):
        yield f"{name} takes {choice}"
    for key in schema.get("required", []):
        yield f"{name} requires {key}"
    for key, inner in schema.get("properties", {}).items():
        yield from _keys(f"{name}.{key}", inner, components)
    if "items" in schema:
        yield from _keys(f"{name}[]", schema["items"], components)
    if isinstance(schema.get("additionalProperties"), dict):
        yield from _keys(f"{name}.*", schema["additionalProperties"], components)
    for inner in schema.get("oneOf", []) + schema.get("allOf", []):
        yield from _keys(name, inner, components)
