"""A warning network: where each dial's pulses go, and who is warned by them."""

from typing import NamedTuple

from tests.proof.machine.judge.bay import NOTHING, Bay, dial_works
from tests.proof.machine.judge.outside import has_a_bad_pair
from tests.proof.machine.judge.tables import Ruling, faults_on, figure, kind_of, rows_of, yes

MILES = {"pair": 15, "side": 50, "phantom": 100}
RELAY_OHMS = {"S": 2000, "T": 1200}


class Arrival(NamedTuple):
    link: dict | None
    mutilated: bool  # a lost pulse and an added one do not make up for each other


def link_name(link):
    ends = [link["from"], link["to"]]
    if link["type"] == "two-way":
        ends.sort()
    return f"{ends[0]}:{ends[1]}#{link['circuit']}"


def _facility(link, edition):
    return "pair" if (link["facility"], edition) == ("long-pair", "1959") else link["facility"]


def in_range(link, edition):
    facility = _facility(link, edition)
    if facility == "telegraph":
        return edition == "cdw"
    if facility == "long-pair":  # no rule gives it a range
        return True
    if facility == "pair" and figure(link["ohms"], 0) > 1500:
        return False
    return figure(link["miles"], 0) <= MILES[facility]


class Network:
    def __init__(self, tables, row):
        self.tables, self.edition = tables, row["edition"]
        offices = rows_of(tables, "offices", network=row["network"])
        self.bays = {office["office"]: Bay(tables, office) for office in offices}
        stations = [each for each in tables["stations"] if each["office"] in self.bays]
        self.sets = {each["id"]: each for each in stations if kind_of(each) != "dial"}
        self.dials = [each for each in stations if kind_of(each) == "dial"]
        self.dials.sort(key=lambda dial: (dial["item"].endswith("ALT"), dial["station"]))
        self.live_links = [
            link
            for link in tables["links"]
            if link["from"] in self.bays
            if not yes(link["standby"]) or "patch" in faults_on(tables, link_name(link))
        ]

    def ruling(self):
        by_dial = [self._dialled(dial) for dial in self.dials] or [
            dict.fromkeys(self.sets, NOTHING)
        ]
        failed = {
            station for got in by_dial for station in self.sets if not got[station].as_ordered
        }
        unwarned = frozenset(station for station, got in by_dial[0].items() if not got.warned)
        links_hold = all(in_range(link, self.edition) for link in self.live_links)
        dials_work = all(dial_works(self.tables, dial) for dial in self.dials)
        passed = links_hold and dials_work and not failed
        return Ruling(set(self.sets), failed, "pass" if passed else "fail", unwarned)

    def _dialled(self, dial):
        got = dict.fromkeys(self.sets, NOTHING)
        for code, arrival in self.route(dial).items():
            bay = self.bays[code]
            ringing = [
                unit for unit in bay.in_service() if _counts_rightly(self.edition, unit, arrival)
            ]
            for unit in ringing:
                got |= unit.ring()
            if bay.overloaded(ringing):
                for station, row in self.sets.items():
                    if row["office"] == code and kind_of(row) == "BL":
                        got[station] = got[station]._replace(as_ordered=False)
        return got

    def route(self, dial):
        """Pulses come by the fewest links; among equals, by the link that is listed first."""
        if not dial_works(self.tables, dial) or self.bays[dial["office"]].dead:
            return {}
        route = {dial["office"]: Arrival(None, False)}
        reached = [dial["office"]]
        for near in reached:
            for link in self.live_links:
                far = _far_end(link, near)
                if not far or far in route or self.bays[far].dead:
                    continue
                faults = faults_on(self.tables, link_name(link))
                is_cut = "cut" in faults or has_a_bad_pair(self.tables, link)
                if not is_cut and in_range(link, self.edition):
                    mutilates = "lost-pulse" in faults or "added-pulse" in faults
                    route[far] = Arrival(link, route[near].mutilated or mutilates)
                    reached.append(far)
        return route


def _far_end(link, near):
    if link["from"] == near:
        return link["to"]
    return link["from"] if link["to"] == near and link["type"] == "two-way" else None


def _counts_rightly(edition, unit, arrival):
    link = arrival.link
    on_own_relay = link and link["type"] == "one-way" and _facility(link, edition) == "pair"
    if on_own_relay and figure(link["ohms"], 0) > RELAY_OHMS[unit.row["relay_option"]]:
        return False
    return not arrival.mutilated
