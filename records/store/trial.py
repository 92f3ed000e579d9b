"""Every write is tried before it is saved. This is what a caller may ask of that, and is told."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, NotRequired, TypedDict

from carw.practice.wording import count, listing
from carw.tables.problems import Conflict, Problem


class EffectJson(TypedDict):
    station: str
    customer: str
    signals: list[int | str]
    cause: str
    code: str
    id: int


class ImpactJson(TypedDict):
    lose: list[EffectJson]
    gain: list[EffectJson]
    orders: list[str]
    reasons: NotRequired[dict[str, str]]  # by order; only where there are any
    silenced: NotRequired[list[EffectJson]]  # only where there are any


class Effect(NamedTuple):
    """What a change does to one station."""

    id: int
    office: int
    station: str
    customer: str
    signals: Sequence[int | str]
    code: str
    cause: str

    def as_json(self) -> EffectJson:
        return EffectJson(
            station=self.station,
            customer=self.customer,
            signals=list(self.signals),
            cause=self.cause,
            code=self.code,
            id=self.id,
        )


@dataclass
class Impact:
    lose: list[Effect] = field(default_factory=list)  # as ordered before the change, and not after
    gain: list[Effect] = field(default_factory=list)  # the reverse
    orders: dict[str, str] = field(default_factory=dict)  # that could no longer be completed: why
    # Not as ordered before either, but warned from the primary dial until now.
    silenced: list[Effect] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.lose or self.gain or self.orders or self.silenced)

    def add(self, later: "Impact") -> None:
        """A station that is lost and regained within one request is in neither list."""
        lost, gained = ({effect.id for effect in side} for side in (self.lose, self.gain))
        undone = {e.id for e in later.gain if e.id in lost} | {
            e.id for e in later.lose if e.id in gained
        }
        self.lose = [effect for effect in self.lose + later.lose if effect.id not in undone]
        self.gain = [effect for effect in self.gain + later.gain if effect.id not in undone]
        self.orders |= later.orders
        self.silenced += later.silenced

    def as_json(self) -> ImpactJson:
        found = ImpactJson(
            lose=[effect.as_json() for effect in self.lose],
            gain=[effect.as_json() for effect in self.gain],
            orders=list(self.orders),
        )
        if self.orders:
            found["reasons"] = dict(self.orders)
        if self.silenced:
            found["silenced"] = [effect.as_json() for effect in self.silenced]
        return found


class Harmful(Conflict):
    """A strict write would have left stations not as ordered."""

    def __init__(self, impact: Impact) -> None:
        names = listing(effect.station for effect in impact.lose)
        message = (
            f"{count(len(impact.lose), 'station')} would no longer be as ordered: {names}. "
            f"{impact.lose[0].cause} A strict change is refused for that."
        )
        super().__init__([Problem(message)])
        self.impact = impact


class Unconfirmed(Exception):
    """A page must show this impact and ask. Nothing has been written."""

    def __init__(self, impact: Impact, consent: str) -> None:
        self.impact, self.consent = impact, consent


def harmed_by(impact: ImpactJson) -> set[int | str]:
    stations = (effect["id"] for effect in impact["lose"] + impact.get("silenced", []))
    return {*stations, *impact["orders"]}


def consent_to(harmed: Collection[int | str]) -> str:
    """Stands for one set of stations, by id, and orders, by name."""
    return hashlib.sha256(repr(sorted(map(repr, harmed))).encode()).hexdigest()[:32]


@dataclass
class Trial:
    """Give one to an Actor. Afterwards `impact` is that of all that the actor wrote."""

    strict: bool = False  # refuse a change that loses any station
    asks: bool = False  # hold back a harmful change, unless `consent` is to just that harm
    consent: str = ""
    impact: Impact = field(default_factory=Impact)

    def weigh(self, impact: Impact, intended: Collection[int | str]) -> None:
        """`intended` are the stations and orders whose loss is the very thing asked for."""
        if self.strict and impact.lose:
            raise Harmful(impact)
        unasked = harmed_by(impact.as_json()) - set(intended) if self.asks else set()
        if unasked and self.consent != consent_to(unasked):
            raise Unconfirmed(impact, consent_to(unasked))
        self.impact.add(impact)


def impact_lines(impact: ImpactJson, most: int = 20) -> list[str]:
    """For a terminal or a message: one line for each cause."""
    lines = []
    for words, effects in (
        ("No longer as ordered", impact["lose"]),
        ("No longer warned", impact.get("silenced", [])),
        ("As ordered", impact["gain"]),
    ):
        by_cause = defaultdict(list)
        for effect in effects:
            who = f"{effect['station']} ({effect['customer']})"
            by_cause[effect["cause"]].append(who if effect["customer"] else effect["station"])
        lines += [f"{words}: {listing(who)}. {cause}" for cause, who in by_cause.items()]
    reasons = impact.get("reasons", {})
    lines += [f"{order} could no longer be completed. {why}" for order, why in reasons.items()]
    return lines[:most] + [f"…and {len(lines) - most:,} more."] * (len(lines) > most)
