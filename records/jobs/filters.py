"""How the list of jobs is narrowed."""

from records.jobs.models import Job
from records.jobs.queries import OUTCOMES
from records.web.filters import filter_set, one_of, text

FILTERS = {
    "jobs": filter_set(
        Job,
        q=text("title"),
        state=one_of("state", ["queued", "running", "waiting", "done", "failed", "cancelled"]),
    ),
}
# For the page, which tells a refused job from one that is done.
BY_OUTCOME = filter_set(Job, q=text("title"), state=one_of("outcome", OUTCOMES, "State"))
