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


def claim_pairs(batch: Batch, pairs: Sequence[Pair], link: Link) -> None:
    """They must be spare, or the link's own, or reserved by an order of its own."""
    for pair in pairs:
        if pair.link_id == link.pk:
            continue  # another link's order may have reserved it, to have it later
        is_reserved = pair.reserved_for not in ("", link.authorized_by)
        if is_reserved and link.circuit_orders.filter(name=pair.reserved_for).exists():
            is_reserved = False
        if pair.station_id or pair.link_id or is_reserved:
            raise RowError("pairs", f"{pair} serves {pair.holder}.", conflict=True)
    mark_pairs(batch, pairs, link=link)


def mark_pairs(batch: Batch, pairs: Sequence[Pair], **mark: object) -> None:
    batch.ledger.update((pair, mark) for pair in pairs if pair.pk)
    batch.ledger.add([Pair(cable=p.cable, number=p.number, **mark) for p in pairs if not p.pk])
