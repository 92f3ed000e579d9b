"""How the desk's lists are narrowed."""

from django.db.models import Q

from carw.practice.maintenance import PARTS
from orders.desk.models import TROUBLE_STATES, Authorization, Trouble
from records.queries.filters import office, station_or_text
from records.web.filters import by, containing, filter_set, one_of, text


def _trouble_words(value: str) -> Q:
    places = ("office__code", "office__name", "link__target__code", "former")
    return station_or_text(value, "remarks", "found", path="station__") | containing(*places)(value)


FILTERS = {
    "troubles": filter_set(
        Trouble,
        q=by(_trouble_words, "Search"),
        office=office("station__office", "office", "link__target"),
        about=one_of("about", ("station", *PARTS)),
        state=one_of("state", TROUBLE_STATES),
    ),
    "authorizations": filter_set(
        Authorization,
        q=text("subject", "reason"),
        office=office(),
        state=one_of("state", Authorization.STATES),
    ),
}
