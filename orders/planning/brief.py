"""What a plan is asked for: the network, the defaults and the assumptions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from carw.planning.geodesy import Point
from carw.practice import items
from carw.practice.errors import BadValue
from carw.practice.signals import Edition
from carw.tables.columns import Column, Layout
from carw.tables.lists.positions import parse_position
from carw.tables.problems import Problem, Refusal, refusing
from carw.tables.rows import read_row, read_values, refused_blank_words
from carw.tables.values import Number, Text
from orders.planning.planner.centres import Assumptions
from records import columns as shared

# What a list may say of each place, and a default may say of all.
DETAILS = [shared.optional(shared.ITEM)] + [
    column
    for column in shared.DESCRIPTION
    if column.name not in ("address", "exchange", "latitude", "longitude", "share")
]
DEFAULTS = Layout(
    "defaults",
    [
        *DETAILS,
        shared.optional(shared.TROUBLE_PHONE),
        shared.optional(shared.SWITCHROOM_PHONE),
        Column("control_point", Text(), "The customer who gets the dial, if there is none yet."),
    ],
)
MOST_OFFICES = 1000
LIST_NAME = Text(190)
_USUAL = Assumptions()
ASSUMPTIONS = Layout(
    "assumptions",
    [
        Column(
            "route_factor",
            Number(1, 5),
            "Miles of cable for each mile as the crow flies.",
            default=_USUAL.route_factor,
        ),
        Column(
            "growth",
            Number(0, 500, "%"),
            "Per cent more lines than the list needs.",
            default=_USUAL.growth,
        ),
        Column(
            "volts",
            Number(65, 90, "V"),
            "Ringing volts of a new office.",
            default=_USUAL.volts,
            label="Ringing volts (a-c)",
        ),
        Column(
            "earth",
            Number(0, 10, "V"),
            "Earth potential of a new office.",
            default=_USUAL.earth,
            label="Earth potential (V)",
        ),
        shared.flag("new_offices", "Propose offices where places are out of reach.", default=True),
    ],
)


@dataclass
class Brief:
    """What the user asks for, in their own words."""

    network: str
    item: str = ""  # if blank, as the list last had it; for a new list, items.INDICATOR
    edition: str = "1959"  # if the network is new
    columns: Mapping[str, str] = field(default_factory=dict)  # ours -> the list's header
    defaults: Mapping[str, str] = field(default_factory=dict)
    assumptions: Mapping[str, Any] = field(default_factory=dict)  # of Assumptions
    encoding: str = ""
    crs: str = ""  # the coordinate system of a list that does not state its own
    sheet: str = ""  # or layer
    offices: Sequence[str] = ()  # where the new ones are to stand, each as latitude and longitude
    disconnect: bool = False  # the stations that have left the list
    # Those that are none of ours, as own fields. If None, as the list last had it; else yes.
    keep_columns: bool | None = None
    # What is typed under a preview's questions. It only fills them in again on the next preview.
    typed: Mapping[str, Any] = field(default_factory=dict)
    list_name: str = ""  # the list that the file is an issue of; a new name makes a new list
    another_list: bool = False  # it is no issue of any list on record, however like one it is

    def __post_init__(self) -> None:
        self.list_name = " ".join(self.list_name.split())


def read_brief(brief: Brief) -> tuple[dict[str, Any], Assumptions, Edition]:
    row, problems = read_row(DEFAULTS, {"item": brief.item or items.INDICATOR, **brief.defaults})
    problems += refused_blank_words(row)
    if not brief.network.strip():
        problems.append(Problem("Name the network.", "network"))
    try:
        LIST_NAME.read(brief.list_name)
    except BadValue as error:
        problems.append(Problem(str(error), "list_name"))
    if problems:
        raise Refusal(problems)
    fixed_offices(brief)
    return (
        {name: value for name, value in row.values.items() if value is not None},
        Assumptions(**read_values(ASSUMPTIONS, brief.assumptions)),
        Edition(shared.EDITIONS.read(brief.edition or "1959")),
    )


def fixed_offices(brief: Brief) -> list[Point]:
    if len(brief.offices) > MOST_OFFICES:
        raise Refusal(f"At most {MOST_OFFICES:,} offices can be placed by hand.", column="office")
    with refusing("office"):
        found = [parse_position(text) for text in brief.offices]
        return [
            Point(shared.LATITUDE.value.read(at.north), shared.LONGITUDE.value.read(at.east))
            for at in found
        ]
