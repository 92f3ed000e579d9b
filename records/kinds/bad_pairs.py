"""A record may not forget the bad pairs that it is on, since that would look like a cure."""

from collections.abc import Collection

from carw.simulation.faults import CABLE_CUT
from records.models import Cable
from records.store.batch import RowError


def refuse_to_forget(
    holder: object, cable: Cable, pairs: Collection[int], *, cable_too: bool, column: str
) -> None:
    """The record will no longer name these pairs, nor others in their place."""
    bad = [
        f"a fault stands ({fault})"
        for fault in cable.faults.all()
        if set(fault.pairs) & set(pairs) or (cable_too and fault.kind == CABLE_CUT)
    ]
    marked = cable.pairs.filter(number__in=pairs, defective=True)
    bad += [f"pair {pair.number} is marked defective" for pair in marked]
    if bad:
        message = (
            f"{holder} is on {cable}, where {bad[0]}. Name the pairs that it is on now, or post "
            "the repair first."
        )
        raise RowError(column, message, conflict=True)
