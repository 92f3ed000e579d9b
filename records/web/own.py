"""The user's own fields, on forms and on a record's page."""

from collections.abc import Mapping
from typing import Any

from carw.tables import own
from carw.tables.problems import Refusal
from records.store.kinds import RecordKind
from records.web.fields import Fields, Group, text

NEW_NAME, NEW_VALUE = "own_name", "own_value"
LEGEND = "Your own fields"


def own_fields(kind: RecordKind[Any], cells: Mapping[str, Any]) -> Fields:
    """Those that the record has, those that its kind has lately had, and room for one more."""
    if not kind.layout.has_own:
        return {}
    present = filter(None, map(own.name_in, cells))
    # Django refuses a form of over 1,000 fields, and the latest records may have 10,000 names.
    offered = kind.own_names(recent=True)[: own.MOST]
    fields = {}
    for number, name in enumerate(own.in_order([*present, *offered])):
        key = own.PREFIX + name
        fields[key] = text(name, long="\n" in str(cells.get(key, "")))
        fields[key].widget.attrs["id"] = f"id_own{number}"  # a name may hold spaces
    return fields | {
        NEW_NAME: text("Name of a new field", "Such as Asset number."),
        NEW_VALUE: text("Its value"),
    }


def own_group(fields: Fields) -> Group:
    names = [name for name in fields if name.startswith(own.PREFIX)]
    return Group(LEGEND, [*names, NEW_NAME, NEW_VALUE], folded=not names)


def with_new_field(typed: Mapping[str, Any]) -> dict[str, Any]:
    """What a form sent, with the new field among the others."""
    cells = dict(typed)
    name, value = cells.pop(NEW_NAME, ""), cells.pop(NEW_VALUE, "")
    if bool(name) != bool(value):
        lacking = NEW_VALUE if name else NEW_NAME
        raise Refusal("A new field needs both a name and a value.", column=lacking)
    return cells | ({own.PREFIX + name: value} if name else {})


def own_facts(record: Any) -> list[tuple[str, str]]:
    fields = getattr(record, "own", None) or {}
    return [(name, fields[name]) for name in own.in_order(fields)]
