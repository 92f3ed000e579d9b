"""Who may do what. This one table governs pages, downloads and the API.

A route that is not in it is closed to everyone.
"""

from collections.abc import Collection

COMMERCIAL = "commercial"
ASSIGNMENT = "assignment"
CENTRAL_OFFICE = "central-office"
TOLL_CONTROL = "toll-control"
READ_ONLY = "read-only"
ADMINISTRATOR = "administrator"

ROLES = {
    COMMERCIAL: "Commercial: enters, corrects and cancels orders",
    ASSIGNMENT: (
        "Assignment: assigns orders, plans, and keeps offices, cable and stations on record"
    ),
    CENTRAL_OFFICE: (
        "Central office: posts work, keeps the equipment on record, tests and clears troubles"
    ),
    TOLL_CONTROL: "Toll control: keeps the backbone and the log, takes troubles, authorizes work",
    READ_ONLY: "Read-only: sees and prints everything, and changes nothing",
    ADMINISTRATOR: "Administrator: all of these, and users, tokens and backups",
}

# As a sentence names those who hold each role.
DEPARTMENTS = {
    COMMERCIAL: "Commercial",
    ASSIGNMENT: "Assignment",
    CENTRAL_OFFICE: "the central office",
    TOLL_CONTROL: "toll control",
}

PUBLIC = None
LOGGED_IN = frozenset({*ROLES, ""})  # even with no role yet
READ = frozenset(ROLES)
STAFF = READ - {READ_ONLY}
Roles = frozenset[str] | None


def _only(*roles: str) -> frozenset[str]:
    return frozenset({*roles, ADMINISTRATOR})


ADMIN = _only()
PLANT = _only(ASSIGNMENT, CENTRAL_OFFICE)
DESK = _only(CENTRAL_OFFICE, TOLL_CONTROL)

# Who may add, edit, remove or load each kind of record. Every role may read them.
KEEPERS = {
    "networks": _only(ASSIGNMENT, TOLL_CONTROL),
    "exchanges": _only(ASSIGNMENT, TOLL_CONTROL),
    "offices": _only(ASSIGNMENT),
    "units": PLANT,
    "lines": PLANT,
    "links": _only(ASSIGNMENT, TOLL_CONTROL),
    "cables": _only(ASSIGNMENT),
    "terminals": _only(ASSIGNMENT),
    "pairs": PLANT,
    "headquarters": _only(ASSIGNMENT),
    "concentrators": PLANT,
    "trunk_groups": PLANT,
    "stations": PLANT,
    "boxes": PLANT,
    "faults": DESK,
    "circuit_orders": _only(ASSIGNMENT, TOLL_CONTROL),
    "plant_orders": PLANT,
    "orders": _only(COMMERCIAL, ASSIGNMENT),
}

# Who may load each sheet from the field.
OBSERVERS = {"results": DESK, "audit": PLANT | DESK}

# Route -> who may GET it, and who may do anything else. A page and its API route share a name.
ROUTES: dict[str, tuple[Roles, Roles]] = {}


def _allow(reading: Roles, writing: Roles, routes: str) -> None:
    ROUTES.update(dict.fromkeys(routes.split(), (reading, writing)))


for _kind, _keepers in KEEPERS.items():
    _allow(READ, _keepers, f"{_kind} {_kind}-detail")
    _allow(_keepers, _keepers, f"{_kind}-add {_kind}-edit {_kind}-edit-many {_kind}-remove")

del ROUTES["orders-remove"]  # an order is cancelled, never removed

