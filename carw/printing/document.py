"""A form or report as plain values."""

from collections.abc import Sequence
from datetime import tzinfo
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


class Caution(NamedTuple):
    text: str


class Steps(NamedTuple):
    """Numbered, each with a box to tick."""

    steps: Sequence[str]


class Box(NamedTuple):
    """A labelled space, into which a value is typed. It is printed even if that is empty."""

    label: str
    value: Any
    share: float = 1  # of its row's width


class Boxes(NamedTuple):
    rows: Sequence[Sequence[Box]]
    link: str = ""  # for a QR code beside them


class Beside(NamedTuple):
    """Two short columns."""

    left: Sequence["Block"]
    right: Sequence["Block"]
    share: float = 0.5  # of the left one


Block = Heading | Note | Facts | Table | Picture | Caution | Steps | Boxes | Beside


class Form(NamedTuple):
    """Starts on a new sheet. Title, subject and footer stand on each of its sheets."""

    title: str
    subject: str
    blocks: Sequence[Block]
    footer: str = ""
    cards: Sequence[Any] = ()  # of set_cards.Card, attached on sheets of their own
    zone: tzinfo | None = None  # in which its sheets are stamped with the time of printing
