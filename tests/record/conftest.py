"""A town whose clock the tests move.

TWN.MA ⇄ TWN.EA ⇄ TWN.FA      the dial is at TWN.MA, and each office has two stations: 1 to 6
"""

from datetime import UTC, datetime, timedelta

import pytest

from orders.desk.operations import authorizations
from records.models import Station
from records.outages.models import Outage, stamp
from records.store import saving
from records.store.ledger import Actor
from tests import helpers

# Midnight in Los Angeles. Two hours later, its clocks go back from 02:00 to 01:00.
START = datetime(2020, 11, 1, 7, tzinfo=UTC)
OFFICES = {1: "TWN.MA", 2: "TWN.MA", 3: "TWN.EA", 4: "TWN.EA", 5: "TWN.FA", 6: "TWN.FA"}


def time(minute):
    return START + timedelta(minutes=minute)


def minute_of(stamped):
    return None if stamped is None else (stamped - stamp(START)) / 60_000


class Town(helpers.Plant):
    def __init__(self, monkeypatch):
        self.monkeypatch = monkeypatch
        self.at(0).start()
        self.network = self.edit(self.kind("networks").records().get(), time_zone="US/Pacific")
        self.office("TWN.EA", link_from="TWN.MA")
        self.office("TWN.FA", link_from="TWN.EA")
        for number, office in OFFICES.items():
            self.station(number, office=office, line=number)

    def at(self, minute):
        """Whatever is written next, is written then."""
        self.by = Actor("tester", time(minute))
        self.monkeypatch.setattr(helpers, "BY", self.by)
        return self

    def fault(self, fault, subject, **cells):
        return self.add("faults", fault=fault, subject=subject, **cells)

    def repair(self, fault, ended=None):
        saving.remove(kind=self.kind("faults"), pk=fault.pk, cells={"ended": ended}, by=self.by)

    def begin(self, work, subject):
        asked = authorizations.request(work=work, subject=subject, reason="Splice", by=self.by)
        authorizations.decide(authorization=asked.pk, granted=True, by=self.by)
        authorizations.begin(authorization=asked.pk, by=self.by)
        return asked

    def restore(self, work):
        authorizations.restore(authorization=work.pk, by=self.by)
        work.refresh_from_db()

    def rows(self, number):
        station = Station.objects.get(number=number)
        return list(Outage.objects.filter(station=station.pk).order_by("began"))

    def out(self, number, *fields):
        """A station's stretches: from and until which minute, and these fields."""
        return [
            (minute_of(row.began), minute_of(row.ended), *(getattr(row, name) for name in fields))
            for row in self.rows(number)
        ]


@pytest.fixture
def town(db, monkeypatch):
    return Town(monkeypatch)
