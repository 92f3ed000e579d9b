"""Making projects, putting orders in them, and taking orders out."""

from collections.abc import Sequence

from carw.practice.wording import natural
from carw.tables.columns import Column, Layout
from carw.tables.problems import Conflict, Problem, Refusal
from carw.tables.rows import read_values
from carw.tables.values import Name
from orders.models import Order, Project
from orders.models.projects import Purpose
from orders.operations.locking import lock_orders
from orders.plant.models import PlantOrder
from orders.plant.queries import named
from orders.projects.queries import members_of, project_named
from orders.projects.results import Enlisted
from orders.queries.orders import find_orders
from records.store import locks
from records.store.ledger import Actor, Ledger, writing

NAME = Column("project", Name(), "Such as Main unit 2.", required=True, label="Project name")


def read_name(name: str) -> str:
    found: str | None = read_values(Layout("project", [NAME]), {"project": name})["project"]
    if not found:
        raise Refusal("A project needs a name.", column="project")
    return found


def make_project(ledger: Ledger, name: str, purpose: Purpose, remarks: str = "") -> Project:
    """A new one. Its name stays locked until the write ends."""
    name = read_name(name)
    locks.lock_name(f"project {name.casefold()}")
    if taken := project_named(name):
        raise Conflict(
            [Problem(f"There is a project {taken} already. Give another name.", "project")]
        )
    project = Project(
        name=name, sort_key=natural(name), purpose=purpose, begun=ledger.by.at, remarks=remarks
    )
    ledger.add([project])
    return project


def enlist(ledger: Ledger, project: Project, orders: Sequence[Order | PlantOrder]) -> None:
    ledger.update((order, {"project": project}) for order in orders)


def add_to_project(*, name: str, orders: Sequence[str], by: Actor) -> Enlisted:
    """Put open orders of any kind in a project, which is made if need be."""
    with writing(by, whole_plant=True, right="projects-add") as ledger:
        found = _orders_named(orders)
        if closed := [order for order in found if not order.is_open]:
            raise Conflict([Problem(f"{order} is {order.status}.") for order in closed])
        project = project_named(name) or make_project(ledger, name, Purpose.OTHER)
        ledger.note = f"Orders put in project {project}"
        notices = [
            f"{order} has left project {order.project}."
            for order in found
            if order.project_id not in (None, project.pk)
        ]
        enlist(ledger, project, found)
        return _enlisted(project, notices)


def take_out_of_project(*, project: Project, orders: Sequence[str], by: Actor) -> Enlisted:
    """They stay open, or closed, as they are."""
    note = f"Orders taken out of project {project}"
    with writing(by, note, whole_plant=True, right="projects-add") as ledger:
        found = _orders_named(orders)
        if others := [order for order in found if order.project_id != project.pk]:
            raise Conflict([Problem(f"{order} is not in project {project}.") for order in others])
        ledger.update((order, {"project": None}) for order in found)
        return _enlisted(project, [])


def _enlisted(project: Project, notices: list[str]) -> Enlisted:
    names = [order.name for order in members_of(project).every]
    return {"project": project.name, "id": project.pk, "orders": names, "notices": notices}


def _orders_named(names: Sequence[str]) -> list[Order | PlantOrder]:
    """Where a service order and a plant order have one name, and both are open, both are meant."""
    if not names:
        raise Refusal("Name some orders.", column="orders")
    plant = named(names)
    of_plant = {order.name.casefold() for order in plant}
    service = find_orders([name for name in names if name.strip().casefold() not in of_plant])
    namesakes = Order.objects.filter(name__in=[order.name for order in plant])
    twins = [order for order in namesakes if order.is_open]
    plant = [order for order in plant if order.is_open or all(o.name != order.name for o in twins)]
    return [*plant, *lock_orders([*service, *(order.pk for order in twins)])]
