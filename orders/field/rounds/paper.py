"""The calling list: on paper, and as a blank table of results."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import groupby
from typing import Any

from carw.practice import craft
from carw.practice.wording import count
from carw.printing.document import Block, Form, Heading, Note, Steps, Table
from carw.tables.writing import Grid
from orders.field.rounds import queries
from orders.field.rounds.results import FOR_THE_CALLER, SIGNAL_COLUMNS, State
from records.models import Network, Office
from records.store import clock

HOW_TO_FILL_IN = (
    "Under each signal write the lamp that lit; bell, if it rang with no lamp; lamp, if one lit "
    "with no bell; cadence, if it rang out of time; or nothing. Leave a signal blank if it was not "
    "tried. If nobody answers, write no answer."
)


def round_list(network: Network, now: datetime, office: Office | None = None) -> list[Form]:
    """Each office begins a sheet of its own, for its own switchman."""
    stations = queries.to_call(network, now, office).iterator(2000)
    return [
        _form(home, list(some), f"Those of {network} that are due, in the order of the bay")
        for home, some in groupby(stations, lambda station: station.office)
    ]


def calling_list(office: Office, now: datetime) -> Form:
    return _form(office, list(queries.calling_list(office, now)), "Least recently tested first")


def _form(office: Office, stations: list[Any], order: str) -> Form:
    rows = [
        [
            f"{each}\n{queries.line_of(each)}",
            f"{each.customer}\n{each.call_number or 'no telephone on record'}",
            _last_tested(each),
            queries.expected_in_words(each),
            *[""] * 6,
        ]
        for each in stations
    ]
    header = [
        "Station and line",
        "Call",
        "Last tested",
        "Should get",
        *"1234",
        "Day, time",
        "Initials",
    ]
    blocks: list[Block] = [
        Heading("For each station"),
        Steps(craft.routine_test()),
        Note(HOW_TO_FILL_IN),
        Table(header, rows, [4.2, 5, 2.3, 3.4, 1.4, 1.4, 1.4, 1.4, 2.6, 1.5]),
    ]
    return Form(
        f"Routine station tests: {office}", f"{count(len(rows), 'station')}. {order}", blocks
    )


def _last_tested(member: Any) -> str:
    day = str(clock.local(member.last_tested, member).date()) if member.last_tested else "never"
    if member.state == State.CALL_AGAIN:
        return f"{day}\ncall again"
    return f"{day}\noverdue" if member.overdue else day


def blank_results(stations: Iterable[Any]) -> Grid:
    """`carw load` reads it back once it is filled in."""
    to_fill_in = [*SIGNAL_COLUMNS.values(), "at", "initials", "remarks"]

    def rows() -> Iterator[list[Any]]:
        for each in stations:
            about = [each.customer, each.call_number, queries.line_of(each)]
            yield [str(each), *about, queries.expected_in_words(each), *[""] * len(to_fill_in)]

    return Grid("results", ["station", *FOR_THE_CALLER, *to_fill_in], rows())
