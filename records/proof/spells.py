"""When each fault, authorized work and trouble report stood. Back-dating needs to know that."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Min, QuerySet

from carw.practice.equipment import Kind
from carw.simulation.checks.field import PartReport, Sighting
from carw.simulation.faults import PAIRS
from records.outages.models import Spell, stamp, time_of
from records.outages.overlay import FOREVER
from records.proof import bad_news
from records.proof.models import FAULT_RELATED, Fault
from records.proof.picture import BadNews, LineKey, StandingFault, WorkInForce
from records.store import bulk, locks
from records.store.history import origin_of
from records.store.ledger import Ledger, Touch
from records.store.models import Change
from records.store.reading import among

FAULT, WORK, REPORT = "fault", "authorization", "trouble"
# By model: the fields whose change can begin, end or restate a spell.
_BEARING = {
    FAULT: {field.name for field in Fault._meta.fields} - {"remarks"},
    WORK: {"state", "office", "unit", "link"},
    REPORT: {"stands", "fault", "ended", "explained"},
}
# A spell names its part, or says where it is, by these.
_NAMING = {
    "office": {"code", "network"},
    "unit": {"name"},
    "cable": {"name"},
    "concentrator": {"name"},
    "link": {"source", "target", "type", "circuit"},
    "station": {"office"},
}

Span = tuple[int, int]  # from when, and until when


class _Standing(NamedTuple):
    office: int
    what: Any  # as JSON reads it back
    wide: bool
    began: datetime | None = None  # as stated


def span_of(spell: Spell) -> Span:
    return spell.began, FOREVER if spell.ended is None else spell.ended


def station_reported(spell: Spell) -> int | None:
    """The station whose trouble report this is a spell of, if it is one."""
    station: int | None = spell.what[0] if spell.model == REPORT else None
    return station


def start_of(fault: Fault, now: datetime) -> datetime:
    """When it really began, if that has been said; else when it was entered."""
    spells = Spell.objects.filter(model=FAULT, record=fault.pk)
    entered = spells.aggregate(first=Min("entered"))["first"]
    return fault.began or (now if entered is None else time_of(entered))


def news_of(spells: Iterable[Spell]) -> BadNews:
    """The reverse of _standing."""
    news = BadNews(defaultdict(list), defaultdict(list), defaultdict(list), defaultdict(list), [])
    for spell in sorted(spells, key=lambda spell: spell.record):
        if spell.model == FAULT:
            fault = StandingFault(*spell.what)
            line = LineKey(*fault.line) if fault.line else None
            news.faults[spell.office].append(fault._replace(pairs=tuple(fault.pairs), line=line))
        elif spell.model == WORK:
            work = WorkInForce(*spell.what)
            (news.work[spell.office] if work.subject else news.work_everywhere).append(work)
        elif station := station_reported(spell):
            news.sightings[station].append(Sighting(spell.record, *spell.what[1:]))
        else:
            news.part_reports[spell.office].append(PartReport(*spell.what[1:]))
    return news


def follow_spells(ledger: Ledger, touched: Sequence[Touch] | None) -> dict[Spell, Span]:
    """Make the spells true to what stands now; with None for `touched`, all of them.

    Gives those whose past a stated time has changed, each with the span that it had until now.
    """
    written: dict[str, dict[int, Touch]] = defaultdict(dict)
    is_renamed = False
    for touch in touched or ():
        model = str(touch.record._meta.model_name)
        is_renamed = is_renamed or bool(touch.before.keys() & _NAMING.get(model, ()))
        if model in _BEARING and _bears(touch, _BEARING[model]):
            written[model][touch.record.pk] = touch
    everything = touched is None or is_renamed
    restated: dict[Spell, Span] = {}
    for model in _BEARING:
        if everything or written[model]:
            locks.lock_proof()
            restated |= _follow(ledger, model, written[model], everything=everything)
    return restated


def _bears(touch: Touch, fields: set[str]) -> bool:
    record: Any = touch.record
    if record._meta.model_name == WORK and "in force" not in (record.state, touch.was("state")):
        return False
    return touch.action != "changed" or bool(touch.before.keys() & fields)


def _follow(
    ledger: Ledger, model: str, written: dict[int, Touch], *, everything: bool
) -> dict[Spell, Span]:
    now = stamp(ledger.by.at)
    standing = dict(_standing(model, None if everything else written))
    of_model = Spell.objects.filter(model=model).order_by("pk")
    records = {*written, *standing}
    if everything:
        records.update(of_model.filter(left=None).values_list("record", flat=True))
    spells: dict[int, list[Spell]] = {pk: [] for pk in sorted(records)}
    for spell in among(of_model, "record", records):
        spells[spell.record].append(spell)
    mistakes = _entered_by_mistake(ledger) if model == FAULT else set()
    spans: list[tuple[Spell, Span]] = []
    changed = []
    for pk, its_spells in spells.items():
        stored = [(spell.left, span_of(spell)) for spell in its_spells]
        is_now = standing.get(pk)
        stated = vars(written[pk].record) if pk in written and model != WORK else {}
        if model == FAULT and stated.get("ended") and not its_spells:
            # One row of a file has told of it from beginning to end.
            _continue(model, pk, its_spells, _of_fault(written[pk].record), now)
        _continue(model, pk, its_spells, is_now, now)
        before = list(map(span_of, its_spells))
        if is_now:
            _restate(its_spells, is_now.began, None)
        elif stated:
            _restate(its_spells, None if pk in mistakes else stated["began"], stated["ended"])
        spans += zip(its_spells, before, strict=True)
        changed += [
            spell
            for spell, was in zip(its_spells, stored, strict=False)
            if (spell.left, span_of(spell)) != was
        ]
    if changed:
        bulk.update(changed, ["left", "began", "ended"])
    bulk.insert([spell for spell, _ in spans if not spell.pk])
    return {spell: before for spell, before in spans if before != span_of(spell)}


def _continue(
    model: str, pk: int, spells: list[Spell], standing: _Standing | None, now: int
) -> None:
    """End the spell that lasts, if it no longer tells what stands, and begin the next."""
    last = spells[-1] if spells else None
    if last:
        # A write that committed before this one may have had a later time.
        now = max(now, last.left or last.entered)
    if last and last.left is None:
        if standing and (standing.office, standing.what) == (last.office, last.what):
            return
        last.left, last.ended = now, max(now, last.began)
    if standing:
        office, what, wide, _ = standing
        spell = Spell(model=model, record=pk, office=office, what=what, wide=wide)
        spell.entered = spell.began = now
        spells.append(spell)


def _restate(spells: list[Spell], began: datetime | None, ended: datetime | None) -> None:
    """All the spells of one record, from their recorded times and those that are stated."""
    for spell in spells:
        start, end = spell.entered, FOREVER if spell.left is None else spell.left
        if began:
            start = stamp(began) if spell is spells[0] else max(start, stamp(began))
        if ended:
            end = min(end, stamp(ended))
        spell.began, spell.ended = start, None if end == FOREVER else max(start, end)


def _entered_by_mistake(ledger: Ledger) -> set[int]:
    """The faults whose entry this write undoes. What was said of their beginning goes with it."""
    if not ledger.recording.undoes:
        return set()
    original, takes_back = origin_of(ledger.recording.undoes)
    if not takes_back:
        return set()
    added = Change.objects.filter(changeset=original, model=FAULT, action="added")
    return set(added.values_list("record", flat=True))


def _standing(model: str, ids: Collection[int] | None) -> Iterator[tuple[int, _Standing]]:
    def chosen(rows: QuerySet[Any]) -> Iterable[Any]:
        return rows if ids is None else among(rows, "pk", ids)

    if model == FAULT:
        for fault in chosen(Fault.objects.select_related(*FAULT_RELATED)):
            yield fault.pk, _of_fault(fault)
    elif model == WORK:
        for work in chosen(bad_news.work_in_force().select_related(*bad_news.WORK_RELATED)):
            # A spell is found by its office. For a whole network's, any of its offices will do.
            office = work.office or work.network.offices.order_by("pk").first()
            if office and (in_force := bad_news.as_in_force(work)):
                yield work.pk, _Standing(office.pk, list(in_force), wide=True)
    else:
        for report in chosen(bad_news.standing_reports().select_related("station")):
            if standing := _of_report(report):
                yield report.pk, standing


def _of_report(report: Any) -> _Standing | None:
    """What it holds begins with its station, which the report of a part does not have."""
    if report.station:
        what = [report.station_id, report.failed, report.false_signal, bool(report.fault_id)]
        if report.found_by == "audit":
            what += [False, True]  # the rest of a Sighting
        return _Standing(report.station.office_id, what, False, report.began)
    if of_a_part := bad_news.as_part_report(report):
        return _Standing(report.office_id, [None, *of_a_part], False, report.began)
    return None


def _of_fault(fault: Any) -> _Standing:
    if fault.station:
        wide = fault.station.kind == Kind.DIAL
    else:
        wide = fault.lies_on in ("link", "office", "cable", PAIRS)
    what = json.loads(json.dumps(bad_news.as_standing(fault)))
    return _Standing(fault.office_id, what, wide, fault.began)
