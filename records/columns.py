"""Columns that several kinds of table share."""

from dataclasses import replace

from carw.practice.equipment import Extension
from carw.practice.errors import BadValue
from carw.practice.items import parse_item
from carw.practice.makeup import EXAMPLE, format_makeup, parse_makeup
from carw.practice.numbers import Sector, parse_office_code
from carw.practice.pairs import format_pairs, parse_pairs
from carw.practice.signals import Edition
from carw.practice.steps import JUMPER_OFF
from carw.tables.columns import Column
from carw.tables.degrees import LATITUDES, LONGITUDES, Degrees
from carw.tables.values import Choice, Fact, Name, Number, Parsed, Telephone, Text, YesNo

OFFICE_CODE = Parsed(parse_office_code)
MAKEUP_TEXT = Parsed(lambda text: format_makeup(parse_makeup(text)), blank="")
PERSON = Fact(may_be_a_name=True)
OHMS = Number(0, 100_000, "Ω")
VOLTS = Number(0, 300, "V")
EARTH = Number(-100, 100, "V")
SECONDS = Number(0.1, 600, "s")
EDITIONS = Choice(Edition, {"color": "colour", "civil defense warning": "cdw"})
EXTENSIONS = Choice(
    Extension,
    dict.fromkeys(["no", "0", "alone", "no extension"], "none")
    | dict.fromkeys(["1 indicator", "extension indicator", "one indicator", "ind"], "indicator")
    | dict.fromkeys(["1 ringer", "one ringer", "extension ringer", "bell"], "ringer")
    | dict.fromkeys(["2 ringers", "two bells", "2 bells", "two extension ringers"], "two-ringers"),
)


def flag(
    name: str, help: str, *, default: bool = False, label: str = "", aliases: str = ""
) -> Column:
    return Column(name, YesNo(), help, default=default, label=label, aliases=aliases)


OFFICE = Column(
    "office", OFFICE_CODE, required=True, refers="offices",
    aliases="serving office, central office, co, c.o., wire center, wire centre",
)  # fmt: skip
REMARKS = Column("remarks", Text(2000), aliases="notes, note, comment, comments")
ADDRESS = Column("address", Fact(), aliases="street, street address, location")
LATITUDE = Column(
    "latitude", Degrees(LATITUDES), aliases="lat, lat n, lat s, latitude n, latitude s"
)
LONGITUDE = Column(
    "longitude",
    Degrees(LONGITUDES),
    aliases="lon, lng, long, lon e, lon w, long e, long w, longitude e, longitude w",
)
ITEM = Column(
    "item", Parsed(lambda text: str(parse_item(text))), "Such as CARW BL REC (Restrict 1).",
    required=True, aliases="service, service item, order item",
)  # fmt: skip
CUSTOMER = Column(
    "customer", PERSON, required=True, aliases="subscriber, customer name, name, listed name"
)
SIREN_ON = Column("siren_on", SECONDS, label="Siren seconds on", aliases="seconds on, on, closed")
SIREN_OFF = Column(
    "siren_off", SECONDS, label="Siren seconds off", aliases="seconds off, off, open"
)
MAKEUP = Column(
    "makeup", MAKEUP_TEXT, f"Such as {EXAMPLE}. With a terminal, only what lies beyond it.",
    label="Make-up", aliases="loop makeup, cable makeup, facility makeup",
)  # fmt: skip
LOOP = (
    Column("terminal", Name(), "The cable terminal that feeds the station.", refers="terminals"),
    MAKEUP,
    Column(
        "loop_ohms", OHMS, "A measurement wins over the make-up.", label="Measured loop (Ω)",
        aliases="loop, ohms, loop resistance, loop resistance ohms, resistance, measured loop",
    ),
    flag("estimated", "The make-up comes from a plan, not from cable records."),
)  # fmt: skip
PAIRS = Column(
    "pairs", Parsed(parse_pairs, format_pairs), "At the terminal.", aliases="pair, cable pair"
)
CONCENTRATOR = Column("concentrator", Name(), refers="concentrators")
HEADQUARTERS = Column("headquarters", Name(), refers="headquarters", aliases="hq")

# What an order says of a station, besides its item, customer and office.
DESCRIPTION = (
    Column(
        "sector",
        Choice(Sector, {"fed": "federal", "business": "commercial", "municipal": "local"}),
        "Federal stations take numbers 8000–8999.",
    ),
    ADDRESS,
    Column(
        "exchange",
        Name(),
        "Where the station stands. Blank for its office's own; any other makes it 4BL.",
        refers="exchanges",
    ),
    Column(
        "access", PERSON, "Who directs placement of the set.", label="Access (AC)", aliases="ac"
    ),
    Column(
        "call_number",
        Telephone(),
        "The telephone nearest the set. An order is held until it has one.",
        label="Nearest telephone (RMKS)",
        aliases="rmks, telephone, phone, tel, nearest telephone, telephone number, phone number, "
        "call number (rmks)",
    ),
    Column("extension", EXTENSIONS, default="none", aliases="ext, extensions"),
    flag("cutoff_key", "A non-locking key that silences the bell.", label="Bell cut-off key"),
    Column("mounting", Choice(["desk", "wall"]), default="", aliases="mount"),
    Column("key_holder", PERSON, "Who gets the key to the dial's cover."),
    Column("siren_type", Fact()),
    Column("siren_plate", Fact(), label="Siren name plate", aliases="name plate"),
    Column(
        "siren_amps", Number(0, 5000, "A"), label="Siren full load (A)", aliases="amps, full load"
    ),
    SIREN_ON,
    SIREN_OFF,
    flag("share", "May share a siren line, where the edition allows.", label="Share a line"),
    LATITUDE,
    LONGITUDE,
)


UNIT = Column("unit", Name(), refers="units")
LINE = Column("line", Number(0, 200, whole=True), aliases="line circuit, bl line")
STATION_ALIASES = "number, station number, bl number, bl, private line number"


def _jumper(text: str) -> str:
    if text.casefold() == JUMPER_OFF:
        return JUMPER_OFF
    try:
        return str(LINE.value.read(text))
    except BadValue:
        raise BadValue(f"Expected the line that the jumper runs to, or “{JUMPER_OFF}”.") from None


JUMPER = Column(
    "jumper",
    Parsed(_jumper, blank=""),
    f"Blank where it runs to its own line; else another line's number, or {JUMPER_OFF}.",
    label="Jumper runs to",
)

TROUBLE_PHONE = Column(
    "trouble_phone",
    Telephone(),
    "The toll control office; it is printed on the cards.",
    required=True,
    may_be_blank=True,
    label="Trouble number",
    aliases="phone, telephone",
)
SWITCHROOM_PHONE = Column(
    "switchroom_phone",
    Telephone(),
    "It is printed on orders.",
    required=True,
    may_be_blank=True,
    label="Switch room telephone (C OFC)",
    aliases="c ofc, switchroom, phone, telephone",
)


def optional(column: Column) -> Column:
    return replace(column, required=False)


def blankable(column: Column) -> Column:
    """The column must be there, but a cell may be empty."""
    return replace(column, required=True, may_be_blank=True)
