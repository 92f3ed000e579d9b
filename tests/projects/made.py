"""Projects whose order of work is plain from how they are made."""

from orders.models import Project
from orders.projects.members import add_to_project
from tests.helpers import BY, load

MA, EA = "TWN.MA", "TWN.EA"
PAIR = "TWN.MA cable 7 pair 99"


def project_of(*orders, name="Spring work"):
    made = add_to_project(name=name, orders=[order.name for order in orders], by=BY)
    return Project.objects.get(pk=made["id"])


def town(plant):
    """The dial is at MA. EA has one set, and hangs on one link."""
    plant.start(unit={"siren_lines": 5, "siren_on": 6, "siren_off": 4})
    plant.terminal("T1", first_pair=1, last_pair=100)
    plant.office(EA)
    link = {"from": MA, "to": EA, "type": "two-way", "ohms": 500, "miles": 5, "pairs": PAIR}
    plant.add("links", **link)
    plant.terminal("E1", office=EA, cable="3")
    plant.station(
        117, office=EA, line=4, terminal="E1", pairs=6, customer="Cannery", loop_ohms=None
    )
    return plant


def cut_over(plant, stations, *, assigned=True):
    """Station N goes from line N of unit 1 to line N of unit 2, and keeps pair N."""
    plant.unit(unit="2")
    numbers = range(1, stations + 1)
    usual = {"item": "CARW BL REC", "office": MA, "unit": 1, "options": "N Q", "terminal": "T1"}
    usual |= {"call_number": "MA 5-0150", "access": "Janitor"}
    sets = [
        usual | {"station": n, "line": n, "pairs": n, "customer": f"Lincoln Junior High School {n}"}
        for n in numbers
    ]
    orders = [
        {"order": f"CUT-{n}", "action": "change", "station": n, "office": MA, "unit": 2, "line": n}
        | {"item": "", "customer": ""}
        for n in numbers
    ]
    for files in ({"stations.csv": sets}, {"orders.csv": orders}):
        problems = load(files).problems
        assert not problems, problems
    if assigned:
        plant.assign()
    made = add_to_project(name="Main unit 2", orders=[row["order"] for row in orders], by=BY)
    return Project.objects.get(pk=made["id"])


def new_link(plant, **cells):
    """EA's only link makes way for another. On the same pair, that must break before it makes."""
    old = plant.circuit_order("remove", MA, EA, order="CO-OLD")
    new = plant.circuit_order(
        "add", MA, EA, order="CO-NEW", type="one-way", ohms=500, miles=5, circuit=2, **cells
    )
    return project_of(old, new)
