"""The outage that a project's own work has begun, and the leave that toll control gave for it."""

from collections.abc import Collection

from carw.simulation.checks.service import Lack, new_lacks
from orders.desk.models import Authorization
from orders.models import Project
from records.models import Station
from records.models.stations import NAMED_BY
from records.proof.models import Failing
from records.store.reading import among

Lost = set[tuple[object, str]]  # each a signal, and how it falls short


def as_lost(lacks: Collection[Lack]) -> Lost:
    return {(lack.signal, lack.how) for lack in lacks}


def still_lost(project: Project) -> dict[int, Lost]:
    """By station: what it lost by posted work of the project, and has not got back."""
    # Read afresh, since each posting may change it.
    stored = Project.objects.filter(pk=project.pk).values_list("lost", flat=True).first() or {}
    lost = {int(pk): {(signal, how) for signal, how in each} for pk, each in stored.items()}
    found = {}
    for row in among(Failing.objects.all(), "station", lost):
        if left := lost[row.station] & as_lost(new_lacks({}, row.lacks)):
            found[row.station] = left
    return found


def stations_still_out(project: Project) -> list[Station]:
    stations = among(Station.objects.select_related(*NAMED_BY), "pk", still_lost(project))
    return sorted(stations, key=str)


def orders_of(project: Project) -> set[str]:
    """Their names, but for the cancelled."""
    kinds = (project.orders, project.circuitorders, project.equipmentorders)
    names = (orders.exclude(status="cancelled").values_list("name", flat=True) for orders in kinds)
    return {name for some in names for name in some}


def standing_leave(project: Project, states: Collection[str]) -> list[Authorization]:
    """An outage was allowed with the work that ends it, so the leave lapses if any of that goes."""
    asked = list(Authorization.objects.filter(project=project.pk, state__in=states))
    orders = orders_of(project) if asked else set()
    return [each for each in asked if orders.issuperset(each.orders)]
