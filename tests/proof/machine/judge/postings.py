"""What work steps do to working plant, followed from the postings alone.

Wiring is a mapping of parts to their cells. A part is the jumper or the options of a station or
box, or the timing of a unit. Stray jumpers are left to the laws.
"""

from typing import NamedTuple

from tests.proof.machine.judge.tables import kind_of, row_of, timing_of

COLUMNS = {"jumper": ("jumper", "reversed"), "options": ("options", "long_line", "cross_connected")}


class Duty(NamedTuple):
    """The way back for a part. It falls due when its order is given up."""

    order: int
    value: object
    due: bool = False


def wiring_of(tables):
    wiring = {}
    for station in tables["stations"] + tables["boxes"]:
        for step, columns in COLUMNS.items():
            wiring[step, station["id"]] = {c: station[c] for c in columns if c in station}
    for unit in tables["units"]:
        wiring["timing", unit["id"]] = timing_of(unit)
    return wiring


def station_of(tables, order):
    """The working station or box that an order concerns."""
    wanted = order["station_id"]
    return row_of(tables, "stations", id=wanted) or row_of(tables, "boxes", id=wanted)


def _places(tables):
    """By station: the line circuit that it works on, whatever its equipment is called."""
    places = {box["id"]: box["line"] for box in tables["boxes"]}
    for station in tables["stations"]:
        unit = row_of(tables, "units", office=station["office"], unit=station["unit"])
        places[station["id"]] = unit and (unit["id"], kind_of(station), station["line"])
    return places


def _keeps_line(tables, order):
    station, assignment = station_of(tables, order), order["assignment"]
    if not station or (station["office"], kind_of(station)) != (order["office"], kind_of(order)):
        return False
    if assignment["line"] is None:
        return True
    home = station.get("unit") or station["concentrator"]
    return (home, int(station["line"])) == (assignment["unit"], assignment["line"])


def _unit_id(tables, order):
    return row_of(tables, "units", office=order["office"], unit=order["assignment"]["unit"])["id"]


def _cells(order, step, wired):
    """What a posting says. Where it says nothing, the work was done as assigned."""
    assignment, is_box = order["assignment"], kind_of(order) in ("box", "direct")
    if step == "jumper":
        line = wired.get("line", assignment["line"])
        cells = {"jumper": "" if line == assignment["line"] else str(line)}
        return cells if is_box else cells | {"reversed": wired.get("reversed", "no")}
    if not is_box:
        straps = wired.get("options", " ".join(assignment["options"]))
        return {"options": "" if straps == "none" else straps}
    sends = wired.get("number", order["station"])
    return {
        "long_line": wired.get("long_line", "yes" if assignment["options"] else "no"),
        "cross_connected": "" if sends == order["station"] else sends,
    }


def _takes_working_jumper_off(order, step):
    """Once a move is completed, its old jumper is no longer the station's."""
    if step == "take-down":
        return order["status"] == "assigned"
    return step == "jumper" and order["action"] == "disconnect"


class Postings:
    """Each method takes the tables from before a step, and brings `wiring` up to date."""

    def __init__(self):
        self.wiring = {}
        self._posted = {}  # order -> step -> the cells of its latest posting
        self._duties = {}  # part -> Duty

    def corrected(self, before, after):
        """Edits and loads say what the wiring is. A station moved off its line has no way back."""
        self.wiring = wiring_of(after)
        places = _places(after)
        for station, place in _places(before).items():
            if places.get(station) != place:
                self._forget(station)

    def built(self, before, after, order):
        """Of all that a plant order may state, only a unit's timing is wiring."""
        if order["part"] != "unit":
            return
        unit = row_of(after if order["action"] == "add" else before, "units", **order["names"])
        part, stated = ("timing", unit["id"]), order["stated"]
        if order["action"] == "remove":
            del self.wiring[part]
        elif "siren_on" in stated:
            self.wiring[part] = timing_of(stated)
        elif order["action"] == "add" or stated.get("siren_lines") == "0":
            self.wiring[part] = None

    def given_up(self, tables, order):
        self._posted.pop(order["id"], None)
        for part, duty in self._duties.items():
            if duty.order == order["id"]:
                self._duties[part] = duty._replace(due=True)

    def posted(self, tables, order, step, wired):
        if step == "restore":
            self._restore(tables, order)
        elif _takes_working_jumper_off(order, step):
            part = ("jumper", order["station_id"])
            self._put(order, part, self.wiring[part] | {"jumper": "off"})
        elif step in COLUMNS:
            self._wire(tables, order, step, wired)

    def _wire(self, tables, order, step, wired):
        cells = self._posted.setdefault(order["id"], {})[step] = _cells(order, step, wired)
        if _keeps_line(tables, order):
            self._put(order, (step, order["station_id"]), cells)
        if step == "options" and timing_of(order):
            self._put(order, ("timing", _unit_id(tables, order)), timing_of(order | wired))

    def _put(self, order, part, value):
        """The latest order to post on a part owns the way back to how it first was."""
        earlier = self._duties.pop(part, None)
        first = earlier.value if earlier else self.wiring[part]
        self.wiring[part] = value
        if value != first:
            self._duties[part] = Duty(order["id"], first)

    def _restore(self, tables, order):
        for part, duty in list(self._duties.items()):
            if duty.order != order["id"] or not duty.due:
                continue
            del self._duties[part]
            unit = row_of(tables, "units", id=part[1]) if part[0] == "timing" else None
            if part in self.wiring and not (unit and unit["siren_lines"] == "0"):
                self.wiring[part] = duty.value

    def _forget(self, station):
        for step in COLUMNS:
            self._duties.pop((step, station), None)

    def completed(self, tables, order):
        """Steps that were still to do are done as assigned; a kept line has the rest already."""
        station, posted = order["station_id"], self._posted.pop(order["id"], {})
        to_do = set(order["assignment"]["steps"]) - posted.keys()
        self._forget(station)
        for step in COLUMNS:
            if order["action"] == "disconnect":
                del self.wiring[step, station]
            elif step in to_do or not _keeps_line(tables, order):
                self.wiring[step, station] = posted.get(step) or _cells(order, step, {})
        if timing_of(order) and order["action"] != "disconnect":
            part = ("timing", _unit_id(tables, order))
            if "options" in to_do:
                self.wiring[part] = timing_of(order)
            self._duties.pop(part, None)  # the siren relies on the timing as it now is
        for part, duty in list(self._duties.items()):
            if duty.order == order["id"] and not duty.due:
                del self._duties[part]
