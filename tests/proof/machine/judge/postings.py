"""What work steps do to working plant, followed from the postings alone.

Wiring is a mapping of parts to their cells. A part is the jumper or the options of a station or
box, the timing of a unit, or the stray jumpers on a line.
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
    for line in tables["lines"]:
        if strays := int(line["stray_jumpers"] or 0):
            wiring["strays", _line(tables, line, line["kind"], line["line"])] = strays
    return wiring


def _line(tables, place, kind, number):
    """A line circuit, whatever its equipment is called. `place` has its office and unit."""
    if kind == "box":
        home = row_of(tables, "concentrators", concentrator=place["unit"])
    else:
        home = row_of(tables, "units", office=place["office"], unit=place["unit"])
    return kind, home["id"], int(number)


def _is_equipped(tables, kind, home, number):
    row = row_of(tables, "concentrators" if kind == "box" else "units", id=home)
    if row and kind == "box":
        return number < 10 * int(row["line_groups"])
    return bool(row) and number <= int(row["lines" if kind == "BL" else "siren_lines"])


def _stray_line(tables, order, wired):
    """The line that a new jumper loads: a siren's always, another only if it is not its own."""
    kind, assigned, station = kind_of(order), order["assignment"], station_of(tables, order)
    if assigned["line"] is None:
        return None
    place = {"office": order["office"], "unit": assigned["unit"]}
    line = _line(tables, place, kind, wired.get("line", assigned["line"]))
    own = [_line(tables, place, kind, assigned["line"])]
    if station and station["line"]:
        place = {
            "office": station["office"],
            "unit": station.get("unit") or station["concentrator"],
        }
        own.append(_line(tables, place, kind_of(station), station["line"]))
    return line if kind == "BS" or line not in own else None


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


class Postings:
    """Each method takes the tables from before a step, and brings `wiring` up to date."""

    def __init__(self):
        self.wiring = {}
        self._posted = {}  # order -> step -> the cells of its latest posting
        self._duties = {}  # part -> Duty
        self._strays = {}  # order -> Duty, with the part that counts its jumper as the value

    def corrected(self, before, after):
        """Edits and loads say what the wiring is. A station moved off its line has no way back."""
        self.wiring = wiring_of(after)
        places = _places(after)
        for station, place in _places(before).items():
            if places.get(station) != place:
                self._forget(station)
        for order, duty in list(self._strays.items()):
            if not _is_equipped(after, *duty.value[1]):
                del self._strays[order]

    def given_up(self, tables, order):
        self._posted.pop(order["id"], None)
        for duties in (self._duties, self._strays):
            for key, duty in duties.items():
                if duty.order == order["id"]:
                    duties[key] = duty._replace(due=True)

    def posted(self, tables, order, step, wired):
        if step == "restore":
            self._restore(tables, order)
        elif step == "jumper" and order["action"] == "disconnect":
            part = (step, order["station_id"])
            self._put(order, part, self.wiring[part] | {"jumper": "off"})
        elif step in COLUMNS:
            self._wire(tables, order, step, wired)

    def _wire(self, tables, order, step, wired):
        cells = self._posted.setdefault(order["id"], {})[step] = _cells(order, step, wired)
        if step == "jumper":
            self._take_stray_off(order)
        if _keeps_line(tables, order):
            self._put(order, (step, order["station_id"]), cells)
        elif step == "jumper" and (line := _stray_line(tables, order, wired)):
            part = ("strays", line)
            self._strays[order["id"]] = Duty(order["id"], part)
            self.wiring[part] = self.wiring.get(part, 0) + 1
        if step == "options" and timing_of(order):
            self._put(order, ("timing", _unit_id(tables, order)), timing_of(order | wired))

    def _put(self, order, part, value):
        """The latest order to post on a part owns the way back to how it first was."""
        earlier = self._duties.pop(part, None)
        first = earlier.value if earlier else self.wiring[part]
        self.wiring[part] = value
        if value != first:
            self._duties[part] = Duty(order["id"], first)

    def _take_stray_off(self, order):
        duty = self._strays.pop(order["id"], None)
        if duty and (left := self.wiring.pop(duty.value, 0) - 1) > 0:
            self.wiring[duty.value] = left

    def _restore(self, tables, order):
        if order["id"] in self._strays and self._strays[order["id"]].due:
            self._take_stray_off(order)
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
        self._take_stray_off(order)
        self._forget(station)
        for step in COLUMNS:
            if order["action"] == "disconnect":
                del self.wiring[step, station]
            elif step in to_do or not _keeps_line(tables, order):
                self.wiring[step, station] = posted.get(step) or _cells(order, step, {})
        if "options" in to_do and timing_of(order):
            part = ("timing", _unit_id(tables, order))
            self.wiring[part] = timing_of(order)
            self._duties.pop(part, None)
        for part, duty in list(self._duties.items()):
            if duty.order == order["id"] and not duty.due:
                del self._duties[part]
