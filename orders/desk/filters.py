"""How the desk's lists are narrowed."""

from orders.desk.models import TROUBLE_STATES, Authorization, Trouble
from records.queries.filters import office, station_or_text
from records.web.filters import by, filter_set, one_of, text

FILTERS = {
    "troubles": filter_set(
        Trouble,
        q=by(
            lambda value: station_or_text(value, "remarks", "found", path="station__"),
            "Search",
        ),
        office=office("station__office"),
        state=one_of("state", TROUBLE_STATES),
    ),
    "authorizations": filter_set(
        Authorization,
        q=text("subject", "reason"),
        office=office(),
        state=one_of("state", Authorization.STATES),
    ),
}
