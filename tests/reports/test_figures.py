"""The sums of a report, against a model that goes through a made-up record minute by minute."""

import random
from collections import Counter
from datetime import UTC, date, datetime, timedelta
from statistics import mean, median
from typing import NamedTuple
from zoneinfo import ZoneInfo

import pytest

from carw.tables.problems import Refusal
from records.models import Network
from records.outages import queries, scope
from records.outages.models import InService, Outage, OutageCause, RecordStart
from records.outages.report import report, stations
from records.outages.tally import Tally
from records.outages.wording import percent
from records.store.models import ChangeSet

ZONE = ZoneInfo("America/Los_Angeles")
BEGINS = datetime(2020, 10, 30, 5, 17, tzinfo=UTC)  # the clocks go back on 1 November
MINUTES = 5 * 24 * 60
LOSSES = {1: "total_loss", 2: "primary_loss", 3: "alternate_loss", 4: "flawed"}


def at(minute):
    return BEGINS + timedelta(minutes=minute)


def stamp(minute):
    return None if minute >= MINUTES else int(at(minute).timestamp()) * 1000


class State(NamedTuple):
    """Of a station in service, in one minute."""

    office: int
    loss: int = 0
    planned: bool = False
    fault: int = 0

    @property
    def run(self):
        return (self.loss in (1, 2), self.planned) if self.loss else None


def a_life(chance, office):
    """A station's state in each minute; None while it is not in service."""
    life, state = [None] * chance.choice([0, 0, 900]), State(office)
    while len(life) < MINUTES:
        life += [state] * chance.randrange(1, 500)
        if chance.random() < 0.05:
            life += [None] * chance.randrange(1, 300)
            office = chance.randrange(1, 4)
        state = State(office)
        if chance.random() < 0.6:
            loss = chance.choice([1, 1, 2, 3, 4])
            state = State(office, loss, chance.random() < 0.3, chance.randrange(1, 15))
    return life[:MINUTES]


def spans(values):
    """Each unbroken run of one value: that, its first place, and the place after its last."""
    start = 0
    for place in range(1, len(values) + 1):
        if place == len(values) or values[place] != values[start]:
            yield values[start], start, place
            start = place


def put_on_record(network, station, life, box, causes, chance):
    where = {"station": station, "network": network.pk, "box": box}
    for office, start, end in spans([state and state.office for state in life]):
        if office:
            InService.objects.create(**where, office=office, began=stamp(start), ended=stamp(end))
    onsets = {
        minute: start
        for _, start, end in spans([state and state.run for state in life])
        for minute in range(start, end)
    }
    for state, start, end in spans(life):
        if state and state.loss:
            Outage.objects.create(
                **where, office=state.office, loss=state.loss, planned=state.planned, signals=15,
                cause=chance.choice(causes[state.fault]), began=stamp(start), ended=stamp(end),
                onset=stamp(onsets[start]), ending=ending(life, end),
            )  # fmt: skip


def ending(life, minute):
    """1 is restored, 2 continued, and 3 taken out of service."""
    if minute == MINUTES:
        return None
    if not life[minute]:
        return 3
    return 2 if life[minute].run == life[minute - 1].run else 1


@pytest.fixture
def lives(plant):
    """By station. Some ids lie far apart, as after a restore. Boxes are on record beside them."""
    chance, network = random.Random(28), plant.add("networks", network="N", time_zone=str(ZONE))
    RecordStart.objects.update(since=stamp(0))
    written = ChangeSet.objects.first()
    causes = {
        fault: [
            OutageCause.objects.create(text=f"Fault {fault}", fault=fault, changeset=written)
            for _ in range(2)
        ]
        for fault in range(1, 15)
    }
    found = {pk: a_life(chance, 1 + pk % 3) for pk in (*range(1, 9), 10**9)}
    for pk, life in found.items():
        put_on_record(network, pk, life, False, causes, chance)
    put_on_record(network, 99, a_life(chance, 1), True, causes, chance)
    return found


def by_the_minute(lives, minutes, office=None):
    """In hours."""
    counted = Counter()
    for life in lives:
        for state in (life[minute] for minute in minutes):
            if state and office in (None, state.office):
                counted["service"] += 1
                if state.loss:
                    counted[LOSSES[state.loss]] += 1
                if state.loss in (1, 2):
                    counted["station"] += 1
                    counted["planned" if state.planned else "failure"] += 1
    names = ["service", "station", "planned", "failure", *LOSSES.values()]
    share = 1 - counted["station"] / counted["service"] if counted["service"] else None
    return {f"{name}_hours": counted[name] / 60 for name in names} | {"availability": share}


def agrees(row, expected):
    shared = row.keys() & expected.keys()
    assert len(shared) >= 5
    for key in shared:
        assert row[key] == pytest.approx(expected[key], abs=1e-7), key


