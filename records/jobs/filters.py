"""How the list of jobs is narrowed."""

from records.jobs.models import Job
from records.web.filters import filter_set, one_of, text

FILTERS = {
    "jobs": filter_set(
        Job,
        q=text("title"),
        state=one_of("state", ["queued", "running", "waiting", "done", "failed", "cancelled"]),
    ),
}
