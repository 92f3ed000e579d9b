"""A dial and the set beside it share a number and an office, so they move together or not at all.

They are apart only while one's move is completed and the other's is still open.
"""

from collections.abc import Sequence

from carw.practice.equipment import WARNING_KINDS
from carw.practice.steps import Action
from orders.models import Order
from records.models import Station
from records.models.stations import OPEN
from records.store.batch import Batch, RowError
from records.store.kinds import Draft


def check_companions(batch: Batch, drafts: Sequence[Draft[Order]]) -> None:
    """Once all the rows are known, since either move may come first."""
    entering = {d.record.station_id: d.record for d in drafts if d.record.is_open}
    for draft in drafts:
        order, station = draft.record, draft.record.station
        if not station or not order.is_open or order.action != Action.MOVE:
            continue
        companion = station.kind in WARNING_KINDS and batch.scratch["numbering"].companion(station)
        if not companion:
            continue
        theirs = entering.get(companion)
        theirs = theirs or Order.objects.filter(station=companion, status__in=OPEN).first()
        office = (theirs or Station.objects.get(pk=companion)).office
        if office == order.office:
            continue
        cure = "Enter a move for each in one file, or rehome both by a closing's selection."
        if theirs:
            cure = f"{theirs} has the other at {office}. Cancel both, and enter them together."
        with batch.reading(draft.row):
            raise RowError(
                "office", f"A dial and its set share a number, so share an office. {cure}"
            )
