"""What a change does to the stations: what each lacked on record, against what it lacks now."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from carw.simulation.checks.findings import Finding
from carw.simulation.checks.service import (
    REPORTED,
    Lack,
    ended_lacks,
    new_lacks,
    nothing_of,
    signals_in,
)
from records.models import Circuit, Station
from records.outages.keeping import OutageRecord, every_station, stations_moved, stations_out
from records.outages.overlay import Condition
from records.proof.blame import Blame
from records.proof.kept import KeptVerdicts
from records.proof.lacking import HIDDEN_BY_WORK, Lacking
from records.proof.models import Failing
from records.proof.notices import tell_of_unwarned
from records.proof.posted import weigh_postings
from records.proof.subjects import Prover, Scope, Verdicts, provers
from records.store.ledger import Ledger, Touch
from records.store.models import Change
from records.store.reading import among
from records.store.trial import Effect, Impact

AS_ORDERED = "as ordered"


def settle(record: OutageRecord, scope: Scope, touched: Sequence[Touch]) -> Impact:
    """Bring the kept verdicts and the record of outages up to date.

    With nothing `touched`, no change is blamed, and the whole record is put right.
    """
    ledger, impact = record.ledger, Impact()
    conditions: dict[int, Condition | None] = {}
    scope.stations |= ledger.arrived.keys()
    scope.stations |= {touch.record.pk for touch in touched if isinstance(touch.record, Station)}
    for prover in provers():
        verdicts = prover.verdicts(scope, ledger.by.at)
        if verdicts.offices:
            settlement = _Settlement(ledger, prover, verdicts, touched)
            weigh_postings(prover, verdicts, settlement.posted, ledger.by.at)
            conditions |= settlement.kept.news_in(verdicts) if touched else verdicts.conditions
            settlement.make(impact)
            if touched:
                settlement.give_notice()
    if touched:
        record.follow(conditions, stations_moved(ledger, touched))
    else:
        record.follow(dict.fromkeys(stations_out()) | conditions, every_station())
    for side in (impact.lose, impact.gain, impact.silenced):
        side.sort(key=lambda effect: effect.station)
    return impact


class _Settlement:
    def __init__(
        self, ledger: Ledger, prover: Prover, verdicts: Verdicts, touched: Sequence[Touch]
    ) -> None:
        self.ledger, self.verdicts = ledger, verdicts
        self.kept = KeptVerdicts(str(prover.model._meta.model_name), verdicts.offices)
        self.blame = Blame(touched, ledger.note, ledger.arrived) if touched else None
        nothing = nothing_of(prover.signals)
        self.out_of_service = Lacking(nothing, nothing, nothing)
        self.arrived = ledger.arrived.keys() & verdicts.outcomes.keys()
        self.left: dict[int, Touch] = {}
        self.lost: dict[int, Effect] = {}
        first = {t.record.pk: t for t in reversed(touched) if isinstance(t.record, Station)}
        for pk, touch in first.items():
            was_listed = (
                touch.action != "added"
                and touch.was("status") == "working"
                and touch.was("kind") in prover.listed
            )
            if pk in verdicts.outcomes and not was_listed:
                self.arrived.add(pk)
            elif was_listed and pk not in verdicts.outcomes and self._has_left(touch, prover):
                self.left[pk] = touch

        self.posted = self._posted(touched)

    def _posted(self, touched: Sequence[Touch]) -> set[int]:
        """Those whose circuits were last wired as their own orders ask, or may have been."""
        kept = self.kept.failing.items()
        # A row that an earlier release kept has no condition, and does not tell.
        posted = {pk for pk, row in kept if row.posted or not row.condition}
        if posted:
            posted -= {t.record.station_id for t in touched if isinstance(t.record, Circuit)}
        return posted | {each for each in self.ledger.intended if isinstance(each, int)}

    @staticmethod
    def _has_left(touch: Touch, prover: Prover) -> bool:
        station: Any = touch.record
        gone = touch.action == "removed" or station.status != "working"
        return gone or station.kind not in prover.listed

    def _before(self, pk: int) -> Lacking:
        if pk in self.arrived:
            return self.out_of_service
        return Lacking.of(self.kept.failing.get(pk), self.kept.without_work.get(pk))

    def _after(self, pk: int) -> Lacking:
        if pk in self.left:
            return self.out_of_service
        return Lacking.of(self.verdicts.failing.get(pk), self.verdicts.without_work.get(pk))

    @cached_property
    def _concerned(self) -> list[int]:
        """Any other station was as ordered, and still is."""
        sides = (self.kept, self.verdicts)
        listed = {pk for side in sides for pk in (*side.failing, *side.without_work)}
        return sorted((listed | self.arrived) & self.verdicts.outcomes.keys())

    def make(self, impact: Impact) -> None:
        failing, stored = self.verdicts.failing, self.kept.failing
        silenced = {
            pk
            for pk in failing.keys() & stored.keys()
            if failing[pk].unwarned and not stored[pk].unwarned
        }
        losses, gains = {}, {}
        for pk in self._concerned:
            before, after = self._before(pk), self._after(pk)
            if before == after:
                continue
            if (lost := self._losses(pk)) != (frozenset(), frozenset()):
                losses[pk] = lost
            # Only what comes about at once is told as good news.
            if gained := ended_lacks(before.now, after.now):
                gains[pk] = gained
        unnamed = {*losses, *gains, *silenced} - self.ledger.arrived.keys()
        named = among(Station.objects.values_list("pk", "customer"), "pk", unnamed)
        customers = self.ledger.arrived | dict(named)
        self.kept.replace(self.verdicts, silenced, self.ledger.by, self.blame)
        self.lost = {pk: self._loss(pk, customers[pk], *lost) for pk, lost in losses.items()}
        for pk, touch in self.left.items():
            if lacks := frozenset().union(*self._losses(pk)):
                self.lost[pk] = _departure(touch, lacks)
        impact.lose += self.lost.values()
        impact.gain += [self._gain(pk, customers[pk], lacks) for pk, lacks in gains.items()]
        for pk in silenced:
            row = failing[pk]
            lacks, cause = new_lacks({}, row.lacks), f"{row.unwarned}."
            impact.silenced.append(self._effect(pk, customers[pk], lacks, row.code, cause))

    def _losses(self, pk: int) -> tuple[frozenset[Lack], frozenset[Lack]]:
        """As the plant stands, and with work lifted."""
        return self._before(pk).losses_by(self._after(pk))

    def _effect(
        self, pk: int, customer: str, lacks: frozenset[Lack], code: str, cause: str
    ) -> Effect:
        office, outcome = self.verdicts.outcomes[pk]
        signals = signals_in(lacks, outcome.expected) or sorted({lack.signal for lack in lacks})
        in_part = bool(self._before(pk).now and self._after(pk).now)
        return Effect(pk, office, outcome.station, customer, signals, code, cause, lacks, in_part)

    def _loss(
        self, pk: int, customer: str, now: frozenset[Lack], lifted: frozenset[Lack]
    ) -> Effect:
        old = self.kept.failing.get(pk)
        errors = self.verdicts.errors if now else self.verdicts.hidden_errors
        error = _newest(errors.get(pk) or self.verdicts.errors[pk], old)
        cause = error.gist if now else f"{error.gist} {HIDDEN_BY_WORK}"
        effect = self._effect(pk, customer, now | lifted, error.code, cause)
        self._log(effect, old.cause if old else AS_ORDERED, cause)
        return effect

    def _gain(self, pk: int, customer: str, lacks: frozenset[Lack]) -> Effect:
        if not (old := self.kept.failing.get(pk)):
            return self._effect(pk, customer, lacks, "in_service", "Newly in service.")
        effect = self._effect(pk, customer, lacks, old.code, f"Until now: {old.cause}")
        if pk not in self.lost:
            still = self.verdicts.failing.get(pk)
            self._log(effect, old.cause, still.cause if still else AS_ORDERED)
        return effect

    def _log(self, effect: Effect, before: str, after: str) -> None:
        if self.blame:
            change = Change(
                action="changed",
                model="impact",
                record=effect.id,
                station=effect.id,
                label=effect.station,
                note=self.blame.of(effect.id, effect.office),
                before={"dry_run": before},
                after={"dry_run": after},
            )
            self.ledger.enter(change)

    def give_notice(self) -> None:
        """Not of a station whose order asks for just that, such as a disconnect under way."""
        boxes = self.kept.plant != "network"

        def is_cut_off(row: Failing | None) -> bool:
            return row is not None and (boxes or bool(row.unwarned))

        def is_news(pk: int) -> bool:
            # Whatever is missed counts as reported too, so this is a signal not known to fail.
            further = pk in self.lost and any(lack.how == REPORTED for lack in self._losses(pk)[0])
            return further or not is_cut_off(self.kept.failing.get(pk))

        rows = [
            row
            for pk, row in sorted(self.verdicts.failing.items())
            if is_cut_off(row) and is_news(pk) and pk not in self.ledger.intended
        ]
        causes = {row.station: f"{row.unwarned}." if row.unwarned else row.cause for row in rows}
        removed = [effect for effect in self.lost.values() if effect.code == "removed"]
        change = self.blame.of(rows[0].station, rows[0].office) if rows and self.blame else ""
        tell_of_unwarned(causes, removed, change, self.ledger.by, boxes=boxes)


def _newest(errors: Sequence[Finding], old: Failing | None) -> Finding:
    """Of a station that was failing already, the error that it was not failing for."""
    known = (old.cause, f"{old.unwarned}.") if old else ()
    return next((error for error in errors if error.gist not in known), errors[0])


def _departure(touch: Touch, lacks: frozenset[Lack]) -> Effect:
    station: Any = touch.record
    if station.status == "disconnected":
        code, cause = "disconnected", f"{station} is disconnected, as its order asks."
    else:
        code = "removed"
        cause = f"{station} is in service, and goes off the record without a disconnect order."
    ordered = station.ordered.signals(station.office.network.edition)
    signals = signals_in(lacks, ordered)
    return Effect(
        station.pk, station.office_id, str(station), station.customer, signals, code, cause, lacks
    )
