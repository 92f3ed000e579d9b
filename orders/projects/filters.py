"""How the list of projects is narrowed."""

from orders.models import Project
from orders.projects.progress import PURPOSES, STATUSES
from records.web.filters import filter_set, one_of, text

FILTERS = filter_set(
    Project,
    q=text("name", "remarks"),
    purpose=one_of("purpose", PURPOSES),
    status=one_of("status", STATUSES),
)
