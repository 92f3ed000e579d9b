"""Bringing the record of outages into line with a time that somebody has stated.

The time in question is cut wherever a fault, work or a report began or ended. Each piece is
simulated twice, with what was thought to stand then and with what is now known to have. The
record is revised where the two differ. Both runs are of today's wiring, as no other is kept.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise

from django.db.models import Q

from records.models import Network, Office
from records.outages.keeping import OutageRecord
from records.outages.models import RecordStart, Spell
from records.outages.overlay import Condition, Revision, gravity
from records.proof.models import Failing
from records.proof.picture import Supposed
from records.proof.posted import weigh_postings
from records.proof.spells import Span, news_of, span_of
from records.proof.subjects import Scope, provers
from records.proof.verdicts import offices_that_differ
from records.store.reading import among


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
        for spell in self.spells.difference(self.wide):
            self.local[spell.office].append(spell)
        posted = Failing.objects.filter(here, posted=True)
        self.posted = set(posted.values_list("station", flat=True))

    def revisions(self) -> dict[int, list[tuple[int, int, Revision]]]:
        found: dict[int, list[tuple[int, int, Revision]]] = defaultdict(list)
        for began, ended, offices in self._pieces():
            spells = self.wide + [spell for office in offices for spell in self.local[office]]
            thought, known = self._standing(spells, began)
            if thought == known:
                continue
            before, after = self._conditions(offices, thought), self._conditions(offices, known)
            for station in before.keys() | after.keys():
                old, new = before.get(station), after.get(station)
                if old != new:
                    found[station].append((began, ended, partial(_revise, old, new)))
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

    def _standing(self, spells: Sequence[Spell], at: int) -> tuple[set[Spell], set[Spell]]:
        """What was thought to stand at a moment, and what is now known to have."""

        def holds(span: Span) -> bool:
            return span[0] <= at < span[1]

        thought = {spell for spell in spells if holds(self.restated.get(spell, span_of(spell)))}
        return thought, {spell for spell in spells if holds(span_of(spell))}

    def _conditions(self, offices: Collection[int], spells: set[Spell]) -> dict[int, Condition]:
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
