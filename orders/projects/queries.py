"""Finding projects, and their orders."""

from typing import NamedTuple

from carw.practice.errors import BadValue, did_you_mean
from carw.practice.wording import natural
from orders.models import Order, Project
from orders.plant.models import PlantOrder
from orders.plant.queries import plant_orders
from orders.projects.results import Member
from orders.queries.orders import whole_orders


class Members(NamedTuple):
    plant: list[PlantOrder]
    service: list[Order]

    @property
    def every(self) -> list[PlantOrder | Order]:
        return [*self.plant, *self.service]


def members_of(project: Project) -> Members:
    service = list(whole_orders().filter(project=project))
    return Members(plant_orders(project=project), service)


def as_member(order: Order | PlantOrder) -> Member:
    return {"order": order.name, "id": order.pk, "section": order.section}


def project_named(name: str) -> Project | None:
    """In any case."""
    wanted = " ".join(name.split())
    near = Project.objects.filter(sort_key=natural(wanted))
    return next((each for each in near if each.name.casefold() == wanted.casefold()), None)


def find_project(name: str) -> Project:
    if project := project_named(name):
        return project
    hint = did_you_mean(name, Project.objects.values_list("name", flat=True)[:2000])
    raise BadValue(f"There is no project {name}.{hint}")
