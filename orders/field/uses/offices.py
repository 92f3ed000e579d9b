"""What follows from an office's report of a test. As for a station, the later report counts."""

from collections.abc import Sequence
from datetime import datetime

from django.db.models import Max

from carw.practice.uses import office_report_in_words
from orders.desk.models import Observation, Occasion, Trouble, Use
from orders.desk.operations.troubles import open_reports, stand_down
from records.store.ledger import Ledger
from records.store.reading import among


def take_office_reports(ledger: Ledger, use: Use, reports: Sequence[Observation]) -> None:
    """Save new ones, after `lock_for_results`. A dark lamp or an alarm opens a trouble."""
    alike = Observation.objects.filter(use__kind=use.kind)
    good = {each.office_id: each.at for each in reports if each.passed}
    standing = alike.filter(trouble__stands=True).select_related("trouble__office__network")
    outranked = [
        each.trouble
        for each in among(standing, "office", good)
        if each.trouble and each.at < good[each.office_id]
    ]
    stand_down(ledger, outranked, f"the office has reported a good {use.title.lower()} since.")

    failures = [each for each in reports if each.failed]
    passes = alike.filter(passed=True).order_by().values_list("office").annotate(Max("at"))
    last_good = dict(among(passes, "office", [each.office_id for each in failures]))
    opened = [_trouble(use, each, last_good.get(each.office_id), ledger.by.at) for each in failures]
    open_reports(ledger, opened)
    for failure, trouble in zip(failures, opened, strict=True):
        failure.trouble = trouble
    ledger.add(reports)


def _trouble(use: Use, report: Observation, last_good: datetime | None, now: datetime) -> Trouble:
    """A failure that a later test has outranked is reported all the same, as it may come back."""
    by_whom = f" ({report.initials})" if report.initials else ""
    return Trouble(
        about="office",
        office=report.office,
        state="reported",
        found_by=Occasion.USE,
        reporter=f"a test of the network{by_whom}",
        remarks=f"{use.title}: {office_report_in_words(use.kind, report.seen[use.kind])}.",
        stands=last_good is None or last_good <= report.at,
        began=report.at if report.at < now else None,
    )
