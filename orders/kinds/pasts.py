"""How an order's row compares with its history."""

import re

from carw.practice.steps import Action
from carw.tables.rows import Row
from orders.columns import NO_TERMINAL
from records.kinds.station_pasts import with_blanks_implied
from records.store.kinds import Values
from records.store.pasts import Recall

_NUMBER = re.compile(r"(?:4\W*B[LS])?[^0-9]*([0-9]{1,4})", re.I)


class OrderRecall(Recall):
    unread = ("action", "closed")

    def blank_leaves(self, row: Row, column: str) -> bool:
        return column == "station" or row.values.get("action") not in (None, Action.NEW)

    def stated(self, row: Row) -> Values:
        stated = super().stated(row)
        if match := _NUMBER.match(stated.get("station", "")):
            stated["station"] = int(match[1])
        if stated.get("terminal", "").casefold() == NO_TERMINAL:
            stated["terminal"] = ""
        return with_blanks_implied(self.batch, stated, int(match[1]) if match else None)
