"""How the lists of faults and dry runs are narrowed."""

from records.proof.models import DryRun, Fault
from records.queries.filters import office, station_or_text
from records.web.filters import by, filter_set, named, one_of

FILTERS = {
    "faults": filter_set(
        Fault,
        q=by(
            lambda v: station_or_text(v, "kind", "remarks", "office__code", path="station__"),
            "Search",
        ),
        office=office(),
        network=named("office__network", "networks"),
    ),
    "dryruns": filter_set(
        DryRun,
        network=named("network", "networks"),
        verdict=one_of("verdict", ["pass", "fail"]),
    ),
}
