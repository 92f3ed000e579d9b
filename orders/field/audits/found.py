"""What the audits of one line come to. Nothing here needs Django.

Each fact is that of the newest audit to read it, unless work has been done on it since.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from carw.practice.equipment import Kind
from orders.field.audits.results import OPTIONS, PAIRS, SPARE, STATION, WORKING
from records.proof.picture import LineKey


class Work(NamedTuple):
    """Wiring that was posted on an order, or a repair that the desk posted."""

    at: datetime
    station: int
    number: int
    line: LineKey | None  # that the station was wired to; None if that is not in this office
    jumpered: bool = False
    strapped: bool = False
    left_others: bool = False  # from now on it is on no other line


class Source(NamedTuple):
    at: datetime
    initials: str = ""


class Found(NamedTuple):
    sources: Mapping[str, Source]  # by fact
    state: str = ""  # working or spare; blank where that is not known
    stations: tuple[int, ...] = ()  # the numbers on its jack
    options: str | None = None  # None where they were not read
    pairs: tuple[int, ...] = ()
    rewired: frozenset[int] = frozenset()  # stations whose jumpers have been worked on since

    @property
    def at(self) -> datetime:
        return self.sources[STATION].at


def as_seen(seen: Mapping[str, Any], source: Source) -> Found:
    return Found(
        dict.fromkeys((STATION, OPTIONS, PAIRS), source),
        seen.get("state", ""),
        tuple(seen.get("stations", ())),
        seen.get(OPTIONS),
        tuple(seen.get(PAIRS, ())),
    )


def after_work(
    found: Found, line: LineKey, work: Iterable[Work], working: Container[int], holder: int | None
) -> Found:
    """What still holds. `holder` is the id of the station that was rightly found there, if any.

    Work on one jumper tells nothing of where another station's runs, if that one is `working`.
    """
    later = [each for each in work if each.at > found.at]
    if any(each.strapped and each.line == line for each in later):
        found = found._replace(options=None)
    here = [each for each in later if each.jumpered and each.line == line]
    gone = [each for each in later if each.left_others and each.line != line]
    found = found._replace(rewired=frozenset(each.number for each in here + gone))
    staying = tuple(number for number in found.stations if number not in found.rewired)
    was_alone = len(found.stations) <= 1 and any(each.station == holder for each in here + gone)
    is_wired_anew = here and line.kind == Kind.BL and not any(n in working for n in staying)
    if was_alone or is_wired_anew:
        return found._replace(state="", stations=(), pairs=())
    if found.stations and not staying:
        return found._replace(state=SPARE, stations=(), options=None, pairs=())
    if here or staying != found.stations:
        return found._replace(stations=staying, pairs=())
    return found


def together(oldest_first: Sequence[Found]) -> Found:
    """An audit that passes over a fact does not settle it."""
    found, *newer = oldest_first
    for each in newer:
        found = _overlaid(found, each)
    return found


def _overlaid(old: Found, new: Found) -> Found:
    has_others = old.stations and new.stations and set(old.stations) != set(new.stations)
    if new.state and (SPARE in (old.state, new.state) or has_others):
        return new
    sources = dict(old.sources)
    if new.stations or (new.state == WORKING and not old.stations):
        old = old._replace(state=new.state, stations=new.stations, rewired=new.rewired)
        sources[STATION] = new.sources[STATION]
    if new.options is not None:
        old, sources[OPTIONS] = old._replace(options=new.options), new.sources[OPTIONS]
    if new.pairs:
        old, sources[PAIRS] = old._replace(pairs=new.pairs), new.sources[PAIRS]
    return old._replace(sources=sources)
