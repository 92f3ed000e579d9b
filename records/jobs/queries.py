"""What came of a job, as the pages tell it."""

from django.db.models import Case, F, Q, QuerySet, Value, When

from records.jobs.models import STATES, Job

REFUSED = "refused"
NOTHING_ENTERED = "nothing entered"
OUTCOMES = (*STATES, REFUSED, NOTHING_ENTERED)


def with_outcomes() -> QuerySet[Job]:
    """Jobs, each with an `outcome`: its state, unless it ran to its end but did not do its work.

    Such a job's state is `done`, which the API's clients rely on, and its result has the reason.
    The database reads that result, as it may be too large to fetch for a list.
    """
    has_errors = Q(result__errors__0__isnull=False)
    # It is not written, though free of errors, if its impact has changed since the preview.
    is_held_back = Q(arguments__preview=False, result__written=False)
    entered_nothing = Q(arguments__apply=True, result__applied=False)
    return Job.objects.annotate(
        outcome=Case(
            When(~Q(state="done"), then=F("state")),
            When(Q(kind="load") & (has_errors | is_held_back), then=Value(REFUSED)),
            When(Q(kind="plan") & entered_nothing, then=Value(NOTHING_ENTERED)),
            default=F("state"),
        )
    )
