"""The user's own fields, on forms and on a record's page."""

from collections.abc import Mapping
from typing import Any

from django.http import HttpRequest

from carw.tables import own
from carw.tables.problems import Refusal
from carw.tables.values import as_text
from records.store.kinds import RecordKind
from records.web.fields import Fields, Group, text

NEW_NAME, NEW_VALUE = "own_name", "own_value"
LEGEND = "Your own fields"


def own_fields(request: HttpRequest, kind: RecordKind[Any], cells: Mapping[str, Any]) -> Fields:
    """Those that the record has, those that its kind has lately had, and room for one more."""
    if not kind.layout.has_own:
        return {}
    present = filter(None, map(own.name_in, cells))
    # Django refuses a form of over 1,000 fields, and the latest records may have 10,000 names.
    offered = kind.own_names(recent=True)[: own.MOST]
    # The page that comes back may have had fields that no record has any longer, or has so spelt.
    sent = [key.removeprefix(own.PREFIX) for key in request.POST if key.startswith(own.PREFIX)]
    names = own.in_order([*present, *offered])
    names += [name for name in sent if name not in names and request.POST[own.PREFIX + name]]
    fields = {}
    for number, name in enumerate(names):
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


def new_field_in(typed: Mapping[str, Any]) -> dict[str, str]:
    """The cell of the field that a form adds, if it adds one."""
    name, value = " ".join(typed.get(NEW_NAME, "").split()), typed.get(NEW_VALUE, "")
    if bool(name) != bool(value):
        lacking = NEW_VALUE if name else NEW_NAME
        raise Refusal("A new field needs both a name and a value.", column=lacking)
    if not name:
        return {}
    for key, present in typed.items():
        if present and key.casefold() == (own.PREFIX + as_text(name)).casefold():
            raise Refusal(
                f"There is a field {own.name_in(key)} already, and case does not count in a name. "
                "Change its value above, or give this one another name.",
                column=NEW_NAME,
            )
    return {own.PREFIX + name: value}


def cells_in(typed: Mapping[str, Any]) -> dict[str, Any]:
    """What a form sent, but for the new field."""
    return {name: cell for name, cell in typed.items() if name not in (NEW_NAME, NEW_VALUE)}


def own_facts(record: Any) -> list[tuple[str, str]]:
    fields = getattr(record, "own", None) or {}
    return [(name, fields[name]) for name in own.in_order(fields)]
