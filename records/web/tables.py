"""The columns of a list, and its rows as a page shows them."""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from html import escape
from typing import Any, NamedTuple

from django.db.models import Func
from django.utils.html import format_html
from django.utils.safestring import SafeString

from carw.tables.writing import cell_text
from records.store import clock
from records.web.tags import dated, named, state

Term = str | Func


class Col(NamedTuple):
    """`value` is a dotted path or a function of the record. The first column links to it."""

    title: str
    value: str | Callable[[Any], Any]
    order_by: Term | Sequence[Term] = ()
    is_state: bool = False
    is_name: bool = False  # on a phone, state and name lead the row

    def of(self, record: Any) -> Any:
        """As it is exported. A time is in the zone of the row's own network."""
        value = self._as_stored(record)
        if isinstance(value, datetime):
            # As text, since one instant in two zones is equal, and the writer remembers its cells.
            return cell_text(clock.local(value, record))
        return value

    def _as_stored(self, record: Any) -> Any:
        if callable(self.value):
            return self.value(record)
        for name in self.value.split("."):
            record = None if record is None else getattr(record, name)
        return record

    def cell(self, record: Any, *, first: bool) -> str:
        value = self._as_stored(record)
        if first and hasattr(record, "get_absolute_url"):
            return format_html('<a href="{}">{}</a>', record.get_absolute_url(), str(value))
        if isinstance(value, datetime):
            return dated(value, record)
        return state(value) if self.is_state and value else named(value)

    def ordering(self, *, descending: bool) -> list[Any]:
        terms = [self.order_by] if isinstance(self.order_by, str | Func) else self.order_by
        if not descending:
            return list(terms)
        return [f"-{term}" if isinstance(term, str) else term.desc() for term in terms]


class Head(NamedTuple):
    title: str
    sort: str = ""  # what to ask for, to sort by it
    order: str = ""  # ascending or descending, where the list is sorted by it


class Row(NamedTuple):
    pk: int
    name: str
    status: str
    cells: str  # as HTML, which a template is slow to make


class Table(NamedTuple):
    heads: list[Head]
    rows: list[Row]


def table_of(records: Iterable[Any], columns: Sequence[Col]) -> Table:
    openings = [
        format_html('<td class="{}" data-title="{}">', _look(col, first=not n), col.title)
        for n, col in enumerate(columns)
    ]
    rows = []
    for record in records:
        cells = (col.cell(record, first=not n) for n, col in enumerate(columns))
        html = "".join(
            f"{td}{_as_html(cell)}</td>" for td, cell in zip(openings, cells, strict=True)
        )
        name, status = str(columns[0].of(record)), getattr(record, "status", "")
        rows.append(Row(record.pk, name, status, SafeString(html)))
    return Table([Head(col.title) for col in columns], rows)


def _as_html(text: str) -> str:
    """As conditional_escape, which takes several times as long."""
    return text if isinstance(text, SafeString) else escape(text)


def _look(col: Col, *, first: bool) -> str:
    if col.is_state:
        return "stage"
    if col.is_name:
        return "name"
    return "key" if first else ""
