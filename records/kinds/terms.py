"""Reading what a row says of a station and its loop. Orders and working stations share this."""

from carw.practice.blanks import has_figures
from carw.practice.equipment import BOXES, Apparatus, Extension, Kind
from carw.practice.items import parse_item
from carw.practice.numbers import StationNumber, sector_for
from carw.practice.spelling import stored_words
from carw.tables.rows import Row
from carw.tables.writing import cell_text
from records import columns as shared
from records.kinds.offices import EXCHANGES
from records.kinds.outside import TERMINALS
from records.models import Office
from records.models.stations import Terms
from records.store.batch import Batch, RowError, blame
from records.store.kinds import Values, read_own

_PLAIN = [c for c in (shared.CUSTOMER, *shared.DESCRIPTION) if c.name not in ("sector", "exchange")]
_BY_NAME = {column.name: column for column in _PLAIN}
# The terms that bear on no line circuit, so that they can be corrected at any stage.
DESCRIPTIVE = frozenset([
    "customer", "address", "access", "call_number", "key_holder", "mounting", "cutoff_key",
    "siren_type", "siren_plate", "siren_amps", "latitude", "longitude", "own", "words",
])  # fmt: skip


def read_terms(
    batch: Batch, values: Values, office: Office, number: int | None, standing: Values
) -> Values:
    """The terms that a row gives. Where it lacks a column, `standing` holds, else the default."""
    terms = {"office": office, "number": number, "item": values.get("item") or standing["item"]}
    for column in _PLAIN:
        value = values[column.name] if column.name in values else standing.get(column.name)
        terms[column.name] = column.empty if value is None else value
    item = parse_item(terms["item"])
    if standing and standing["item"] != terms["item"]:
        # What was said of the earlier apparatus goes with it.
        for term in _lost_between(standing["item"], terms["item"]):
            if terms[term] == standing[term]:
                terms[term] = _BY_NAME[term].empty
    terms["own"] = read_own(values, standing.get("own"))
    terms["words"] = words_of(terms)
    with blame("sector"):
        terms["sector"] = sector_for(number, values.get("sector", standing.get("sector")))
    if name := values.get("exchange"):
        terms["exchange"] = batch.find(EXCHANGES, "exchange", name)
    else:
        kept = "exchange" not in values and standing.get("office") == office
        terms["exchange"] = standing["exchange"] if kept else office.exchange

    if terms["extension"] != Extension.NONE and item.kind != Kind.BL:
        raise RowError("extension", f"{item} takes no extension; only BL and bell-only sets do.")
    if item.apparatus != Apparatus.RELAY:
        terms["siren_on"] = terms["siren_off"] = None
    if (terms["latitude"] is None) != (terms["longitude"] is None):
        raise RowError("latitude", "Give both latitude and longitude, or neither.")
    return terms


def _lost_between(old_item: str, new_item: str) -> list[str]:
    """The terms that the old item has, and the new one has not."""
    never_had = parse_item(old_item).foreign_terms
    return [name for name in parse_item(new_item).foreign_terms if name not in never_had]


def with_exchange_implied(cells: Values, terms: Terms) -> Values:
    """An exchange that is just the office's own is left blank, so that it follows the office."""
    if "exchange" in cells and not terms.is_in_another_exchange:
        return cells | {"exchange": None}
    return cells


def words_of(terms: Values) -> str:
    own_values = sorted((terms["own"] or {}).values())
    naming = [terms["customer"], terms["address"], terms["call_number"], *own_values]
    return stored_words(naming, terms["access"])


def note_side_effects(batch: Batch, row: Row, before: Terms, terms: Terms) -> None:
    """Tell what follows from another item or office, which the row itself may not show."""
    lost = [_BY_NAME[name] for name in _lost_between(before.item, terms.item)]
    gone = [
        f"{column.title} ({cell_text(getattr(before, column.name))})"
        for column in lost
        if getattr(terms, column.name) == column.empty != getattr(before, column.name)
    ]
    if gone:
        batch.notice(row, f"{terms.item} has no use for these, so they go: {'; '.join(gone)}.")
    if terms.ordered.kind in BOXES:
        return
    is_same_exchange = terms.exchange_id == before.exchange_id
    is_rehomed = is_same_exchange and terms.office_id != before.office_id
    # A proposed move, with its estimated loop, states the exchange on purpose.
    is_meant = row.values.get("exchange") and row.values.get("estimated")
    if terms.is_in_another_exchange and is_rehomed and (row.target or row.file or not is_meant):
        batch.notice(
            row,
            f"{terms.station_name} stays in exchange {terms.exchange}, whose trouble number goes "
            f"on its card. If it stands in {terms.office.exchange}, change its exchange.",
        )
    if before.is_in_another_exchange and not is_same_exchange and not row.values.get("exchange"):
        batch.notice(
            row,
            f"{terms.station_name} is now in its office's exchange, {terms.exchange}, whose "
            f"trouble number goes on its card. If it stands in {before.exchange}, say so.",
        )


def terms_in_vain(terms: Terms) -> list[str]:
    """Those that have a value, though the item has no use for them."""
    foreign = terms.ordered.foreign_terms
    return [name for name in foreign if getattr(terms, name) != _BY_NAME[name].empty]


def note_dropped(batch: Batch, row: Row, terms: Terms) -> None:
    """Tell of anything that the row says anew, and that the record will not keep or cannot use."""
    said = {name: value for name, value in row.values.items() if value and name not in row.resent}
    if terms.siren_on is None and "siren_on" in said:
        batch.notice(row, "Only a siren relay set states a timing; this one was not kept.")
    if in_vain := [_BY_NAME[name].title for name in terms_in_vain(terms) if name in said]:
        batch.notice(
            row, f"{terms.item} has no use for these, though they are kept: {'; '.join(in_vain)}."
        )
    if terms.call_number and "call_number" in said and not has_figures(terms.call_number):
        batch.notice(row, f"“{terms.call_number}” is kept as its telephone, but has no figures.")
    typed = str(said.get("station", "")).upper().replace(" ", "").replace("-", "")
    if typed.startswith("4B") and not terms.station_name.startswith("4"):
        batch.notice(
            row, f"This is {terms.station_name}: for 4BL, give the station's own exchange."
        )


def read_loop(batch: Batch, values: Values, office: Office, standing: Values) -> Values:
    loop = {}
    for column in shared.LOOP:
        value = values[column.name] if column.name in values else standing.get(column.name)
        loop[column.name] = column.empty if value is None else value
    terminal = loop["terminal"]
    name = terminal if isinstance(terminal, str) else terminal.name
    return loop | {"terminal": batch.find(TERMINALS, "terminal", name, office) if name else None}


def check_suffix(number: StationNumber, *offices: Office) -> None:
    if number.office and all(number.office != office.code for office in offices):
        raise RowError(
            "station", f"The number names {number.office}, but the office is {offices[0]}."
        )
