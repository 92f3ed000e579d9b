"""Which link a circuit order means, where two offices have several between them."""

from collections.abc import Sequence

from carw.practice.plant_work import PlantAction
from carw.practice.wording import listing
from carw.tables.rows import Row
from records.models import Link, Office
from records.queries.ways import Way, way_of
from records.store.batch import Batch, RowError

_DETAILS = ("facility", "standby", "ohms", "miles")


def link_meant(batch: Batch, row: Row, ends: Sequence[Office]) -> Link:
    """All that a removal says must be true of its link. On a change, a cell may be what is new."""
    values, name = row.values, f"{ends[0]}:{ends[1]}"
    between = Link.objects.filter(source__in=ends, target__in=ends).order_by("circuit", "pk")
    every = links = list(between.select_related("source", "target"))
    if circuit := values.get("circuit"):
        links = [link for link in links if link.circuit == circuit]
    if not links:
        raise RowError("to", f"There is no link {name}{f'#{circuit}' if circuit else ''}.")
    is_removal = values["action"] == PlantAction.REMOVE
    if number := (values.get("circuit_number") or "").casefold():
        numbered = [link for link in links if link.circuit_number.casefold() == number]
        if is_removal and not numbered:
            # A link whose number was never recorded may still be the one.
            unnumbered = [link for link in links if not link.circuit_number]
            is_anothers = any(link.circuit_number.casefold() == number for link in every)
            numbered = unnumbered if len(links) == 1 and not is_anothers else []
            if not numbered:
                raise RowError("circuit_number", f"No such link has this number. {_told(every)}")
        links = numbered or links
    if is_removal and values.get("type"):
        way = Way.of(ends[0].pk, values["type"])
        links = [link for link in links if way_of(link) == way]
        if not links:
            raise RowError("type", f"No such link is {values['type']} this way. {_told(every)}")
    links = [link for link in links if link.two_way or link.source == ends[0]] or links
    if len(links) == 1:
        return links[0]
    if is_removal:
        said = {column: values[column] for column in _DETAILS if values.get(column) is not None}
        links = [k for k in links if all(getattr(k, column) == said[column] for column in said)]
        if len(links) == 1:
            return links[0]
    elif not number and not _fits_only_another(values.get("type"), links):
        batch.notice(row, f"{name} was taken for {links[0]}. For another, give its circuit.")
        return links[0]
    raise RowError("circuit", f"Say which link is meant, by its circuit. {_told(every)}")


def _fits_only_another(link_type: str | None, links: Sequence[Link]) -> bool:
    """Then the type may be the first link's new one, or may tell which link is meant."""
    return links[0].type != link_type and any(link.type == link_type for link in links)


def _told(links: Sequence[Link]) -> str:
    each = (
        f"{link} (circuit {link.circuit}, {link.type} {link.circuit_number}".rstrip() + ")"
        for link in links
    )
    return f"Between these offices: {listing(each)}."
