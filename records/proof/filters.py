"""How the lists of faults and dry runs are narrowed."""

from records.proof.models import DryRun, Fault
from records.queries.filters import office
from records.web.filters import filter_set, named, one_of, text

FILTERS = {
    "faults": filter_set(
        Fault,
        q=text("kind", "remarks"),
        office=office(),
        network=named("office__network", "networks"),
    ),
    "dryruns": filter_set(
        DryRun,
        network=named("network", "networks"),
        verdict=one_of("verdict", ["pass", "fail"]),
    ),
}
