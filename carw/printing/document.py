"""A form or report as plain values. Pages show the same blocks that are printed."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Heading(NamedTuple):
    text: str


class Note(NamedTuple):
    text: str
    strong: bool = False


class Facts(NamedTuple):
    """Labels and values. One whose value is empty is left out."""

    pairs: Sequence[tuple[str, Any]]


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    widths: Sequence[float]  # in proportion


class Picture(NamedTuple):
    drawing: Any  # of reportlab.graphics


Block = Heading | Note | Facts | Table | Picture


class Form(NamedTuple):
    """Starts on a new sheet. Title, subject and footer stand on each of its sheets."""

    title: str
    subject: str
    blocks: Sequence[Block]
    footer: str = ""
    cards: Sequence[Any] = ()  # of set_cards.Card, attached on sheets of their own
