"""The alarms of the offices."""

from collections import defaultdict
from functools import partial

from carw.practice.backbone import ISOLATE_SECONDS, ONE_WAY_ALARM_SECONDS
from carw.practice.equipment import Kind
from carw.simulation.clock import Clock, ms
from carw.simulation.warning.routes import dial_works, trace
from carw.simulation.warning.snapshot import Link, Plant

MEANINGS = {
    "major": "Major alarm: a pulse came in",
    "dial": "Control point alarm: the dial was used, or its loop is open",
    "isolated": "A two-way link is broken, and its repeater has isolated it",
    "loop": "The incoming one-way loop is open",
    "siren-line": "The d-c test finds a siren line open, shorted or grounded",
    "resistance-lamp": "A resistance lamp lights: a line is shorted or grounded",
    "fuse": "Fuse alarm: the ringing supply is overloaded or the office has lost power",
}


class Alarms:
    """An alarm stays in until it is released by hand, and returns while its trouble stands."""

    def __init__(self, clock: Clock, plant: Plant) -> None:
        self.clock, self.plant = clock, plant
        self.standing: dict[str, set[str]] = defaultdict(set)
        self.cut: dict[str, tuple[Link, int]] = {}  # with the time of the break
        for link in plant.links:
            if link.cut:
                self.break_link(link)
        for code in plant.offices:
            self._test_office(code)

    def bring_in(self, office: str, alarm: str) -> None:
        if alarm not in self.standing[office]:
            self.standing[office].add(alarm)
            self.clock.log(office, "alarms", sorted(self.standing[office]))

    def release(self, office: str) -> None:
        self.standing[office].clear()
        self.clock.log(office, "alarms", [])
        self._test_office(office)
        for link, _ in list(self.cut.values()):
            self._test_link(link)

    def break_link(self, link: Link) -> None:
        if link.name not in self.cut:
            self.cut[link.name] = (link, self.clock.now)
            self.clock.log(link.name, "cut", True)
            self.clock.after(self._delay(link), lambda: self._test_link(link))

    def mend_link(self, link: Link) -> None:
        if not link.cut and link.name in self.cut:
            del self.cut[link.name]
            self.clock.log(link.name, "cut", False)

    @staticmethod
    def _delay(link: Link) -> int:
        return ms(ISOLATE_SECONDS) + 1 if link.two_way else ms(ONE_WAY_ALARM_SECONDS)

    def _test_link(self, link: Link) -> None:
        if link.name in self.cut and self.clock.now - self.cut[link.name][1] >= self._delay(link):
            self._line_trouble(link)

    def _line_trouble(self, link: Link) -> None:
        if link.standby:
            return
        if link.two_way:
            alarmed, alarm = [link.source, link.target], "isolated"
        else:
            # One-way circuits repeat the open, where a two-way repeater would isolate it.
            one_way = tuple(other for other in self.plant.links if not other.two_way)
            alarmed, alarm = list(trace(self.plant._replace(links=one_way), link.target)), "loop"
        for office in alarmed:
            if not self.plant.offices[office].dead:
                self.bring_in(office, alarm)

    def _test_office(self, code: str) -> None:
        office = self.plant.offices[code]
        if office.dead:
            self.bring_in(code, "fuse")
            for link in self.plant.links:
                if code == link.source or (link.two_way and code == link.target):
                    self.clock.after(self._delay(link), partial(self._line_trouble, link))
            return
        if not all(map(dial_works, office.dials)):
            self.bring_in(code, "dial")
        for unit in office.units:
            if unit.dc_test_lines and any(
                (set_.defect or set_.jumper_off)
                and set_.kind == Kind.BS
                and set_.line <= unit.dc_test_lines
                for set_ in unit.sets
            ):
                self.bring_in(code, "siren-line")
