"""Working warning stations."""

from django.db.models import Q

from carw.practice.equipment import WARNING_KINDS, Apparatus, Kind
from carw.practice.items import parse_item
from carw.practice.numbers import parse_station_number
from carw.practice.options import check_straps_exist, parse_straps
from carw.tables.columns import Column, Layout
from carw.tables.values import Parsed
from records import columns as shared
from records.columns import LINE, STATION_ALIASES, UNIT
from records.kinds.offices import OFFICES
from records.kinds.on_order import refuse_joining
from records.kinds.taken_in import TakenIn
from records.kinds.terms import check_suffix, note_dropped, read_terms
from records.kinds.units import UNITS
from records.models import Circuit, Office, Station
from records.models.stations import TERMS
from records.store.batch import Batch, Key, RowError, blame
from records.store.kinds import Draft, Values


class Stations(TakenIn):
    kinds = WARNING_KINDS
    known_by = "customer"
    noun = "station"
    about = "A station is a set, siren or control dial on a customer's premises."
    layout = Layout(
        "stations",
        [
            Column(
                "station", Parsed(parse_station_number), "Such as BL-3220.", required=True,
                aliases=STATION_ALIASES,
            ),
            shared.ITEM,
            shared.CUSTOMER,
            shared.OFFICE,
            shared.blankable(UNIT),
            shared.blankable(LINE),
            Column(
                "options", Parsed(lambda text: " ".join(parse_straps(text)), blank=""),
                "The straps as they are wired: N Q, Q, N, W, V or none.", required=True,
                may_be_blank=True, aliases="straps, option, wiring options",
            ),
            shared.flag("reversed", "Tip and ring are turned over.", label="Pair reversed"),
            *shared.LOOP,
            shared.PAIRS,
            *shared.DESCRIPTION,
            shared.JUMPER,
        ],
        has_own=True,
    )  # fmt: skip

    def key_of(self, record: Station) -> Key:
        return (record.numbering_area, record.number, record.kind == Kind.DIAL)

    def key_for(self, batch: Batch, values: Values) -> Key:
        office = batch.find(OFFICES, "office", values["office"])
        is_dial = parse_item(values["item"]).kind == Kind.DIAL
        return (office.numbering_area, values["station"].number, is_dial)

    def narrow(self, key: Key) -> Q:
        return Q(numbering_area=key[0], number=key[1])

    def fields(self, batch: Batch, values: Values, old: Station | None) -> Values:
        office = batch.find(OFFICES, "office", values["office"])
        check_suffix(values["station"], office, *([old.office] if old else []))
        standing = {name: getattr(old, name) for name in TERMS} if old else {}
        terms = read_terms(batch, values, office, values["station"].number, standing)
        item = parse_item(terms["item"])
        if item.apparatus == Apparatus.TELEPHONE:
            raise RowError("item", "Call boxes are loaded from the boxes table.")
        if (terms["siren_on"] is None) != (terms["siren_off"] is None):
            raise RowError("siren_on", "Give both seconds on and seconds off, or neither.")
        check_companion(batch, office, terms["number"], item.kind, old)
        status = old.status if old else "working"
        return terms | {
            "kind": item.kind,
            "status": status,
            "numbering_area": office.numbering_area,
        }

    def wiring(self, batch: Batch, draft: Draft[Station], old: Circuit | None) -> Values:
        station, values = draft.record, draft.row.values
        note_dropped(batch, draft.row, station)
        wiring: Values = {
            "line": None,
            "options": values.get("options") or "",
            "reversed": bool(values.get("reversed", old and old.reversed)),
        }
        if station.kind == Kind.DIAL:
            if values.get("line") is not None or wiring["options"]:
                raise RowError("line", "A dial has no line circuit or straps; leave them blank.")
            return wiring
        for column in ("unit", "line"):
            if values.get(column) is None:
                raise RowError(column, "This needs a value: only a dial has no unit and line.")
        unit = batch.find(UNITS, "unit", values["unit"], station.office)
        line = self.line(batch, unit, station.kind, values["line"])
        with blame("options"):
            check_straps_exist(
                station.kind, unit.type, line.number, tuple(wiring["options"].split())
            )
        return wiring | {"line": line}

    def values(self, record: Station) -> Values:
        line = record.wired.line if record.wired else None
        return super().values(record) | {
            "station": str(record),
            "unit": line.unit if line else None,
        }


def check_companion(
    batch: Batch, office: Office, number: int, kind: str, old: Station | None
) -> None:
    """A dial and a set share a number only where they stand side by side."""
    area = office.numbering_area
    other = batch.index(STATIONS).get((area, number, kind != Kind.DIAL))
    if other == old:  # a set that is corrected to a dial, or the reverse
        other = None
    is_beside = old and STATIONS.key_of(old) == (area, number, kind == Kind.DIAL)
    if other and not is_beside:
        refuse_joining(batch, other.pk, number)
    there = other.office if other else batch.scratch.setdefault((area, number), office)
    if there != office:
        raise RowError(
            "station",
            f"Number {number:04d} is in use at {there}. Only a dial and the set beside it share"
            " one.",
            conflict=True,
        )


STATIONS = Stations()
