"""Whether toll control has given leave for work at a bay (PP 5.05)."""

from collections.abc import Iterable

from carw.practice.craft import toll_control
from carw.practice.maintenance import TEST_ROUND
from orders.desk.models import Authorization
from orders.models import Project
from records.models import Network, Office
from records.store.reading import among


def without_leave(offices: Iterable[Office]) -> list[Office]:
    """Those at which no authorization is in force. That for a link counts at both its ends.

    That for a project's outage counts wherever the project has work.
    """
    wanted = {office.pk: office for office in offices}
    in_force = Authorization.objects.filter(state="in force").exclude(work="patch")
    networks = {office.network_id for office in wanted.values()}
    covered: set[int | None] = set()
    rows = in_force.values_list("office", "link__target", "project")
    for office, far_end, project in among(rows, "office__network", networks):
        covered.update((office, far_end), _offices_of(project) if project else ())
    return [office for office in wanted.values() if office.pk not in covered]


def round_in_force(network: Network) -> Authorization | None:
    """The authorization under which its stations are being tested now (PP 5.04), if any."""
    return network.authorizations.filter(work=TEST_ROUND, state="in force").first()


def _offices_of(project: int) -> set[int | None]:
    found = Project(pk=project)
    ends = found.circuitorders.values_list("source", "target")
    return {
        *(office for both in ends for office in both),
        *found.equipmentorders.values_list("office", flat=True),
        *found.orders.values_list("office", flat=True),
    }


def lack_of_leave(office: Office) -> str:
    return (
        f"Bay work was posted at {office} with no authorization in force. Call "
        f"{toll_control(office.exchange.trouble_phone)}, and request one under Desk, "
        "Authorizations."
    )
