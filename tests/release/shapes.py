"""The keys of a JSON value, as lines such as `GET queues/ [].order: string`."""

TYPES = {
    bool: "boolean",
    int: "number",
    float: "number",
    str: "string",
    list: "array",
    dict: "object",
}
# Objects whose keys are data, such as office codes. Those keys are written as `*`.
KEYED_BY_DATA = (
    ".by_cause",
    ".changes[].changes",
    ".counts",
    ".offices",
    ".own",
    ".repeaters",
    ".repeaters.*",
    ".rows",
    ".seen",
)
# What these hold depends on the record, the kind of job, or what there happens to be to tell.
NOT_LOOKED_INTO = (".before", ".after", ".result", ".notices", ".events")


def shape(name, value):
    return {f"{name} {line}" for line in _lines("", value)}


def _lines(path, value):
    """A null gives its key and no type."""
    shown = path or "."
    yield shown if value is None else f"{shown}: {TYPES[type(value)]}"
    if path.endswith(NOT_LOOKED_INTO):
        return
    if isinstance(value, list):
        for item in value:
            yield from _lines(f"{path}[]", item)
    elif isinstance(value, dict):
        for key, item in value.items():
            step = "*" if path.endswith(KEYED_BY_DATA) else key
            yield from _lines(f"{path}.{step}", item)
