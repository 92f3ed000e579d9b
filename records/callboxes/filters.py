"""How the lists of the call-box plant are narrowed."""

from django.db.models import Q

from records.callboxes.models import Concentrator, Headquarters, TrunkGroup
from records.models import Station
from records.queries.filters import STATUSES, office, own_field, station_words
from records.web.filters import by, filter_set, named, one_of, text

FILTERS = {
    "headquarters": filter_set(
        Headquarters, q=text("name", "address"), service=one_of("service", ["fire", "police"])
    ),
    "concentrators": filter_set(Concentrator, q=text("name"), office=office()),
    "trunk_groups": filter_set(TrunkGroup, concentrator=named("concentrator", "concentrators")),
    "boxes": filter_set(
        Station,
        q=by(lambda v: station_words(v) | Q(number=int(v) if v.isdecimal() else -1), "Search"),
        concentrator=named("concentrator", "concentrators"),
        status=one_of("status", STATUSES),
        own=own_field(),
    ),
}
