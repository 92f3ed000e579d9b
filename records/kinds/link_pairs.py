"""The cable pairs that a link runs on, or that a circuit order has reserved for one."""

from collections.abc import Iterable, Sequence

from carw.practice.pairs import (
    CABLE_PAIRS_EXAMPLE,
    CablePair,
    format_cable_pairs,
    parse_cable_pairs,
)
from carw.tables.columns import Column
from carw.tables.values import Parsed
from records.kinds.outside import CABLES
from records.models import Link, Office, Pair
from records.store.batch import Batch, RowError

PAIRS_COLUMN = Column(
    "pairs",
    Parsed(parse_cable_pairs, format_cable_pairs),
    f"In the cables of its two offices, such as {CABLE_PAIRS_EXAMPLE}.",
    label="Cable pairs",
)


def find_pairs(batch: Batch, ends: Sequence[Office], named: Iterable[CablePair]) -> list[Pair]:
    """Their records. One that has had none is not yet saved."""
    offices, found = {office.code: office for office in ends}, {}
    for code, name, number in named:
        if code not in offices:
            raise RowError("pairs", f"Cable {name} is of {code}, where this link does not end.")
        cable = batch.find(CABLES, "pairs", name, offices[code])
        pair = Pair.objects.filter(cable=cable, number=number).first() or Pair(number=number)
        pair.cable = cable
        found[cable.pk, number] = pair
    return list(found.values())


def claim_pairs(
    batch: Batch, pairs: Sequence[Pair], own: Link | None, order: str, **mark: object
) -> None:
    """Give the pairs a mark. They must be spare, or already the link's own or the order's."""
    for pair in pairs:
        others = pair.link_id not in (None, own and own.pk) or pair.reserved_for not in ("", order)
        if pair.station_id or others:
            raise RowError("pairs", f"{pair} serves {pair.holder}.", conflict=True)
    batch.ledger.update((pair, mark) for pair in pairs if pair.pk)
    batch.ledger.add([Pair(cable=p.cable, number=p.number, **mark) for p in pairs if not p.pk])