@pytest.mark.parametrize(
    ("first", "last"), [(0, MINUTES), (-3000, 2000), (1234, 1300), (2500, 5000), (4000, 99_000)]
)
def test_every_figure_agrees_with_the_model(lives, first, last):
    asked = scope.period(Network.objects.get(), at(MINUTES), at(first), at(last))
    tally, minutes = Tally(asked), range(max(first, 0), min(last, MINUTES))
    found, every = report(tally), lives.values()
    agrees(found, by_the_minute(every, minutes))
    assert found["unknown_hours"] == max(-first, 0) / 60

    assert len(found["offices"]) == 3
    for row in found["offices"]:
        agrees(row, by_the_minute(every, minutes, int(row["office"].split()[-1])))
    rows = stations(tally, tally.by_station[:])
    assert len(rows) == sum(any(life[minute] for minute in minutes) for life in every)
    for row in rows:
        agrees(row, by_the_minute([lives[int(row["station"].split()[-1])]], minutes))
    assert [row["availability"] for row in rows] == sorted(row["availability"] for row in rows)

    pattern = {"hour": "%Y-%m-%d %H %Z", "day": "%Y-%m-%d"}[found["step"]]
    labels = [at(minute).astimezone(ZONE).strftime(pattern) for minute in minutes]
    steps = [step for step in found["timeline"] if step["on_record"]]
    for step, (_, start, end) in zip(steps, spans(labels), strict=True):
        agrees(step, by_the_minute(every, minutes[start:end]))

    by_fault = Counter(
        state.fault
        for life in every
        for state in (life[minute] for minute in minutes)
        if state and state.loss in (1, 2)
    )
    worst = [(each["fault"], round(each["station_hours"] * 60)) for each in found["causes"]]
    assert [lost for _, lost in worst] == [lost for _, lost in by_fault.most_common(10)]
    assert all(by_fault[fault] == lost for fault, lost in worst)

    runs = [
        (life, planned, start, end)
        for life in every
        for run, start, end in spans([state and state.run for state in life])
        if run and run[0] and start < minutes.stop and end > minutes.start
        for planned in [run[1]]
    ]
    took = [
        (end - start) / 60
        for life, planned, start, end in runs
        if not planned and end <= minutes.stop and ending(life, end) == 1
    ]
    assert found["outage_count"] == len(runs)
    assert found["repair"]["repaired"] == len(took)
    if took:
        told = [found["repair"][f"{name}_hours"] for name in ("median", "mean", "longest")]
        assert told == pytest.approx([median(took), mean(took), max(took)])
    listed = list(queries.every_outage(asked))
    assert len(listed) == found["listed"]
    hours = sum(each["hours"] for each in listed if each["without_warning"])
    assert hours == pytest.approx(found["station_hours"])


def test_a_moment_has_those_that_begin_at_it_and_not_those_that_end(lives):
    changes = [start for life in lives.values() for _, start, _ in spans(life)]
    for minute in changes[::9]:
        asked = scope.asked(Network.objects.get(), at(MINUTES), at=at(minute).isoformat())
        out = {pk for pk, life in lives.items() if life[minute] and life[minute].loss}
        assert {int(each["station"].split()[-1]) for each in queries.every_outage(asked)} == out
        found = report(Tally(asked))
        assert found["station_hours"] == 0
        assert found["availability"] == by_the_minute(lives.values(), [minute])["availability"]


@pytest.mark.parametrize(("first", "last"), [(-900, -1), (-900, 0), (MINUTES + 1, MINUTES + 60)])
def test_a_period_that_is_not_on_record_has_no_availability(lives, first, last):
    found = report(Tally(scope.period(Network.objects.get(), at(MINUTES), at(first), at(last))))
    assert (found["availability"], found["service_hours"], found["listed"]) == (None, 0, 0)


@pytest.mark.parametrize(
    ("first", "last", "unit", "hours"),
    [
        (date(2020, 11, 1), date(2020, 11, 1), "hour", [1] * 25),
        (date(2020, 3, 8), date(2020, 3, 8), "hour", [1] * 23),
        (date(2020, 3, 6), date(2020, 3, 9), "day", [24, 24, 23, 24]),
        # From a Wednesday to a Tuesday; the clocks go back on the last day of its fifth week.
        (date(2020, 9, 30), date(2021, 1, 5), "week", [120, 168, 168, 168, 169, *[168] * 9, 48]),
        (date(2020, 8, 31), date(2021, 3, 31), "month", [24, 720, 744, 721, 744, 744, 672, 743]),
    ],
)
def test_a_timeline_goes_by_the_network_s_clocks(lives, first, last, unit, hours):
    now = datetime(2022, 1, 1, tzinfo=UTC)
    found = report(Tally(scope.period(Network.objects.get(), now, first, last)))
    lengths = [step["end"].timestamp() - step["start"].timestamp() for step in found["timeline"]]
    assert (found["step"], [length / 3600 for length in lengths]) == (unit, hours)


@pytest.mark.parametrize(
    ("typed", "place", "why"),
    [
        ({"at": "2020-11-01 01:30"}, "at", "came twice"),
        ({"first": "2020-03-08 02:30"}, "from", "clocks went forward"),
        ({"at": "2020-11-01"}, "at", "Add the time of day"),
        ({"at": "2030-01-01 00:00"}, "at", "yet to come"),
        ({"at": "2020-11-02 10:00", "last": "2020-11-03"}, "at", "not both"),
        ({"first": "2020-11-03", "last": "2020-11-02"}, "to", "end after it begins"),
        ({"last": "Tuesday"}, "to", "Expected a date"),
        ({"first": "n/a"}, "from", "Expected a da"),
        ({"first": "0001-01-01T00:00+14:00"}, "from", "Expected"),
    ],
)
def test_a_time_that_cannot_be_meant_is_refused(plant, typed, place, why):
    network = plant.add("networks", network="N", time_zone=str(ZONE))
    with pytest.raises(Refusal, match=why) as refusal:
        scope.asked(network, at(MINUTES), **typed)
    assert refusal.value.problems[0].column == place


def test_only_unbroken_service_is_a_hundred_per_cent():
    shown = [percent(each) for each in (1, 1 - 1e-15, 0.9999999, 0.57, 0.5, 0, None)]
    assert shown == ["100%", "99.999%", "99.999%", "57%", "50%", "0%", "unknown"]
