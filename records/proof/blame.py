"""Which of the records that one change wrote bear on a station that it silences."""

from collections import defaultdict
from collections.abc import Container, Sequence
from functools import cached_property

from records.proof.scope import scope_of
from records.store.ledger import Touch

MOST_NAMED = 3


class Blame:
    def __init__(self, touched: Sequence[Touch], note: str, arrived: Container[int]) -> None:
        self.touched, self.note, self.arrived = touched, note, arrived
        self._worded: dict[int, str] = {}

    @cached_property
    def _sorted(self) -> tuple[dict[int, list[Touch]], dict[int, list[Touch]], list[Touch]]:
        """By station, by office, and all that bear on the plant."""
        by_station, by_office, bearing = defaultdict(list), defaultdict(list), []
        for touch in self.touched:
            if not (scope := scope_of([touch])):
                continue
            bearing.append(touch)
            if station := touch.record.history_station:
                by_station[station].append(touch)
            else:
                for office in scope.sets | scope.boxes:
                    by_office[office].append(touch)
        # Failing those, the backbone is the likeliest cause.
        bearing.sort(key=lambda touch: touch.record._meta.model_name != "link")
        return by_station, by_office, bearing

    def of(self, station: int, office: int) -> str:
        """In words: the station's own records, else its office's, else any."""
        if station in self.arrived:
            return f"{self.note}: the station was added"
        by_station, by_office, bearing = self._sorted
        touches = by_station.get(station) or by_office.get(office) or bearing
        if id(touches) not in self._worded:
            named = [str(touch) for touch in touches[:MOST_NAMED]]
            if more := len(touches) - len(named):
                named.append(f"and {more:,} more")
            words = "; ".join(named)
            self._worded[id(touches)] = f"{self.note}: {words}" if self.note else words
        return self._worded[id(touches)]
