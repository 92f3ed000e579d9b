"""A first office with its control point and one station, from as few facts as will do."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from carw.practice import items
from carw.tables.columns import Column, Layout
from carw.tables.problems import Problem, Refusal
from carw.tables.rows import read_row
from carw.tables.values import Name
from orders.kinds import ORDERS
from orders.operations.assign import assign
from orders.results import Assigned
from records import columns as shared
from records.kinds.offices import EXCHANGES, NETWORKS, OFFICES
from records.kinds.units import UNITS
from records.store import saving
from records.store.batch import Batch, R
from records.store.kinds import RecordKind
from records.store.ledger import Actor, Ledger, writing

DIAL_LOOP = "1000 ft 24 ga"
_NO_FACT = "This stands for a blank. Give the real one."
_ORDER, _OFFICE, _UNIT = (kind.layout.by_name for kind in (ORDERS, OFFICES, UNITS))


def _needed(column: Column, **changes: Any) -> Column:
    return replace(column, required=True, may_be_blank=False, refers="", **changes)


def _usually(column: Column, default: object, **changes: Any) -> Column:
    return replace(column, required=False, default=default, **changes)


ASKED = (
    Column("network", Name(), "It names the network and its exchange.", True, label="Town"),
    _needed(_OFFICE["office"]),
    _needed(shared.TROUBLE_PHONE),
    _needed(shared.CUSTOMER, help="Such as a school or a hospital."),
    _needed(_ORDER["call_number"], help="The telephone nearest the set."),
    _needed(shared.MAKEUP, help="Its cable from the office, such as 6000 ft 24 ga."),
    _needed(_ORDER["key_holder"]),
    _needed(_ORDER["call_number"], name="dial_phone", label="Telephone by the dial", help=""),
)
ASSUMED = (
    NETWORKS.layout.by_name["edition"],
    _usually(_OFFICE["ac_volts"], 75),
    _usually(_OFFICE["earth_volts"], 5),
    _usually(_UNIT["type"], "200", label="Unit type"),
    _usually(_UNIT["lines"], 50),
    Column("control_point", shared.PERSON, "Who has the dial.", default="Control point"),
    _usually(_ORDER["mounting"], "desk", label="Mounting of the dial"),
    _usually(
        shared.MAKEUP, DIAL_LOOP, name="dial_makeup", label="Make-up of the dial's loop",
        help="It is marked as an estimate unless you change it.",
    ),
)  # fmt: skip
LAYOUT = Layout("start", [*ASKED, *ASSUMED])


def problems_with(cells: Mapping[str, Any]) -> list[Problem]:
    row, problems = read_row(LAYOUT, cells)
    blank = [c.name for c in ASKED if row.values.get(c.name, "") is None or c.name not in cells]
    problems += [Problem("This needs a value.", name) for name in blank]
    problems += [row.problem(_NO_FACT, name) for name in row.blank_words if name not in blank]
    return problems


def start_plant(*, cells: Mapping[str, Any], by: Actor) -> list[Assigned]:
    """Enters network, exchange, office, unit and three orders, and assigns those. All or none."""
    if problems := problems_with(cells):
        raise Refusal(problems)
    given = {c.name: cells.get(c.name) or c.default for c in LAYOUT.columns}
    town, office = given["network"], given["office"]
    power = {name: given[name] for name in ("ac_volts", "earth_volts")}
    control_point = {
        "customer": given["control_point"],
        "call_number": given["dial_phone"],
        "makeup": given["dial_makeup"],
        "estimated": given["dial_makeup"] == DIAL_LOOP,
    }
    cover = {name: given[name] for name in ("mounting", "key_holder")}
    station = {name: given[name] for name in ("customer", "call_number", "makeup")}
    with writing(by, "First station", whole_plant=True) as ledger:
        _unless_there(ledger, NETWORKS, network=town, edition=given["edition"])
        _unless_there(ledger, EXCHANGES, exchange=town, trouble_phone=given["trouble_phone"])
        _add(ledger, OFFICES, office=office, network=town, exchange=town, **power)
        _add(ledger, UNITS, office=office, unit="1", type=given["type"], lines=given["lines"])
        dial = _add(ledger, ORDERS, office=office, item=items.DIAL, **control_point, **cover)
        indicator = {"office": office, "item": items.INDICATOR}
        orders = [
            dial,
            _add(ledger, ORDERS, **indicator, **control_point, station=dial.number),
            _add(ledger, ORDERS, **indicator, **station),
        ]
        ledger.try_out()
        ledger.flush()
        return assign(orders=[order.pk for order in orders], by=by)


def _add(ledger: Ledger, kind: RecordKind[R], /, **cells: Any) -> R:
    return saving.save_cells(Batch(ledger, only_new=True), kind, [cells]).record


def _unless_there(ledger: Ledger, kind: RecordKind[Any], /, **cells: Any) -> None:
    batch = Batch(ledger)
    if not batch.index(kind).get(kind.key_for(batch, read_row(kind.layout, cells)[0].values)):
        _add(ledger, kind, **cells)
