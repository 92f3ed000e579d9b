"""The columns of an order, and the items that a form offers."""

from dataclasses import replace

from carw.practice import items
from carw.practice.concentrators import parse_box_number
from carw.practice.options import parse_straps
from carw.practice.steps import Action
from carw.tables.columns import Column, Layout
from carw.tables.dates import Date
from carw.tables.values import Choice, Name, Number, Parsed, YesNo
from orders.models.orders import CLOSED
from records import columns as shared
from records.columns import LINE, STATION_ALIASES, UNIT

RESTRICTIONS = {
    items.INDICATOR: ("", " (Restrict 1)", " (Restrict 2)", " (Restrict 1-2)"),
    items.BELL_ONLY: ("", " (Restrict Test)", " (Restrict 1)", " (Restrict 2)", " (Restrict 1-2)"),
}
ITEMS = {
    base + restriction: f"{base}{restriction}: {description}"
    for base, (_, _, description) in items.BASES.items()
    for restriction in RESTRICTIONS.get(base, [""])
}

ACTIONS = Choice(
    Action,
    {
        "install": "new",
        "add": "new",
        "connect": "new",
        "disc": "disconnect",
        "remove": "disconnect",
    },
)

# On a change order a blank leaves the terminal as it is, so there is a word for having none.
NO_TERMINAL = "none"
_TERMINAL, *_LOOP = shared.LOOP

LAYOUT = Layout(
    "orders",
    [
        Column(
            "order", Name(), "The next SO number, if left blank on a form.", required=True,
            may_be_blank=True, label="Order number", aliases="service order, so, s.o.",
        ),
        Column("action", ACTIONS, default="new", aliases="order type"),
        Column(
            "station", Name(), "As given by Commercial. If blank, a set, siren or dial gets the "
            "next free one; a box needs the municipality's.",
            label="Station number", aliases=f"{STATION_ALIASES}, box",
        ),
        shared.blankable(shared.ITEM),
        shared.blankable(shared.CUSTOMER),
        shared.OFFICE,
        *shared.DESCRIPTION,
        replace(_TERMINAL, help=f"{_TERMINAL.help} To leave one, write {NO_TERMINAL}."),
        *_LOOP,
        shared.CONCENTRATOR,
        shared.HEADQUARTERS,
        UNIT,
        LINE,
        replace(shared.PAIRS, help="At the terminal. If blank, Assignment chooses."),
        Column("due", Date(), "Such as 1959-10-31.", aliases="due date, dd"),
        shared.REMARKS,
        Column("closed", Choice(CLOSED), "Loads the order as history only."),
    ],
    has_own=True,
)  # fmt: skip

SIREN_DISCONNECTED = Column(
    "siren_disconnected",
    YesNo(),
    "The installer has confirmed this, before the line was rung.",
    label="The siren is disconnected",
)

# What a posting may say was really wired, where that is not what was assigned.
WIRED = Layout(
    "wired",
    [
        Column("line", Number(0, 200, whole=True), "The line circuit that the jumper runs to."),
        Column("reversed", YesNo(), "Tip and ring are turned over.", label="Pair reversed"),
        Column("options", Parsed(parse_straps), "The straps that are in: N Q, Q, N, W, V or none."),
        shared.SIREN_ON,
        shared.SIREN_OFF,
        Column("long_line", YesNo(), label="Long line circuit"),
        Column("number", Parsed(parse_box_number), label="Number cross-connected"),
        SIREN_DISCONNECTED,
    ],
)
