"""The one search box."""

import re
from contextlib import suppress
from textwrap import shorten
from typing import Any, TypedDict

from django.db.models import Q, QuerySet

from carw.practice.errors import BadValue
from carw.practice.numbers import parse_station_number
from carw.practice.spelling import END_OF_NAMING, spellings
from carw.practice.wording import natural
from orders.desk.models import Trouble
from orders.models import Order, Project
from orders.plant.models import CircuitOrder, EquipmentOrder
from orders.plant.queries import plant_orders
from orders.queries.orders import named_orders
from records.models import Cable, LineCircuit, Network, Office, Pair, Station, Terminal
from records.models.stations import NAMED_BY, OPEN, PAIR_RELATED
from records.proof.models import Fault
from records.queries.filters import (
    named_by_words,
    office_words,
    offices_coded,
    orders_at,
    stations_at,
    terminals_called,
    with_words,
    without_terminal,
)
from records.store.remarks import remarked
from records.web.filters import containing, with_each_word, words_in

MOST = 25
Found = list[tuple[str, Any, str]]  # the kind of hit, its record, and its detail
_WITH_REMARKS = {
    Order: "order", CircuitOrder: "circuit order", Trouble: "trouble", Fault: "fault",
    EquipmentOrder: "plant order", Network: "network",
    Cable: "cable", Pair: "pair", LineCircuit: "line",
}  # fmt: skip
_PAIR = re.compile(
    r"(?i)(?:(\S+) )??(?:(?:cable |ca )?(\S+?)(?:[ ,]+(?:pair|pr) ?|/)|pair )([0-9]{1,4})"
)


class Hit(TypedDict):
    kind: str  # station, office, terminal, project, or a kind of record that has remarks
    id: int
    name: str
    detail: str
    url: str


def search(text: str) -> list[Hit]:
    """Stations in any spelling, orders, offices, terminals and pairs; and whatever has remarks."""
    text = " ".join(text.split())[:200]
    if not text:
        return []
    if called := Order.objects.filter(sort_key=natural(text)).values_list("pk", flat=True)[:1]:
        order = named_orders().get(pk=called[0])
        return [_hit("order", order, f"{order.customer}; {order.stage}")]
    if re.search(r"(?i)\b(pair|pr) ?[0-9]", text) and (pairs := _pairs(text)):
        return [_hit(*each) for each in pairs]
    number = _numbered(text)
    numbered = [*Station.objects.select_related(*NAMED_BY).filter(number)[:MOST]] if number else []
    is_a_name = bool(numbered) and not text.isdigit()
    stations = numbered if is_a_name else numbered + _stations(text)
    found = [_station(each) for each in stations] + _orders(text, number)
    offices = Office.objects.filter(office_words(text) | containing("switchroom_phone")(text))
    found += [("office", office, office.name) for office in offices[:MOST]]
    found += _pairs(text)
    if not is_a_name:
        found += _projects(text)
    # A station's name leads straight to it, whatever remarks mention it. And a word that fills the
    # page with stations is too common to be worth following further.
    if not is_a_name and len(stations) < MOST:
        found += _terminals(text) + _plant_orders(text) + _remarks(text)
    return _each_once(found)


def _each_once(found: Found) -> list[Hit]:
    hits: dict[tuple[str, int], Hit] = {}
    for kind, record, detail in found:
        hits.setdefault((kind, record.pk), _hit(kind, record, detail))
    return list(hits.values())


def _station(station: Station) -> tuple[str, Any, str]:
    who = station.customer or station.address
    return "station", station, f"{who}; {station.call_number}; {station.status}"


def _order(order: Order) -> tuple[str, Any, str]:
    return "order", order, f"{order.station_name}, {order.customer}; {order.stage}"


def _stations(text: str) -> list[Station]:
    return _by_words(Station.objects.select_related(*NAMED_BY).order_by(), text, _telephone(text))


def _orders(text: str, number: Q) -> Found:
    """Open ones. A station's own page lists its closed orders."""
    every, by_name = named_orders().filter(status__in=OPEN), containing("name")(text)
    if number:
        return [_order(each) for each in every.filter(number | by_name)[:MOST]]
    return [_order(each) for each in _by_words(every, text, by_name | _telephone(text))]


