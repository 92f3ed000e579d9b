"""Which offices a change can affect, from the records that it wrote."""

from collections.abc import Callable, Iterable
from typing import Any

from carw.practice.equipment import BOXES
from records.models import Circuit
from records.proof.subjects import Scope
from records.store.ledger import Touch

# What can be changed on any record without any signal going otherwise.
_PAPERWORK = frozenset([
    "remarks", "sort_key", "words", "customer", "address", "access", "call_number", "key_holder",
    "mounting", "latitude", "longitude", "last_tested", "ssm", "switchroom_phone", "time_zone",
    "company", "card_sizes", "card_wording", "circuit_number", "authorized_by", "own",
    "test_interval", "expected_uses",
])  # fmt: skip


def scope_of(touched: Iterable[Touch]) -> Scope:
    scope = Scope()
    for touch in touched:
        add = _BY_MODEL.get(touch.record._meta.model_name or "")
        if add and (touch.action != "changed" or touch.before.keys() - _PAPERWORK):
            add(scope, touch, touch.record)
    return scope


def _offices(touch: Touch, record: Any) -> set[int]:
    """Where the record is, and where it was."""
    return {record.office_id, touch.was("office").pk} if touch.before else {record.office_id}


def _add(scope: Scope, offices: set[int], kind: str | None = None) -> None:
    """Without a kind of station, it bears on all of them."""
    if kind is None or kind in BOXES:
        scope.boxes |= offices
    if kind not in BOXES:
        scope.sets |= offices


def _network(scope: Scope, touch: Touch, network: Any) -> None:
    scope.backbones.add(network.pk)
    if "edition" in touch.before:
        scope.sets.update(network.offices.values_list("pk", flat=True))


def _office(scope: Scope, touch: Touch, office: Any) -> None:
    _add(scope, {office.pk})
    scope.backbones |= {office.network_id, touch.was("network").pk}


def _link(scope: Scope, touch: Touch, link: Any) -> None:
    scope.backbones |= {link.source.network_id, touch.was("source").network_id}


def _unit(scope: Scope, touch: Touch, unit: Any) -> None:
    scope.sets.add(unit.office_id)


def _line(scope: Scope, touch: Touch, line: Any) -> None:
    _add(scope, {(line.unit or line.concentrator).office_id}, line.kind)


def _outside(scope: Scope, touch: Touch, record: Any) -> None:
    _add(scope, {record.office_id})


def _pair(scope: Scope, touch: Touch, pair: Any) -> None:
    """Which station holds a pair is told by the circuit; only its marks and link count here."""
    if touch.action == "changed":
        marked = bool({"defective", "cleared_for", "link"} & touch.before.keys())
    else:
        marked = bool(pair.defective or pair.cleared_for_id or pair.link_id)
    if marked:
        _add(scope, {pair.cable.office_id})


def _station(scope: Scope, touch: Touch, station: Any) -> None:
    if "working" in (station.status, touch.was("status")):
        _add(scope, _offices(touch, station), station.kind)


def _circuit(scope: Scope, touch: Touch, circuit: Any) -> None:
    if circuit.state == Circuit.WIRED:
        _add(scope, _offices(touch, circuit), circuit.kind)


def _fault(scope: Scope, touch: Touch, fault: Any) -> None:
    _add(scope, _offices(touch, fault))


def _authorization(scope: Scope, touch: Touch, work: Any) -> None:
    if "state" in touch.before and "in force" in (work.state, touch.was("state")):
        everywhere = work.network.offices.values_list("pk", flat=True) if work.network_id else ()
        scope.sets.update([work.office_id] if work.office_id else everywhere)


def _trouble(scope: Scope, touch: Touch, trouble: Any) -> None:
    is_news = touch.action == "added" or {"stands", "fault", "explained"} & touch.before.keys()
    if not (is_news and (trouble.stands or touch.was("stands"))):
        return
    if trouble.station_id:
        _add(scope, {trouble.station.office_id}, trouble.station.kind)
    else:
        _add(scope, {trouble.office_id})


def _concentrator(scope: Scope, touch: Touch, concentrator: Any) -> None:
    scope.boxes.add(concentrator.office_id)
    if touch.action == "removed":
        scope.emptied.add(concentrator.office_id)


def _trunk_group(scope: Scope, touch: Touch, group: Any) -> None:
    scope.boxes.add(group.concentrator.office_id)


def _headquarters(scope: Scope, touch: Touch, headquarters: Any) -> None:
    scope.every_box |= touch.action == "changed"


_BY_MODEL: dict[str, Callable[[Scope, Touch, Any], None]] = {
    "network": _network,
    "office": _office,
    "link": _link,
    "unit": _unit,
    "linecircuit": _line,
    "cable": _outside,
    "terminal": _outside,
    "pair": _pair,
    "station": _station,
    "circuit": _circuit,
    "fault": _fault,
    "authorization": _authorization,
    "trouble": _trouble,
    "concentrator": _concentrator,
    "trunkgroup": _trunk_group,
    "headquarters": _headquarters,
}