_allow(PUBLIC, PUBLIC, "login login-link sign-on sign-on-done healthz")
_allow(LOGGED_IN, LOGGED_IN, "logout password manual manual-chapter manual-picture")
_allow(ADMIN, ADMIN, "users users-add users-detail tokens tokens-revoke backup verify restore")
_allow(ADMIN, ADMIN, "users-unlock notices notices-test")
_allow(READ, READ, "metrics history-follow changesets changesets-detail")
_allow(READ, READ, "outages outages-export")
_allow(STAFF, STAFF, "changesets-undo")  # and only what their roles could have done
_allow(
    READ,
    READ,  # simulations and look-ups, which store nothing
    "home search names limits limit history export template print cards e4052 trace queues p102s "
    "removals steps map backbone console console-play calls calls-play traffic "
    "dryruns-detail dryruns-compare jobs jobs-detail jobs-file print-runs desk call-list "
    "troubles-detail troubles-suggestions authorizations-detail summary calling-list docs schema "
    "consoles maps exhibit exhibits orders-print orders-print-copy orders-cards p102s-print "
    "cards-preview orders-wiring test-frame geojson ground backdrop-shapes maps-not-drawn",
)
_allow(READ, READ, "capacity backbone-try backbone-best")
_allow(READ, READ, "jobs-cancel")  # one's own; an administrator may cancel any
_allow(STAFF, STAFF, "load load-again dryruns-add")
_allow(READ, STAFF, "dryruns")
_allow(KEEPERS["orders"], KEEPERS["orders"], "orders-cancel orders-cure cancel")
_TYPE_LOOPS = KEEPERS["orders"] | KEEPERS["stations"] | KEEPERS["boxes"]
_allow(_TYPE_LOOPS, _TYPE_LOOPS, "orders-loop")  # the meter under the loop of a form
_allow(
    _only(ASSIGNMENT),
    _only(ASSIGNMENT),
    "orders-assign orders-withdraw assign plan plan-apply "
    "plan-columns plan-offices removals-send start",
)
_allow(READ, _only(ASSIGNMENT), "rebalance")
_allow(_only(CENTRAL_OFFICE), _only(CENTRAL_OFFICE), "orders-step orders-complete complete")
_allow(KEEPERS["networks"], KEEPERS["networks"], "backdrop")
_allow(DESK, DESK, "circuit_orders-step circuit_orders-complete")
_allow(KEEPERS["circuit_orders"], KEEPERS["circuit_orders"], "circuit_orders-cancel")
_allow(_only(CENTRAL_OFFICE), _only(CENTRAL_OFFICE), "plant_orders-step plant_orders-complete")
_allow(PLANT, PLANT, "plant_orders-cancel")
_allow(READ, READ, "projects projects-detail projects-steps")
_PLANNERS = _only(ASSIGNMENT)
_allow(_PLANNERS, _PLANNERS, "projects-add projects-take-out projects-propose projects-cancel")
_allow(_PLANNERS, _PLANNERS, "projects-cutover projects-throw projects-close")
_allow(_only(CENTRAL_OFFICE), _only(CENTRAL_OFFICE), "projects-complete")
_allow(PLANT | DESK, PLANT | DESK, "projects-authorize")
_allow(READ, READ, "round round-list")
_allow(DESK, DESK, "round-call")
_allow(READ, READ, "creeping-loops")
_allow(READ, DESK, "stations-meter offices-meter")
_allow(KEEPERS["stations"], KEEPERS["stations"], "stations-meter-correct")
_allow(KEEPERS["offices"], KEEPERS["offices"], "offices-meter-correct")
_allow(READ, DESK, "troubles authorizations routine-tests log uses")
_allow(READ, READ, "uses-detail missed-uses")
_allow(DESK, DESK, "troubles-add-part uses-add uses-report")
_allow(READ, READ, "audits audit-sheet")
_allow(READ, OBSERVERS["audit"], "audit")
_allow(OBSERVERS["audit"], OBSERVERS["audit"], "audit-fill")
_allow(KEEPERS["stations"], KEEPERS["stations"], "audit-correct")
_allow(
    DESK,
    DESK,
    "troubles-add troubles-confirm troubles-dispatch troubles-clear troubles-close "
    "authorizations-add authorizations-begin authorizations-restore routine-tests-add",
)
_allow(_only(TOLL_CONTROL), _only(TOLL_CONTROL), "authorizations-decide")


def is_public(route: str) -> bool:
    return route in ROUTES and ROUTES[route][0] is PUBLIC


def may(roles: Collection[str], route: str, method: str = "POST") -> bool:
    """For someone who is logged in."""
    if route not in ROUTES:
        return False
    allowed = ROUTES[route][method not in ("GET", "HEAD", "OPTIONS")]
    return allowed is PUBLIC or not allowed.isdisjoint(roles or [""])


def may_all(roles: Collection[str], routes: Collection[str]) -> bool:
    """For an undo. Of a write that names no route, only an administrator could have made it."""
    return all(may(roles, route) for route in routes or ["users"])


def whose_work(*routes: str) -> list[str]:
    """The departments that may post to these. An administrator may too, but it is not theirs."""
    return [name for role, name in DEPARTMENTS.items() if may_all([role], routes)]


def loadable(roles: Collection[str]) -> list[str]:
    return [kind for kind, who in (KEEPERS | OBSERVERS).items() if not who.isdisjoint(roles)]
