"""Finding records by the names that people give them."""

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TypeVar

from django.db.models import Prefetch, Q, QuerySet

from carw.moved import moved_from
from carw.practice.concentrators import parse_box_number
from carw.practice.equipment import BOXES, WARNING_KINDS, Kind
from carw.practice.errors import BadValue, did_you_mean
from carw.practice.numbers import parse_office_code, parse_station_number
from carw.practice.spelling import spellings
from carw.practice.wording import folded, listing
from records.models import Circuit, Link, Network, Office, Pair, Station
from records.models.stations import CIRCUIT_RELATED, LIVE, NAMED_BY, TERMS_RELATED
from records.queries.filters import named_by_words, number_or
from records.store.models import Named
from records.store.reading import among

N = TypeVar("N", bound=Named)
NAME_FOLLOWS = " · "
_FULL_NAME = re.compile(r"(?:4?BL-|Box )([0-9]{4}) (.+)")


def every_station() -> QuerySet[Station]:
    circuits = Prefetch("circuits", Circuit.objects.select_related(*CIRCUIT_RELATED))
    return Station.objects.select_related(*TERMS_RELATED).prefetch_related(circuits)


def find_stations(text: str) -> list[Station]:
    """The set, the dial, or both, that have this number in any spelling."""
    number, office, _ = parse_station_number(text)
    found = every_station().filter(number=number, status__in=LIVE, kind__in=WARNING_KINDS)
    stations = list((found.filter(office__code=office) if office else found).order_by("kind"))
    if not stations:
        raise BadValue(f"There is no station {text}.")
    if len({station.office_id for station in stations}) > 1:
        raise BadValue(f"Add the office: there are {listing(stations)}.")
    return stations


def split_box_name(text: str) -> tuple[int, str]:
    """The number, and the concentrator or headquarters after it, if any."""
    number, _, home = re.sub(r"(?i)^box\s*", "", " ".join(text.split())).partition(" ")
    return parse_box_number(number.removesuffix(",")), home


def is_at(box: Station, home: str) -> bool:
    """Every box is, where no home is named."""
    return home.casefold() in ("", str(box.concentrator or box.headquarters).casefold())


def find_box(text: str) -> Station:
    """`1024`, `Box 1024`, or with its concentrator or headquarters after it."""
    number, home = split_box_name(text)
    boxes = every_station().filter(kind__in=BOXES, status__in=LIVE, number=number)
    found = [box for box in boxes if is_at(box, home)]
    if not found:
        raise BadValue(f"There is no box {number:04d}{f' at {home}' if home else ''}.")
    if len(found) > 1:
        raise BadValue(f"Name one of {listing(found)}.")
    return found[0]


def find_any(text: str) -> list[Station]:
    """The stations with this number, or the box if it begins with `Box`."""
    return [find_box(text)] if text.strip().lower().startswith("box") else find_stations(text)


def find_working(text: str) -> Station:
    """A set; its dial, where there is no set or the word `dial` follows; or a `Box`."""
    number, only_dial = re.subn(r"(?i)\s+dial$", "", text.strip())
    for station in find_any(number):
        if station.status == "working" and (not only_dial or station.kind == "dial"):
            return station
    raise BadValue(f"There is no working station {text}.")


def stations_like(text: str) -> QuerySet[Station]:
    """Working stations and boxes, by their number or by words of customer, address or telephone."""
    text = re.sub(r"(?i)^box *|\s+dial$", "", text.partition(NAME_FOLLOWS)[0].strip())
    working = Station.objects.select_related(*TERMS_RELATED).filter(status="working")
    if begun := re.fullmatch(r"(?i)4?BL[- ]?([0-9]{0,3})", text):
        return working.filter(number__range=[int(begun[1].ljust(4, digit)) for digit in "09"])
    return working.filter(number_or(named_by_words(text), text))


def find_picked(text: str) -> Station:
    """As find_working; or by its customer, where only one working station has such a one."""
    name = text.partition(NAME_FOLLOWS)[0].strip()
    try:
        return find_working(name)
    except BadValue:
        if re.fullmatch(r"(?i)(4?BL|box)?[- ]*[0-9]{1,4}(\s+\S+\.\S+)?", name):
            raise
    found = list(stations_like(name)[:7])
    exact = [each for each in found if folded(each.customer) == folded(name)]
    exact = exact or [each for each in found if {*spellings(each.customer)} & {*spellings(name)}]
    if len(found := exact or found) == 1:
        return found[0]
    if found:
        raise BadValue(f"Choose one of {listing(map(picked, found), last='or')}.")
    raise BadValue(f"No working station has the number or the customer “{name}”.")


def stations_named(names: Iterable[str]) -> dict[str, Station | None]:
    """By the full names that a report gives: the set, dial or box, if it is still working."""
    found: dict[str, Station | None] = dict.fromkeys(names)
    parts = [match for name in found if (match := _FULL_NAME.match(name))]
    working = Station.objects.select_related(*NAMED_BY).filter(status="working")
    near = Q(office__code__in={match[2] for match in parts}) | Q(kind__in=BOXES)
    for station in among(working.filter(near), "number", (int(match[1]) for match in parts)):
        name = str(station)
        if name in found and not (found[name] and station.kind == Kind.DIAL):
            found[name] = station
    return found


def picked(station: Station) -> str:
    """How a field shows it."""
    return f"{station.fault_subject}{NAME_FOLLOWS}{station.customer or station.address}"


def find_link(text: str) -> Link:
    """For `A:B`, the lowest circuit that carries pulses from A to B, else the lowest of any."""
    match = re.fullmatch(r"([^:#]+):([^:#]+)(?:#([0-9]{1,3}))?", text)
    if not match:
        raise BadValue("Name a link by its two offices, as in SEA.MA:SEA.PA.")
    ends = [parse_office_code(end) for end in (match[1], match[2])]
    links = Link.objects.filter(source__code__in=ends, target__code__in=ends)
    if match[3]:
        links = links.filter(circuit=int(match[3]))
    found = list(links.select_related("source", "target"))
    if not found:
        raise BadValue(f"There is no link {text}.")
    forward = [link for link in found if link.two_way or link.source.code == ends[0]]
    return min(forward or found, key=lambda link: (link.circuit, link.source.code != ends[0]))


def find_office(text: str) -> Office:
    offices = Office.objects.select_related("network", "exchange")
    code = parse_office_code(text)
    if office := offices.filter(code=code).first():
        return office
    hint = did_you_mean(code, Office.objects.values_list("code", flat=True))
    raise BadValue(f"There is no office {code}.{hint}")


def find_named(text: str, records: Sequence[N], noun: str) -> N:
    wanted = " ".join(text.split()).casefold()
    for record in records:
        if record.name.casefold() == wanted:
            return record
    names = [record.name for record in records]
    known = f" There is {listing(names)}." if names else " None has been loaded yet."
    raise BadValue(f"There is no {noun} “{text}”.{did_you_mean(text, names) or known}")


def find_network(text: str) -> Network:
    return find_named(text, list(Network.objects.all()), "network")


if not TYPE_CHECKING:
    __getattr__ = moved_from(__name__)


def held_pairs() -> Prefetch:  # type: ignore[type-arg]
    """Of links. Their cables are joined in: see `share_related` for why they are not prefetched."""
    return Prefetch("held_pairs", Pair.objects.select_related("cable__office"))
