"""A number must mean one thing at headquarters, whichever concentrator or line brings it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from carw.practice.equipment import BOXES
from records.callboxes.models import Trunking
from records.callboxes.queries import every_concentrator
from records.models import Station
from records.models.stations import LIVE
from records.store.batch import Batch, RowError

Place = tuple[str, int | None]  # a concentrator or a headquarters, with its id


class Holder(NamedTuple):
    """A box, working or ordered, or a test line."""

    name: str
    concentrator: int | None
    station: int | None = None
    is_test_line: bool = False


class Double(NamedTuple):
    number: int
    one: Holder
    other: Holder

    @property
    def of_test_lines(self) -> bool:
        return self.one.is_test_line and self.other.is_test_line

    def __str__(self) -> str:
        return f"both {self.one.name} and {self.other.name} as {self.number:04d}"


class Numbers:
    """Who has each number, in each place where it is seen."""

    def __init__(self) -> None:
        self._reached: dict[int | None, set[Place]] = {}
        self._holders: dict[tuple[Place, int], list[Holder]] = defaultdict(list)
        for concentrator in every_concentrator():
            own: Place = ("concentrator", concentrator.pk)
            self._reached[concentrator.pk] = {own}
            for record, trunks in concentrator.trunkings():
                self._reached[concentrator.pk] |= _headquarters_of(record)
                if trunks.test_number is not None:
                    test = Holder(f"the test line of {record}", concentrator.pk, is_test_line=True)
                    for place in (own, *_headquarters_of(record)):
                        self._holders[place, trunks.test_number].append(test)
        live = Station.objects.filter(status__in=LIVE, kind__in=BOXES)
        for box in live.select_related("concentrator", "headquarters"):
            self._add(box)
        self.doubles: dict[int | None, list[Double]] = defaultdict(list)  # by concentrator
        for double in dict.fromkeys(self._doubles()):
            for concentrator_id in {double.one.concentrator, double.other.concentrator}:
                self.doubles[concentrator_id].append(double)

    def claim(self, box: Station, column: str) -> None:
        for place in self._places(box):
            for holder in self._holders[place, box.number]:
                if box.pk is None or holder.station != box.pk:
                    message = f"Number {box.number:04d} belongs to {holder.name}."
                    raise RowError(column, message, conflict=True)
        self._add(box)

    def _add(self, box: Station) -> None:
        holder = Holder(str(box), box.concentrator_id, box.pk)
        for place in self._places(box):
            self._holders[place, box.number].append(holder)

    def _places(self, box: Station) -> set[Place]:
        return self._reached.get(box.concentrator_id) or {("headquarters", box.headquarters_id)}

    def _doubles(self) -> Iterator[Double]:
        for ((place, _), number), holders in self._holders.items():
            if place == "headquarters":
                for other in holders[:-1]:
                    yield Double(number, other, holders[-1])


def _headquarters_of(trunking: Trunking) -> set[Place]:
    ids = (trunking.fire_headquarters_id, trunking.police_headquarters_id)
    return {("headquarters", pk) for pk in ids if pk}


def _numbers(batch: Batch) -> Numbers:
    if "numbers" not in batch.scratch:
        batch.scratch["numbers"] = Numbers()
    numbers: Numbers = batch.scratch["numbers"]
    return numbers


def check_box_number(batch: Batch, box: Station, column: str) -> None:
    _numbers(batch).claim(box, column)


def check_trunked_numbers(batch: Batch, concentrator_id: int) -> None:
    """Refuse trunks that bring a box's number to a headquarters that has it already."""
    for double in _numbers(batch).doubles[concentrator_id]:
        if not double.of_test_lines:
            raise RowError(
                "",
                f"One headquarters would see {double}. Give one of them another number first.",
                conflict=True,
            )


def shared_test_numbers(batch: Batch, concentrator_id: int) -> list[Double]:
    return [double for double in _numbers(batch).doubles[concentrator_id] if double.of_test_lines]
