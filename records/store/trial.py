"""Every write is tried before it is saved. This is what a caller may ask of that, and is told."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple, NotRequired, TypedDict

from carw.practice.wording import count, listing
from carw.simulation.checks.field import FAILED_IN_FIELD
from carw.simulation.checks.service import Lack
from carw.tables.problems import Conflict, Problem

MOVED_ON = (
    "The plant has changed since the preview, so this would now do something else. Nothing was "
    "saved. Here is the new preview."
)


class EffectJson(TypedDict):
    station: str
    customer: str
    signals: list[int | str]
    cause: str
    code: str
    id: int
    in_part: NotRequired[bool]  # only where true


class ImpactJson(TypedDict):
    lose: list[EffectJson]
    gain: list[EffectJson]
    orders: list[str]
    reasons: NotRequired[dict[str, str]]  # by order; only where there are any
    silenced: NotRequired[list[EffectJson]]  # only where there are any
    ended: NotRequired[list[str]]  # only where there are any
    primary_dials: NotRequired[list[str]]  # only where there are any


class Effect(NamedTuple):
    """What a change does to one station."""

    id: int
    office: int
    station: str
    customer: str
    signals: Sequence[int | str]
    code: str
    cause: str
    lacks: frozenset[Lack] = frozenset()  # that it gives the station, or rids it of
    in_part: bool = False  # the station was not as ordered before, and is not after

    def without(self, undone: frozenset[Lack]) -> "Effect | None":
        if not (left := self.lacks - undone):
            return None
        signals = [signal for signal in self.signals if any(k.signal == signal for k in left)]
        return self._replace(lacks=left, signals=signals or self.signals)

    def as_json(self) -> EffectJson:
        found = EffectJson(
            station=self.station,
            customer=self.customer,
            signals=list(self.signals),
            cause=self.cause,
            code=self.code,
            id=self.id,
        )
        if self.in_part:
            found["in_part"] = True
        return found


@dataclass
class Impact:
    lose: list[Effect] = field(default_factory=list)  # that lack something which they had
    gain: list[Effect] = field(default_factory=list)  # the reverse
    orders: dict[str, str] = field(default_factory=dict)  # that could no longer be completed: why
    # Not as ordered before either, but warned from the primary dial until now.
    silenced: list[Effect] = field(default_factory=list)
    ended: list[str] = field(default_factory=list)  # the faults that went out with their parts
    # Of each network whose primary dial is taken out: that it is, and which takes over.
    primary_dials: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def copy(self) -> "Impact":
        return Impact(**{name: copy(value) for name, value in vars(self).items()})

    def add(self, later: "Impact") -> None:
        """What is lost and regained within one request is in neither list."""
        if self.lose or self.gain:
            lose, gain = self.lose + later.lose, self.gain + later.gain
            self.lose, self.gain = _net(lose, gain), _net(gain, lose)
        else:
            self.lose, self.gain = list(later.lose), list(later.gain)
        self.orders |= later.orders
        self.silenced += later.silenced
        self.ended += later.ended
        self.primary_dials += later.primary_dials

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
        if self.ended:
            found["ended"] = list(self.ended)
        if self.primary_dials:
            found["primary_dials"] = list(self.primary_dials)
        return found


def _net(effects: list[Effect], opposite: list[Effect]) -> list[Effect]:
    """One effect for each station, less whatever the opposite ones undo."""
    undone: dict[int, frozenset[Lack]] = defaultdict(frozenset)
    for effect in opposite:
        undone[effect.id] |= effect.lacks
    found: dict[int, Effect] = {}
    for effect in effects:
        if earlier := found.get(effect.id):
            signals = sorted({*earlier.signals, *effect.signals})
            effect = effect._replace(lacks=earlier.lacks | effect.lacks, signals=signals)
        found[effect.id] = effect
    left = (each.without(undone[pk]) if pk in undone else each for pk, each in found.items())
    return [effect for effect in left if effect]


class Harmful(Conflict):
    """A strict write would have taken service from stations."""

    def __init__(self, impact: Impact) -> None:
        names = listing(effect.station for effect in impact.lose)
        message = (
            f"{count(len(impact.lose), 'station')} would lose service as ordered: {names}. "
            f"{impact.lose[0].cause} A strict change is refused for that."
        )
        super().__init__([Problem(message)])
        self.impact = impact


class Outdated(Conflict):
    """A write would not do what its preview showed."""

    def __init__(self) -> None:
        super().__init__(
            "The plant has changed since the preview, so this would now do something else. "
            "Preview it again."
        )


class Unconfirmed(Exception):
    """A page must show this impact and ask. Nothing has been written."""

    def __init__(self, impact: Impact, consent: str) -> None:
        self.impact, self.consent = impact, consent


def harmed_by(impact: ImpactJson) -> set[int | str]:
    """Whom a page asks about. To report a failure does no harm: it has happened already."""
    effects = impact["lose"] + impact.get("silenced", [])
    stations = (effect["id"] for effect in effects if effect["code"] != FAILED_IN_FIELD)
    return {*stations, *impact["orders"]}


def consent_to(harmed: Collection[int | str]) -> str:
    """Stands for one set of stations, by id, and orders, by name."""
    return hashlib.sha256(repr(sorted(map(repr, harmed))).encode()).hexdigest()[:32]


class Saved(NamedTuple):
    """A change set."""

    id: int
    is_fact: bool


@dataclass
class Trial:
    """Give one to an Actor. Afterwards `impact` is that of all that the actor wrote."""

    strict: bool = False  # refuse a change that loses any station
    asks: bool = False  # hold back a harmful change, unless `consent` is to just that harm
    consent: str = ""
    impact: Impact = field(default_factory=Impact)
    changesets: list[Saved] = field(default_factory=list)

    @property
    def changeset(self) -> int | None:
        """The latest; nearly every request and command makes one at most."""
        return self.changesets[-1].id if self.changesets else None

    def weigh(self, impact: Impact, intended: Collection[int | str]) -> None:
        """`intended` are the stations and orders whose loss is the very thing asked for."""
        if self.strict and impact.lose:
            raise Harmful(impact)
        unasked = harmed_by(impact.as_json()) - set(intended) if self.asks else set()
        if unasked and self.consent != consent_to(unasked):
            raise Unconfirmed(impact, consent_to(unasked))
        self.impact.add(impact)


def only_silenced(impact: ImpactJson) -> list[EffectJson]:
    """Nearly all that are silenced lose something too, and are told of once."""
    lost = {effect["id"] for effect in impact["lose"]}
    return [effect for effect in impact.get("silenced", []) if effect["id"] not in lost]


def impact_lines(impact: ImpactJson, most: int = 20) -> list[str]:
    """For a terminal or a message: one line for each cause."""
    lines = list(impact.get("primary_dials", []))
    for words, effects in (
        ("No longer as ordered", [each for each in impact["lose"] if not each.get("in_part")]),
        ("Worse off", [each for each in impact["lose"] if each.get("in_part")]),
        ("No longer warned", only_silenced(impact)),
        ("As ordered", [each for each in impact["gain"] if not each.get("in_part")]),
        (
            "Better off, but not as ordered",
            [each for each in impact["gain"] if each.get("in_part")],
        ),
    ):
        by_cause = defaultdict(list)
        for effect in effects:
            who = f"{effect['station']} ({effect['customer']})"
            by_cause[effect["cause"]].append(who if effect["customer"] else effect["station"])
        lines += [f"{words}: {listing(who)}. {cause}" for cause, who in by_cause.items()]
    reasons = impact.get("reasons", {})
    lines += [f"{order} could no longer be completed. {why}" for order, why in reasons.items()]
    lines += [f"Ended with its part: {fault}." for fault in impact.get("ended", [])]
    return lines[:most] + [f"…and {len(lines) - most:,} more."] * (len(lines) > most)
