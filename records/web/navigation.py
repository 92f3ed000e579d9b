"""Where each page belongs: in the menu, among tabs and breadcrumbs, and in the manual."""

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any, NamedTuple

from carw import access


class Area(NamedTuple):
    """One link of the menu. It leads to the first of its pages that the user may see."""

    title: str
    pages: Mapping[str, str]  # by route
    starts_group: bool = False

    def open_to(self, roles: Collection[str]) -> dict[str, str]:
        return {
            route: title
            for route, title in self.pages.items()
            if access.may(roles, route.rpartition(":")[2], "GET")
        }


AREAS = (
    Area("Home", {"home": "Home"}),
    Area("Console", {"consoles": "Console"}),
    Area("Map", {"maps": "Map"}),
    Area(
        "Orders",
        {
            "orders": "Orders",
            "queues": "Queues",
            "p102s": "P-102s",
            "plant_orders": "Plant orders",
            "projects": "Projects",
        },
        starts_group=True,
    ),
    Area("Dry runs", {"dryruns": "Dry runs", "faults": "Standing faults", "limits": "Loop limits"}),
    Area(
        "Desk",
        {
            "desk": "Desk",
            "troubles": "Troubles",
            "authorizations": "Authorizations",
            "round": "Test round",
            "uses": "Network tests",
            "log": "Service log",
            "outages": "Outages",
        },
    ),
    Area("Stations", {"stations": "Stations"}, starts_group=True),
    Area(
        "Plant",
        {
            "offices": "Offices",
            "networks": "Networks",
            "exchanges": "Exchanges",
            "units": "Units",
            "lines": "Line circuits",
            "links": "Links",
            "cables": "Cables",
            "terminals": "Terminals",
            "pairs": "Pairs",
            "capacity": "Capacity",
            "audits": "Audits",
        },
    ),
    Area(
        "Call boxes",
        {
            "boxes": "Call boxes",
            "concentrators": "Concentrators",
            "headquarters": "Headquarters",
            "trunk_groups": "Trunk groups",
        },
    ),
    Area("Load files", {"load": "Load files"}, starts_group=True),
    Area("Plan", {"plan": "Plan"}),
    Area(
        "System",
        {
            "history": "History",
            "jobs": "Jobs",
            "notices": "Notices",
            "users": "Users",
            "tokens": "API tokens",
            "export": "Export",
            "backup": "Backup",
            "api:docs": "API",
        },
    ),
    Area("Manual", {"manual": "Manual"}),
)
_AREA_OF = {route: area for area in AREAS for route in area.pages}

# Any other route belongs to the page whose name it begins with.
_BELONGS_TO = {
    "start": "home", "console": "consoles", "map": "maps", "backbone": "networks",
    "assign": "orders", "complete": "orders", "cancel": "orders", "rebalance": "offices",
    "calling-list": "round", "routine-tests": "round", "routine-tests-add": "round",
    "traffic": "concentrators", "verify": "backup",
    "restore": "backup", "print-runs": "stations", "test-frame": "concentrators",
    "changesets-detail": "history", "changesets-undo": "history",
    "backbone-best": "networks", "creeping-loops": "round",
    "audit": "audits", "audit-fill": "audits", "audit-correct": "audits",
}  # fmt: skip

# The part of the manual that explains a route; else that of the page that it belongs to.
_HELP = {
    **dict.fromkeys(("stations", *_AREA_OF["offices"].pages), "pages#records"),
    "home": "pages#the-home-page", "start": "tutorial#your-own-plant",
    "consoles": "console", "maps": "planning#the-map", "backbone": "planning#from-a-graph",
    "orders": "orders", "orders-add": "orders#the-loop", "queues": "orders",
    "p102s": "orders#p-102s", "assign": "orders#assignment", "rebalance": "orders#assignment",
    "complete": "orders#work-steps", "orders-step": "orders#work-steps",
    "dryruns": "dry-runs", "dryruns-detail": "dry-runs#findings", "faults": "dry-runs#faults",
    "limits": "rules", "desk": "toll-control", "troubles": "toll-control#troubles",
    "authorizations": "toll-control#authorizations", "round": "test-rounds",
    "uses": "toll-control#uses-of-the-network",
    "log": "toll-control#the-daily-service-log", "load": "files", "plan": "planning",
    "plant_orders": "plant-orders", "links": "backbone",
    "history": "history", "jobs": "operating#jobs", "users": "operating#roles", "tokens": "api",
    "backup": "operating#backup-and-upgrade", "search": "pages#finding-things",
    "stations-meter": "meter-sheets", "offices-meter": "meter-sheets",
    "creeping-loops": "meter-sheets#creeping-loops",
    "outages": "outages", "audits": "audits",
    "projects": "projects", "projects-complete": "projects#completing",
    "projects-propose": "rearranging",
    "capacity": "capacity", "backbone-best": "backbone#what-a-link-would-buy",
    "notices": "notices", "export": "files#export-and-backup",
    **dict.fromkeys(("boxes", "concentrators", "headquarters", "trunk_groups"), "call-boxes"),
}  # fmt: skip

# From the widest to the narrowest thing that a record can be in.
_CONTAINERS = ("office", "cable", "unit", "concentrator")


@cache
def page_of(route: str) -> str:
    """The list or other page of the menu that a route belongs to; blank if none."""
    if route in _BELONGS_TO:
        return _BELONGS_TO[route]
    route = route.replace("circuit_orders", "plant_orders")  # the two kinds share a tab
    return next((page for page in _AREA_OF if f"{route}-".startswith(f"{page}-")), "")


def area_of(route: str) -> Area | None:
    return _AREA_OF.get(page_of(route))


def help_for(route: str) -> str:
    return _HELP.get(route) or _HELP.get(page_of(route), "")


def containers_of(record: Any) -> list[Any]:
    """Its network, office and so on, widest first."""
    if not hasattr(record, "_meta"):
        return []
    inner = [getattr(record, name, None) for name in _CONTAINERS]
    parts = [part for part in inner if hasattr(part, "_meta")]
    holder = next(iter(parts), None) or getattr(record, "source", None)
    holder = holder or getattr(record, "station", None)
    if not holder:
        return [network] if (network := getattr(record, "network", None)) else []
    return [*containers_of(holder), holder, *parts[1:]]
