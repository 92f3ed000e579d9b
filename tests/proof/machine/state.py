"""The plant between two steps, and a step with the plant on both sides of it."""

from functools import cached_property, partial
from typing import NamedTuple

from carw.simulation.checks.service import Shortfall
from orders.desk.models import Authorization
from tests.proof.machine import parts, record
from tests.proof.machine.judge.tables import kind_of, name_of, rows_of
from tests.proof.machine.reading import stored_rows, undone
from tests.proof.machine.runs import runs

NO_DIAL = None  # a box has none, and a network may have none


class Service(NamedTuple):
    """What full runs find of one station."""

    ordered: frozenset
    by_dial: dict  # the id of every dial of its network, the primary first -> a Shortfall

    @property
    def from_primary(self):
        return next(iter(self.by_dial.values()))


class State:
    """All is read at once, as the next step changes the database."""

    def __init__(self, export, memory):
        self.tables, self.files = export
        self.parts = parts.read(memory)
        self.outages = memory.recall("outages", record.read)
        self.rows = stored_rows()
        self.in_force = rows_of(self.tables, "authorizations", state="in force")
        self.runs = self.runs_without_work = memory.recall("runs", runs)
        if self.in_force:
            self.runs_without_work = memory.recall("lifted", partial(runs, without_work=True))
        patches = [work["id"] for work in self.in_force if work["work"] == "patch"]
        self.runs_patched = self.runs if patches else self.runs_without_work
        if 0 < len(patches) < len(self.in_force):
            with undone():
                others = Authorization.objects.filter(state="in force").exclude(pk__in=patches)
                others.update(state="granted")
                self.runs_patched = memory.recall("runs", runs)

    @cached_property
    def stations(self):
        """By id: the row of each working set, dial and box."""
        return {row["id"]: row for row in self.tables["stations"] + self.tables["boxes"]}

    @cached_property
    def names(self):
        return {station: name_of(row) for station, row in self.stations.items()}

    @cached_property
    def ids(self):
        return {name: station for station, name in self.names.items()}

    @cached_property
    def listed(self):
        """The ids of the stations that a run lists: all but dials and boxes on direct lines."""
        return set(self.service)

    @cached_property
    def ok(self):
        """The ids of the stations that their runs find as ordered."""
        return {self.ids[name] for run in self.runs.values() for name, ok in run.ok.items() if ok}

    @cached_property
    def service(self):
        return self.service_in(self.runs)

    @cached_property
    def service_without_work(self):
        return self.service_in(self.runs_without_work)

    @cached_property
    def service_patched(self):
        return self.service_in(self.runs_patched)

    @cached_property
    def unwarned(self):
        """The sets that the primary dial would not warn, or that have failed in the field."""
        return {
            station
            for station, service in self.service.items()
            if kind_of(self.stations[station]) != "box"
            if service.from_primary.missed or service.from_primary.reported
        }

    def service_in(self, found):
        service = {}
        for (table, name), run in found.items():
            dials = self.dials_of(name) if table == "networks" else {}
            for outcome in run.report.stations:
                shortfalls = run.report.shortfalls.get(outcome.station)
                by_dial = {
                    dial: shortfalls[dial_name] if shortfalls else Shortfall()
                    for dial_name, dial in (dials or {"": NO_DIAL}).items()
                }
                service[self.ids[outcome.station]] = Service(frozenset(outcome.expected), by_dial)
        return service

    def dials_of(self, network):
        """Their ids by name, the primary first."""
        codes = {office["office"] for office in rows_of(self.tables, "offices", network=network)}
        dials = [
            row
            for row in self.tables["stations"]
            if row["office"] in codes and kind_of(row) == "dial"
        ]
        dials.sort(key=lambda dial: (dial["item"].endswith("ALT"), dial["station"]))
        return {dial["station"]: dial["id"] for dial in dials}

    def causes(self, station):
        return {cause for run in self.runs.values() for cause in run.causes(self.names[station])}

    def ids_in(self, table):
        return {row["id"] for row in self.tables[table]}

    def named(self, ids):
        return {self.names.get(station, station) for station in ids}


class Transition(NamedTuple):
    """A step that went through."""

    step: object
    said: object  # see steps.Said
    before: State
    after: State
    impact: object
    refused_as_strict: bool
    twin: object  # see laws.work.Twin
    walk: object  # for a law that must ask the product more

    @property
    def built(self):
        """The plant orders that it completed, as they were before."""
        completed = rows_of(self.after.tables, "plant_work", status="completed")
        names = {order["order"] for order in completed}
        were_open = rows_of(self.before.tables, "plant_work", status="open")
        return [order for order in were_open if order["order"] in names]
