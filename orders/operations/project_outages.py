"""Remembering whom the posted work of a project has taken signals from."""

from collections.abc import Sequence

from carw.practice.steps import Action
from orders.desk.project_outages import as_lost, still_lost
from orders.models import Project, WorkStep
from orders.plant.models import PlantOrder
from records.store import bulk
from records.store.ledger import Ledger, Touch
from records.store.reading import among
from records.store.trial import Impact


def follow_project_outages(ledger: Ledger, touched: Sequence[Touch], impact: Impact) -> None:
    """Else, half way through its outage, the rest of a project would look safe."""
    if not (impact.lose or impact.gain):
        return
    records = [(touch.record, touch) for touch in touched]
    service = [each.order for each, t in records if isinstance(each, WorkStep) and not t.before]
    plant = [each for each, t in records if isinstance(each, PlantOrder) and "postings" in t.before]
    ids = {order.project_id for order in service} | {order.project_id for order in plant}
    dials_out = {str(order.station_id) for order in service if order.action == Action.DISCONNECT}
    unasked = [
        effect
        for effect in impact.lose
        if effect.id not in ledger.intended and any(k.dial not in dials_out for k in effect.lacks)
    ]
    projects = among(Project.objects.all(), "pk", filter(None, ids))
    for project in projects:
        lost = still_lost(project)
        for effect in unasked:
            lost[effect.id] = lost.get(effect.id, set()) | as_lost(effect.lacks)
        project.lost = {str(pk): sorted(map(list, each)) for pk, each in lost.items()}
    if projects:
        bulk.update(projects, ["lost"])  # posted work is never undone, so no step need keep this
