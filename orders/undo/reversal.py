"""Putting the rows of a change set back as they were, unless a later change needs them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from django.apps import apps
from django.db import IntegrityError, models, transaction

from carw.tables import own
from orders.desk.models import LogEntry, Observation, Occasion
from orders.models import DelayReport, Order
from orders.undo.later import Later, lasting
from orders.undo.parts import Parts, copy_with, fields_of, revived_value
from records.kinds.terms import words_of
from records.models import Circuit, LineCircuit, Office, Pair, Station
from records.store import bulk
from records.store.ledger import Ledger
from records.store.models import Change, Record
from records.store.reading import among
from records.store.recording import keys_to
from records.store.steps import Cells, Model, Written, as_stored

# Worked out from other cells. Where one has changed since, it stays, and is in nobody's way.
_WORKED_OUT = {"sort_key", "words", "blocked", "explained", "assignment", "cures"}
_ASSIGNMENT = ("status", "next_step")


def _is_memory(model: Model) -> bool:
    """Not a part of the plant, so no reason to refuse an undo."""
    return not (issubclass(model, Record) and model.logged)


def _is_an_audit(record: Any) -> bool:
    """It goes with its unit, and outlives the station that was on record on its line."""
    return isinstance(record, Observation) and record.occasion == Occasion.AUDIT


def _goes_along(record: Any) -> bool:
    """Whether a row may go with the one that it hangs on, though it was written later."""
    if isinstance(record, LogEntry):
        return record.kind not in ("note", "correction")  # which somebody typed
    if isinstance(record, Pair):
        return not (record.holder or record.defective or record.cleared_for_id or record.remarks)
    if isinstance(record, LineCircuit):
        return not (record.defective or record.stray_jumpers or record.remarks)
    return isinstance(record, DelayReport) or _is_an_audit(record) or _is_memory(type(record))


class Reversal:
    """Making one writes nothing, and notes with `later` whatever is in the way.

    `unassigned` are the orders whose later assignment has been given back.
    """

    def __init__(
        self, tables: Mapping[Model, Written], later: Later, unassigned: Collection[int]
    ) -> None:
        self._later, self._parts = later, Parts()
        self.going: dict[Model, dict[int, Any]] = defaultdict(dict)
        self.returning: dict[Model, list[Any]] = defaultdict(list)
        self.changes: dict[Any, Cells] = {}  # by record: its earlier values, by field
        self.until_now: dict[Any, Cells] = {}  # the values that those replace
        for model, table in tables.items():
            self.going[model] = self._parts.read(model, table.added)
            self.returning[model] = [self._revive(model, cells) for cells in table.removed.values()]
        for model, table in tables.items():
            self._check_added(model, table.added, unassigned)
            self._check_returning(model)
            self._read_changes(model, table.changed)
        for model in list(self.going):
            self._see_to_dependents(model, list(self.going[model]))
        left = [model for side in (self.going, self.returning) for model in side if side[model]]
        if not self.changes and all(map(_is_memory, left)):
            for model, table in tables.items():  # all that it added has been removed since
                later.blame(each[-1] for each in later.of_records(model, table.added).values())

    def _revive(self, model: Model, cells: Cells) -> Any:
        # A form that was opened before the removal is stale.
        version = {"version": cells["version"] + 1} if "version" in cells else {}
        return self._parts.revive(model, cells | version)

    def _check_added(self, model: Model, ids: Collection[int], unassigned: Collection[int]) -> None:
        for pk, entries in self._later.of_records(model, ids).items():
            if pk in self.going[model]:
                given_back = model is Order and pk in unassigned
                self._later.blame(lasting(entries, but=_ASSIGNMENT if given_back else ()))
            elif model is Circuit and self._stays(entries[-1].station):
                # Any other row that has gone since is as the undo wants it. This one has made way.
                self._later.blame(entries[-1:])

    def _stays(self, station: int | None) -> bool:
        return station not in self.going[Station] and bool(
            self._parts.read(Station, [station or 0])
        )

    def _check_returning(self, model: Model) -> None:
        for record, key in self._parts.link(self.returning[model]):
            if not _is_memory(model):
                self._later.blame_removal(key.related_model, [getattr(record, key.attname)])
            elif record in self.returning[model]:
                self.returning[model].remove(record)

    def _read_changes(self, model: Model, changed: Mapping[int, Mapping[str, Any]]) -> None:
        records = self._parts.read(model, changed)
        if not _is_memory(model):
            self._later.blame_removal(model, changed.keys() - records.keys())
        since = self._later.of_records(model, records) if not _is_memory(model) else {}
        for pk, record in records.items():
            earlier, overwritten = _earlier_cells(record, changed[pk])
            # A later write of the same field counts, even where it left the same value.
            names = _names_in_history(model, changed[pk])
            self._later.blame(
                [each for each in since.get(pk, ()) if each.after.keys() & names][-1:]
            )
            if overwritten and not _is_memory(model):
                self._blame_overwriting(record, overwritten, since.get(pk, ()))
            elif not overwritten and (values := self._as_values(model, earlier)):
                self.changes[record] = _with_words_renewed(record, values)

    def _as_values(self, model: Model, cells: Cells) -> Cells:
        values = {}
        for column, stored in cells.items():
            field = fields_of(model)[column]
            values[field.name] = revived_value(model, column, stored)
            if field.is_relation and stored:
                if not (other := self._parts.read(field.related_model, [stored])):
                    if not _is_memory(model):
                        self._later.blame_removal(field.related_model, [stored])
                    return {}
                values[field.name] = other[stored]
        return values

    def _blame_overwriting(
        self, record: Any, names: Collection[str], since: Sequence[Change]
    ) -> None:
        """For a cell that history does not tell of."""
        if not any(each.after.keys() & set(names) for each in since):
            self._later.blame_last(type(record), [record.pk], f"{record} has been changed since.")

    def _see_to_dependents(self, model: Model, ids: Collection[int]) -> None:
        """Rows that the change set did not write, and that point at one which is to go."""
        for key in keys_to(model):
            other: Any = key.model
            pointing = among(
                other._base_manager.order_by().values_list("pk", flat=True), key.name, ids
            )
            staying = self._parts.read(other, set(pointing) - self.going[other].keys())
            along, needing = {}, []
            for pk, record in staying.items():
                if key.name in self.changes.get(record, ()):
                    continue
                outlives = model is Station and _is_an_audit(record)
                if outlives or key.remote_field.on_delete is models.SET_NULL:
                    self.changes.setdefault(record, {})[key.name] = None
                elif _goes_along(record):
                    along[pk] = record
                else:
                    needing.append(pk)
            if needing:
                self._later.blame_last(other, needing, f"{staying[needing[0]]} needs its records.")
            if along:
                self.going[other] |= along
                self._see_to_dependents(other, along)

    def carry_out(self, ledger: Ledger) -> None:
        """Rows go before others come back, so that what must be unique is so at every step."""
        changes = {r: v for r, v in self.changes.items() if r.pk not in self.going[type(r)]}
        self.until_now = {r: {name: getattr(r, name) for name in v} for r, v in changes.items()}
        self.changes, tables = changes, apps.get_models()
        in_order = [model for model in tables if model in {*self.going, *self.returning}]
        for model in reversed(in_order):
            if self.going[model]:
                ledger.note_removal(list(self.going[model].values()))
                bulk.delete(model, list(self.going[model]))
        try:
            with transaction.atomic():
                ledger.update(
                    (r, values) for r, values in changes.items() if not _is_memory(type(r))
                )
                for model in in_order:
                    if not _is_memory(model):
                        ledger.add(self.returning[model], keep_ids=True)
        except IntegrityError:
            self._blame_holders()
            raise
        for record, values in changes.items():
            if _is_memory(type(record)) and not any(_holders(copy_with(record, values))):
                ledger.update([(record, values)])
        for model in filter(_is_memory, in_order):
            free = [record for record in self.returning[model] if not any(_holders(record))]
            ledger.add(free, keep_ids=True)

    def _blame_holders(self) -> None:
        """A name, a number or a line that is to come back has been given to another since."""
        wanted = [copy_with(record, values) for record, values in self.changes.items()]
        for record in [*wanted, *(each for some in self.returning.values() for each in some)]:
            if not _is_memory(type(record)):
                for holder in _holders(record):
                    if holder not in self.changes:
                        taken = f"{holder} has since taken the place of {record}."
                        self._later.blame_last(type(holder), [holder.pk], taken)
        self._later.refuse_if_in_the_way()


def _names_in_history(model: Model, changed: Mapping[str, Any]) -> set[str]:
    before, after = changed.get("own", (None, None))
    names = {own.PREFIX + name for name in own.differences(before, after)}
    return names | {fields_of(model)[column].name for column in changed}


def _earlier_cells(record: Any, changed: Mapping[str, Any]) -> tuple[Cells, list[str]]:
    """Gives the cells to put back, and the fields that have been overwritten since."""
    earlier, overwritten = {}, []
    for column, (before, after) in changed.items():
        now = as_stored(getattr(record, column))
        if now == after:
            earlier[column] = before
        elif column == "own":
            earlier[column], names = _earlier_own(before or {}, after or {}, now or {})
            overwritten += [own.PREFIX + name for name in names]
        elif column not in _WORKED_OUT:
            overwritten.append(fields_of(record._meta.model)[column].name)
    return earlier, overwritten


def _earlier_own(before: own.Own, after: own.Own, now: own.Own) -> tuple[own.Own | None, list[str]]:
    """Each of the user's own fields counts as a cell."""
    names = [name for name in {*before, *after} if before.get(name) != after.get(name)]
    earlier = {name: value for name, value in now.items() if name not in names}
    earlier |= {name: before[name] for name in names if name in before}
    return earlier or None, [name for name in names if now.get(name) != after.get(name)]


