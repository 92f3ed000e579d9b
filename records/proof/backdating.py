"""Bringing the record of outages into line with a time that somebody has stated.

The time in question is cut wherever a fault or work began or ended. Each piece is simulated twice,
with what was thought to stand then and with what is now known to have. The record is revised where
the two differ. Both runs are of today's wiring, as no other is kept.

A station's report bears on that station alone. So it cuts only that station's time, and one
simulation serves the reports of many stations, whenever each began.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from django.db.models import Q

from records.models import Network, Office
from records.outages.keeping import OutageRecord
from records.outages.models import RecordStart, Spell
from records.outages.overlay import Condition, Revision, gravity
from records.proof.models import Failing
from records.proof.picture import Supposed
from records.proof.posted import weigh_postings
from records.proof.spells import Span, news_of, span_of, station_reported
from records.proof.subjects import Scope, provers
from records.proof.verdicts import offices_that_differ
from records.store.reading import among

Spells = frozenset[Spell]
# A station; from when, and until when; how it was thought to be, and how it is known to have been.
_Change = tuple[int, int, int, Condition | None, Condition | None]


class _Stretch(NamedTuple):
    """A time in which the same reports of one station stood."""

    station: int
    began: int
    ended: int
    thought: Spells
    known: Spells


def backdate(record: OutageRecord, restated: Mapping[Spell, Span]) -> None:
    """`restated` gives the span that each of these spells had until now."""
    homes = Office.objects.order_by().values_list("pk", "network")
    by_network: dict[int, dict[Spell, Span]] = defaultdict(dict)
    networks = dict(among(homes, "pk", (spell.office for spell in restated)))
    for spell, span in restated.items():
        if spell.office in networks:
            by_network[networks[spell.office]][spell] = span
    for network in among(Network.objects.all(), "pk", by_network):
        record.revise(_Past(record, network, by_network[network.pk]).revisions())


class _Past:
    def __init__(
        self, record: OutageRecord, network: Network, restated: Mapping[Spell, Span]
    ) -> None:
        self.network, self.restated, self.at = network, restated, record.ledger.by.at
        moved = [
            time
            for spell, before in restated.items()
            for old, new in zip(before, span_of(spell), strict=True)
            if old != new
            for time in (old, new)
        ]
        since = RecordStart.objects.filter(network=network.pk).values_list("since", flat=True)
        self.began, self.ended = max([min(moved), *since]), min(max(moved), record.now)
        here = Q(office__in=network.offices.values("pk"))
        lasting = Q(ended=None) | Q(ended__gt=self.began)
        self.spells = {*restated, *Spell.objects.filter(here, lasting, began__lt=self.ended)}
        self.wide = [spell for spell in self.spells if spell.wide]
        self.local: dict[int, list[Spell]] = defaultdict(list)  # by office
        self.reports: dict[int, dict[int, list[Spell]]] = defaultdict(dict)  # and by station
        for spell in self.spells.difference(self.wide):
            if station := station_reported(spell):
                self.reports[spell.office].setdefault(station, []).append(spell)
            else:
                self.local[spell.office].append(spell)
        posted = Failing.objects.filter(here, posted=True)
        self.posted = set(posted.values_list("station", flat=True))

    def revisions(self) -> dict[int, list[tuple[int, int, Revision]]]:
        found: dict[int, list[tuple[int, int, Revision]]] = defaultdict(list)
        for began, ended, offices in self._pieces():
            for station, start, end, old, new in self._changes(began, ended, offices):
                if old != new:
                    found[station].append((start, end, partial(_revise, old, new)))
        for revisions in found.values():
            revisions.sort(key=itemgetter(0))
        return found

    def _changes(self, began: int, ended: int, offices: list[int]) -> Iterator[_Change]:
        spells = self.wide + [spell for office in offices for spell in self.local[office]]
        thought, known = self._standing(spells, began)
        reports: dict[int, list[Spell]] = defaultdict(list)
        for office in offices:
            for station, its_spells in self.reports[office].items():
                reports[station] += its_spells
        stretches = [
            _Stretch(station, start, end, *self._standing(its_spells, start))
            for station, its_spells in reports.items()
            for start, end in pairwise(self._cuts(its_spells, began, ended))
        ]
        if thought == known:
            stretches = [each for each in stretches if each.thought != each.known]
            if not stretches:
                return
        before = self._under_each(offices, thought, [(s.station, s.thought) for s in stretches])
        after = self._under_each(offices, known, [(s.station, s.known) for s in stretches])
        for each in stretches:
            old, new = (
                before.get((each.station, each.thought)),
                after.get((each.station, each.known)),
            )
            yield each.station, each.began, each.ended, old, new
        for key in before.keys() | after.keys():
            if key[0] not in reports:
                yield key[0], began, ended, before.get(key), after.get(key)

    def _under_each(
        self, offices: list[int], others: Spells, asked: Sequence[tuple[int, Spells]]
    ) -> dict[tuple[int, Spells], Condition]:
        """By station and the reports of it that stand. Each run tries one set for every station."""
        to_try: dict[int, list[Spells]] = defaultdict(list)
        for station, reports in dict.fromkeys(asked):
            to_try[station].append(reports)
        found = {}
        for turn in range(max(map(len, to_try.values()), default=1)):
            now = {station: sets[turn] for station, sets in to_try.items() if turn < len(sets)}
            for station, condition in self._conditions(
                offices, others.union(*now.values())
            ).items():
                found[station, now.get(station, frozenset())] = condition
        return found

    def _pieces(self) -> Iterator[tuple[int, int, list[int]]]:
        """Times in which nothing changed for some offices. Most offices share theirs."""
        if self.began >= self.ended:
            return
        for began, ended in pairwise(self._cuts(self.wide, self.began, self.ended)):
            offices = {spell.office for spell in self.restated}
            thought, known = self._standing(self.wide, began)
            if thought != known:
                one, other = Supposed(news_of(thought)), Supposed(news_of(known))
                offices |= offices_that_differ(self.network, one, other)
            alike = defaultdict(list)
            for office in sorted(offices):
                alike[self._cuts(self.local[office], began, ended)].append(office)
            for cuts, some in alike.items():
                yield from ((start, end, some) for start, end in pairwise(cuts))

    def _cuts(self, spells: Sequence[Spell], began: int, ended: int) -> tuple[int, ...]:
        times = {t for spell in spells for t in (*span_of(spell), *self.restated.get(spell, ()))}
        return began, *sorted(time for time in times if began < time < ended), ended

    def _standing(self, spells: Sequence[Spell], at: int) -> tuple[Spells, Spells]:
        """What was thought to stand at a moment, and what is now known to have."""

        def holds(span: Span) -> bool:
            return span[0] <= at < span[1]

        thought = (spell for spell in spells if holds(self.restated.get(spell, span_of(spell))))
        return frozenset(thought), frozenset(spell for spell in spells if holds(span_of(spell)))

    def _conditions(self, offices: Collection[int], spells: Spells) -> dict[int, Condition]:
        supposed = Supposed(news_of(spells))
        found: dict[int, Condition] = {}
        for prover in provers():
            scope = Scope(sets=set(offices), boxes=set(offices), supposed=supposed)
            verdicts = prover.verdicts(scope, self.at)
            weigh_postings(prover, verdicts, self.posted, self.at, supposed.news)
            found |= verdicts.conditions
        return found


def _revise(
    old: Condition | None, new: Condition | None, recorded: Condition | None
) -> Condition | None:
    """Where the record is not what `old` says, the wiring was not then what it is today.

    Something else may then have been wrong too, so the record is never made better.
    """
    if gravity(recorded) == gravity(old) and (not old or not recorded or old.code == recorded.code):
        return new
    is_news = gravity(new) >= gravity(old) and bool(new and (new.fault or not old))
    return new if is_news and gravity(new) > gravity(recorded) else recorded