def _by_words(records: QuerySet[Any], text: str, otherwise: Q) -> list[Any]:
    """A hundred stations whose key is with the porter must not crowd out Porter Mills."""

    words = [spelling for word in words_in(text) for spelling in spellings(word)]

    def is_by_access(record: Any) -> bool:
        access = record.words.partition(END_OF_NAMING)[2]
        return any(word in access for word in words)

    found = list(records.filter(with_words(text) | otherwise)[:MOST])
    if len(found) == MOST and any(map(is_by_access, found)):
        named = records.filter(named_by_words(text) | otherwise)[:MOST]
        return list(dict.fromkeys([*named, *found]))[:MOST]
    return sorted(found, key=is_by_access)


def _terminals(text: str) -> Found:
    """By name or address. One that is named brings what it serves."""
    wanted = with_each_word("name", "address")(without_terminal(text))
    ids = Terminal.objects.filter(wanted).order_by().values_list("pk", flat=True)
    if not ids:
        return []
    terminals = Terminal.objects.select_related("office").filter(pk__in=list(ids))
    found: Found = [("terminal", terminal, terminal.address) for terminal in terminals[:MOST]]
    if called := terminals_called(text):
        stations = Station.objects.select_related(*NAMED_BY).filter(stations_at(called))
        found += map(_station, stations.order_by()[:MOST])
        found += map(_order, named_orders().filter(orders_at(called), status__in=OPEN)[:MOST])
    return found


def _plant_orders(text: str) -> Found:
    """By number. An order that is called just so crowds out those that begin alike."""
    found = plant_orders(containing("name")(text))
    exact = [order for order in found if order.name.casefold() == text.casefold()]
    latest = (exact or found)[::-1][:MOST]
    return [(order.noun, order, f"{order.title}; {order.stage}") for order in latest]


def _projects(text: str) -> Found:
    found = Project.objects.filter(with_each_word("name")(text))[:MOST]
    return [("project", each, shorten(each.remarks, 120, placeholder="…")) for each in found]


def _remarks(text: str) -> Found:
    return [
        (_WITH_REMARKS[type(record)], record, shorten(record.remarks, 120, placeholder="…"))
        for record in remarked(list(_WITH_REMARKS), words_in(text), MOST)
    ]


def _hit(kind: str, record: Any, detail: str) -> Hit:
    detail = "; ".join(filter(None, detail.split("; ")))
    return {
        "kind": kind,
        "id": record.pk,
        "name": str(record),
        "detail": detail,
        "url": record.get_absolute_url(),
    }


def _numbered(text: str) -> Q:
    if box := re.fullmatch(r"(?i)box ?([0-9]{1,4})\b.*|([0-9]{1,4})", text):
        return Q(number=int(box[1] or box[2]))
    with suppress(BadValue):
        number, office, _ = parse_station_number(text)
        return Q(number=number) & (Q(office__in=offices_coded(office)) if office else Q())
    return Q()


def _telephone(text: str) -> Q:
    """However it is spaced: the last four digits find it quickly, and the pattern then decides."""
    characters = re.sub(r"[^0-9A-Za-z]", "", text)
    if not re.search(r"[0-9]{4}$", characters):
        return Q()
    return Q(call_number__contains=characters[-4:]) & Q(
        call_number__iregex="[^0-9a-z]*".join(characters)
    )


def _pairs(text: str) -> Found:
    """`cable 12 pair 7`, `12/7`, `SEA.MA 12/7` or `pair 7`. A spare one shows at its terminals."""
    if not (match := _PAIR.fullmatch(text)):
        return []
    office, cable, number = match[1], match[2], int(match[3])
    where = Q(cable__name__plain_exact=cable) if cable else Q()
    if office and office.lower() not in ("cable", "ca"):
        where &= Q(cable__office__in=offices_coded(office))
    pairs = Pair.objects.select_related(*PAIR_RELATED).filter(where, number=number)[:MOST]
    terminals = Terminal.objects.select_related("office").filter(
        where, first_pair__lte=number, last_pair__gte=number
    )[:MOST]
    return (
        [("station", pair.station, f"on {pair}") for pair in pairs if pair.station]
        + [("pair", pair, _state(pair)) for pair in pairs]
        + [("terminal", terminal, f"pair {number} appears here") for terminal in terminals]
    )


def _state(pair: Pair) -> str:
    if pair.defective:
        return "defective"
    return "in use" if pair.holder else "spare"