def _with_words_renewed(record: Any, values: Cells) -> Cells:
    """The words for a search come from several fields, of which others may have changed since."""
    if isinstance(record, Station | Order):
        return values | {"words": words_of(vars(record) | values)}
    if isinstance(record, Office):
        return values | {"words": own.words_in(values.get("own", record.own))}
    return values


def _holders(record: Any) -> Iterator[Any]:
    """The stored rows that have what this one must have alone."""
    model = type(record)
    rules: list[tuple[Collection[str], Any]] = [
        ([field.name], None)
        for field in model._meta.fields
        if field.unique and not field.primary_key
    ]
    for rule in model._meta.constraints:
        if isinstance(rule, models.UniqueConstraint):
            rules.append((rule.fields, rule.condition))
    for names, condition in rules:
        same = {name: getattr(record, model._meta.get_field(name).attname) for name in names}
        if None not in same.values() and _falls_under(record, condition):
            others = model._base_manager.filter(condition or models.Q(), **same)
            yield from others.exclude(pk=record.pk)


def _falls_under(record: Any, condition: Any) -> bool:
    """Our constraints' conditions only say that a field has one value, or one of several."""
    for lookup, wanted in condition.children if condition else ():
        name, _, how = lookup.partition("__")
        if getattr(record, name) not in (wanted if how == "in" else [wanted]):
            return False
    return True
