"""Troubles of an office, unit, link or cable: their reports, and their end with that part."""

from collections.abc import Sequence
from datetime import datetime

from carw.practice.maintenance import PARTS
from carw.practice.wording import listing
from carw.tables.problems import Refusal, refusing
from orders.desk.models import UNCLEARED, Observation, Trouble
from orders.desk.operations.log import words
from orders.desk.operations.troubles import end_with_their_part, open_reports
from orders.desk.parts import part_named
from records.proof.real_times import stated_time
from records.store.ledger import Actor, Ledger, writing
from records.store.reading import among


def report_part(
    *,
    about: str,
    subject: str,
    remarks: str,
    by: Actor,
    affects_service: bool = True,
    reporter: str = "",
    began: datetime | str | None = None,
) -> Trouble:
    """`about` is one of maintenance.PARTS; `subject` is `A`, `A/UNIT`, `A:B` or `A/CABLE`.

    If it `affects_service`, no dry run passes until it is cleared or a fault is found for it.
    """
    if about not in PARTS:
        raise Refusal(f"Expected {listing(PARTS, last='or')}.", column="about")
    subject = words("subject", subject, needed=f"Say which {about} it is.")
    remarks = words("remarks", remarks, needed="Describe the trouble, such as the alarm that came.")
    reporter = words("reporter", reporter, longest=200)
    with writing(by, "Trouble reported", fact="desk") as ledger:
        with refusing("subject"):
            part = part_named(about, subject)
        with refusing("began"):
            began = stated_time(began, part["office"].network, by.at)
        trouble = Trouble(
            about=about, state="reported", stands=affects_service, reporter=reporter,
            remarks=remarks, began=began, **part,
        )  # fmt: skip
        open_reports(ledger, [trouble])
    return trouble


def release_parts(ledger: Ledger, about: str, parts: Sequence[int]) -> None:
    """These are about to be taken out. Their troubles are cleared, and keep only their names."""
    uncleared = Trouble.objects.filter(about=about, state__in=UNCLEARED)
    end_with_their_part(ledger, among(uncleared.values_list("pk", flat=True), about, parts))
    troubles = among(Trouble.objects.all(), about, parts)
    if about != "office":
        ledger.update((each, {about: None, "former": each.subject}) for each in troubles)
        return
    # Without its office a trouble is in no network, so it goes too. The log and history keep it.
    going = [each for each in troubles if each.state not in UNCLEARED]
    ids = [each.pk for each in going]
    ledger.remove(among(Observation.objects.all(), "office", parts))
    ledger.update((o, {"trouble": None}) for o in among(Observation.objects.all(), "trouble", ids))
    ledger.update((t, {"part_of": None}) for t in among(Trouble.objects.all(), "part_of", ids))
    ledger.remove(going)
