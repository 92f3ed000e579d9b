"""When a trouble or a fault really began or ended, as somebody states it."""

from datetime import datetime

from carw.practice.errors import BadValue
from carw.tables.columns import Column
from carw.tables.moments import Moment, in_zone
from records.models import Network

_HOW = "By the network's clocks, as 1959-10-31 14:05."
BEGAN = Column("began", Moment(), f"If that was before now. {_HOW}", label="Really began")
ENDED = Column("ended", Moment(), f"If it was repaired before now. {_HOW}", label="Really ended")


def stated_time(given: datetime | str | None, network: Network, now: datetime) -> datetime | None:
    if not (read := Moment().read(given)):
        return None
    at = in_zone(read, network.zone)
    if at > now:
        raise BadValue(
            f"{network.moment(at)} is in the future: it is {network.moment(now)} in {network}."
        )
    return at


def check_ending(ended: datetime, began: datetime, what: str, network: Network) -> None:
    if ended < began.replace(second=0, microsecond=0):  # people give times to the minute
        raise BadValue(
            f"{what} is on record from {network.moment(began)}, so it cannot have ended at "
            f"{network.moment(ended)}. Give a later time, or say first when its fault really began."
        )
