"""Real times, against a model that goes minute by minute and knows nothing of the simulator."""

from dataclasses import dataclass
from random import Random

import pytest

from orders.desk.operations import troubles
from records.models import Link, Station
from records.outages.models import WITHOUT_WARNING, Outage
from tests.helpers import spread
from tests.record.conftest import minute_of, time

SILENT = dict.fromkeys("1234", "nothing")
LAST = 150  # minutes; the clocks go back at 120
LATECOMER, INSTALLED = 7, 40
# Whom each silences. Link EA to FA runs in cable 7 of TWN.EA.
FAULTS = {
    ("cut", "TWN.MA:TWN.EA"): {3, 4, 5, 6, 7},
    ("cut", "TWN.EA:TWN.FA"): {5, 6, 7},
    ("cable-cut", "TWN.EA/7"): {5, 6, 7},
    ("dead", "TWN.FA"): {5, 6, 7},
    ("rco", "TWN.EA/1"): {3, 4},
    ("open", "4999 dial"): {1, 2, 3, 4, 5, 6, 7},
    ("open", "1"): {1},
    ("open", "5"): {5},
    ("reversed", "3"): {3},
    ("ringer", "6"): {6},
}
WORK = {("link", "TWN.MA:TWN.EA"): {3, 4, 5, 6, 7}, ("unit", "TWN.FA/1"): {5, 6, 7}}


@dataclass
class Truth:
    stations: set
    began: int
    record: object
    entered: int = 0
    ended: int = LAST
    planned: bool = False


class Story:
    """Takes random steps, and keeps what has been said to be true."""

    def __init__(self, town, dice):
        self.town, self.dice, self.truths, self.open = town, dice, [], {}

    def typed(self, minute):
        """As the pages show a time, which tells the two 01:30s apart."""
        return self.town.network.moment(time(minute))

    def step(self, now):
        self.town.at(now)
        key = self.dice.choice([*FAULTS, *WORK, "1", "4", "6"])
        earlier = now - self.dice.choice((0, self.dice.randrange(45)))
        if truth := self.open.get(key):
            self.go_on(key, truth, now, max(earlier, truth.began))
        else:
            self.open[key] = self.begin(key, now, earlier)
            self.truths.append(self.open[key])

    def begin(self, key, now, began):
        if key in WORK:
            return Truth(WORK[key], now, self.town.begin(*key), planned=True)
        said = self.typed(began) if began < now else ""
        if key in FAULTS:
            return Truth(FAULTS[key], began, self.town.fault(*key, began=said), now)
        report = troubles.report(station=key, seen=SILENT, began=said, by=self.town.by)
        return Truth({int(key)}, began, report)

    def go_on(self, key, truth, now, ended):
        if key in FAULTS and self.dice.random() < 0.3:
            truth.began = truth.entered + self.dice.randrange(-30, now - truth.entered)
            self.town.edit(truth.record, began=self.typed(truth.began))
            return
        truth.ended = now if key in WORK else ended
        del self.open[key]
        if key in WORK:
            self.town.restore(truth.record)
        elif key in FAULTS:
            self.town.repair(truth.record, self.typed(ended))
        else:
            pk, by = truth.record.pk, self.town.by
            troubles.clear(trouble=pk, cause="cable pair", ended=self.typed(ended), by=by)

    def expected(self, until):
        """By station and minute: whether it was planned. A failure outweighs planned work."""
        found = {}
        for truth in sorted(self.truths, key=lambda truth: not truth.planned):
            for station in truth.stations:
                first = max(truth.began, INSTALLED if station == LATECOMER else 0)
                for minute in range(first, min(truth.ended, until)):
                    found[station, minute] = truth.planned
        return found


def recorded(until):
    numbers, found = dict(Station.objects.values_list("pk", "number")), {}
    for row in Outage.objects.all():
        assert row.loss in WITHOUT_WARNING
        ended = until if row.ended is None else int(minute_of(row.ended))
        for minute in range(int(minute_of(row.began)), ended):
            assert (numbers[row.station], minute) not in found, "counted twice"
            found[numbers[row.station], minute] = row.planned
    return found


@pytest.mark.parametrize("seed", spread(range(24), 8))
def test_the_record_is_what_has_been_said_to_be_true(town, seed):
    town.terminal(office="TWN.EA")
    town.edit(Link.objects.get(target__code="TWN.FA"), pairs="TWN.EA cable 7 pair 1")
    story = Story(town, Random(seed))
    for now in range(4, LAST, 3):
        if now == INSTALLED:
            town.at(now).station(LATECOMER, office="TWN.FA", line=7)
        story.step(now)
        assert recorded(now) == story.expected(now), now
