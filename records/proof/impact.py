"""What a change does to the stations: the failing ones on record, against those that fail now."""

from collections.abc import Sequence
from typing import Any

from records.models import Station
from records.proof.blame import Blame
from records.proof.models import Failing
from records.proof.notices import tell_of_unwarned
from records.proof.picture import StandingFault
from records.proof.subjects import Prover, Scope, Verdicts, provers
from records.store import bulk
from records.store.ledger import Ledger, Touch
from records.store.models import Change
from records.store.reading import among, chunks
from records.store.trial import Effect, Impact

AS_ORDERED = "as ordered"
_VERDICT = ("office", "signals", "code", "cause", "backbone", "unwarned", "alternate")


def settle(
    ledger: Ledger, scope: Scope, touched: Sequence[Touch]
) -> tuple[Impact, dict[StandingFault, str]]:
    """Bring the failing stations up to date. Also gives the faults that can no longer stand.

    With nothing `touched`, what is found is put down to no change.
    """
    impact = Impact()
    unfit: dict[StandingFault, str] = {}
    scope.stations |= ledger.arrived.keys()
    scope.stations |= {touch.record.pk for touch in touched if isinstance(touch.record, Station)}
    for prover in provers():
        verdicts = prover.verdicts(scope, ledger.by.at)
        unfit |= verdicts.unfit
        if verdicts.offices:
            settlement = _Settlement(ledger, prover, verdicts, touched)
            settlement.make(impact)
            if touched:
                settlement.give_notice()
    for side in (impact.lose, impact.gain, impact.silenced):
        side.sort(key=lambda effect: effect.station)
    return impact, unfit


class _Settlement:
    def __init__(
        self, ledger: Ledger, prover: Prover, verdicts: Verdicts, touched: Sequence[Touch]
    ) -> None:
        self.ledger, self.verdicts = ledger, verdicts
        self.plant = str(prover.model._meta.model_name)
        self.blame = Blame(touched, ledger.note, ledger.arrived) if touched else None
        stored = among(Failing.objects.filter(plant=self.plant), "office", verdicts.offices)
        self.stored = {row.station: row for row in stored}
        self.arrived = ledger.arrived.keys() & verdicts.outcomes.keys()
        self.left: dict[int, Touch] = {}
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

    @staticmethod
    def _has_left(touch: Touch, prover: Prover) -> bool:
        station: Any = touch.record
        gone = touch.action == "removed" or station.status != "working"
        return gone or station.kind not in prover.listed

    def make(self, impact: Impact) -> None:
        failing, outcomes = self.verdicts.failing, self.verdicts.outcomes
        lost = failing.keys() - self.stored.keys() - self.arrived
        gained = (self.stored.keys() | self.arrived) & outcomes.keys() - failing.keys()
        silenced = {
            pk
            for pk in failing.keys() & self.stored.keys()
            if failing[pk].unwarned and not self.stored[pk].unwarned
        }
        named = Station.objects.values_list("pk", "customer")
        unnamed = (lost | gained | silenced) - self.ledger.arrived.keys()
        customers = self.ledger.arrived | dict(among(named, "pk", unnamed))
        self._store(silenced)
        for pk in sorted(lost | silenced):
            row, (office, outcome) = failing[pk], outcomes[pk]
            cause = row.cause if pk in lost else f"{row.unwarned}."
            effect = Effect(
                pk, office, outcome.station, customers[pk], row.signals, row.code, cause
            )
            (impact.lose if pk in lost else impact.silenced).append(effect)
            self._log(effect, AS_ORDERED if pk in lost else self.stored[pk].cause, cause)
        impact.lose += (_departure(t) for pk, t in self.left.items() if pk not in self.stored)
        for pk in sorted(gained):
            impact.gain.append(self._gain(pk, customers[pk]))

    def give_notice(self) -> None:
        """Not of a station whose order asks for just that, such as a disconnect under way."""
        boxes = self.plant != "network"

        def is_cut_off(row: Failing | None) -> bool:
            return row is not None and (boxes or bool(row.unwarned))

        rows = [
            row
            for pk, row in sorted(self.verdicts.failing.items())
            if is_cut_off(row) and not is_cut_off(self.stored.get(pk))
            if pk not in self.ledger.intended
        ]
        causes = {row.station: f"{row.unwarned}." if row.unwarned else row.cause for row in rows}
        gone = [_departure(touch) for pk, touch in self.left.items() if pk not in self.stored]
        removed = [effect for effect in gone if effect.code == "removed"]
        change = rows[0].change if rows else ""
        tell_of_unwarned(causes, removed, change, self.ledger.by, boxes=boxes)

    def _gain(self, pk: int, customer: str) -> Effect:
        office, outcome = self.verdicts.outcomes[pk]
        name = outcome.station
        if not (row := self.stored.get(pk)):
            cause = "Newly in service."
            return Effect(pk, office, name, customer, outcome.expected, "in_service", cause)
        effect = Effect(
            pk, office, name, customer, row.signals, row.code, f"Until now: {row.cause}"
        )
        self._log(effect, row.cause, AS_ORDERED)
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

    def _store(self, silenced: set[int]) -> None:
        """A station that goes on failing keeps the change that began it, until one silences it."""
        added, changed = [], []
        for pk, row in self.verdicts.failing.items():
            row.plant = self.plant
            if pk not in silenced and (old := self.stored.get(pk)):
                row.pk = old.pk
                if any(getattr(row, name) != getattr(old, name) for name in _VERDICT):
                    changed.append(row)
                continue
            if self.blame:
                row.since, row.user = self.ledger.by.at, self.ledger.by.user
                row.change = self.blame.of(pk, row.office)
            added.append(row)
        kept = self.verdicts.failing.keys() - silenced
        for some in chunks([row.pk for pk, row in self.stored.items() if pk not in kept]):
            Failing.objects.filter(pk__in=some).delete()
        if changed:
            bulk.update(changed, _VERDICT)
        bulk.insert(added)


def _departure(touch: Touch) -> Effect:
    station: Any = touch.record
    if station.status == "disconnected":
        code, cause = "disconnected", f"{station} is disconnected, as its order asks."
    else:
        code = "removed"
        cause = f"{station} is in service, and goes off the record without a disconnect order."
    signals = station.ordered.signals(station.office.network.edition)
    return Effect(
        station.pk, station.office_id, str(station), station.customer, signals, code, cause
    )
