"""The one search box."""

import re
from contextlib import suppress
from typing import Any, TypedDict

from django.db.models import Q

from carw.practice.errors import BadValue
from carw.practice.numbers import parse_station_number
from carw.practice.wording import natural
from orders.queries.orders import named_orders
from records.models import Office, Pair, Station, Terminal
from records.models.stations import NAMED_BY, OPEN, PAIR_RELATED
from records.queries.filters import office_words, with_words
from records.web.filters import containing

MOST = 25
_PAIR = re.compile(
    r"(?i)(?:(\S+) )??(?:(?:cable |ca )?(\S+?)(?:[ ,]+(?:pair|pr) ?|/)|pair )([0-9]{1,4})"
)


class Hit(TypedDict):
    kind: str  # order, station, office, pair or terminal
    id: int
    name: str
    detail: str
    url: str


def search(text: str) -> list[Hit]:
    """Stations in any spelling, customers, orders, telephone numbers, offices and cable pairs."""
    text = " ".join(text.split())[:200]
    if not text:
        return []
    stations = Station.objects.select_related(*NAMED_BY)
    found: list[tuple[str, Any, str]] = []
    if order := named_orders().filter(sort_key=natural(text)).first():
        return [_hit("order", order, f"{order.customer}; {order.stage}")]
    if re.search(r"(?i)\b(pair|pr) ?[0-9]", text) and (pairs := _pairs(text)):
        return [_hit(*each) for each in pairs]
    words = with_words(text) | _telephone(text)
    number = _numbered(text)
    matches = [*stations.filter(number)[:MOST]] if number else []
    if not matches or text.isdigit():
        matches += [s for s in stations.filter(words).order_by()[:MOST] if s not in matches]
    found += [
        ("station", s, f"{s.customer or s.address}; {s.call_number}; {s.status}") for s in matches
    ]
    # A station's own page lists its closed orders.
    orders = (
        named_orders().filter(status__in=OPEN).filter((number or words) | containing("name")(text))
    )
    found += [("order", o, f"{o.station_name}, {o.customer}; {o.stage}") for o in orders[:MOST]]
    offices = Office.objects.filter(office_words(text) | containing("switchroom_phone")(text))
    found += [("office", office, office.name) for office in offices[:MOST]]
    return [_hit(*each) for each in found + _pairs(text)]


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
        return Q(number=number) & (Q(office__code=office) if office else Q())
    return Q()


def _telephone(text: str) -> Q:
    """However it is spaced: the last four digits find it quickly, and the pattern then decides."""
    characters = re.sub(r"[^0-9A-Za-z]", "", text)
    if not re.search(r"[0-9]{4}$", characters):
        return Q()
    return Q(call_number__contains=characters[-4:]) & Q(
        call_number__iregex="[^0-9a-z]*".join(characters)
    )


def _pairs(text: str) -> list[tuple[str, Any, str]]:
    """`cable 12 pair 7`, `12/7`, `SEA.MA 12/7` or `pair 7`. A spare one shows at its terminals."""
    if not (match := _PAIR.fullmatch(text)):
        return []
    office, cable, number = match[1], match[2], int(match[3])
    where = Q(cable__name__iexact=cable) if cable else Q()
    if office and office.lower() not in ("cable", "ca"):
        where &= Q(cable__office__code=office.upper())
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
