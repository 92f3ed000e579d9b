"""What bare Django and bare ReportLab take for like work, with no rule, history or simulation."""

import io
from collections.abc import Callable
from pathlib import Path
from statistics import median

from django.db import transaction
from django.db.models import F
from reportlab.pdfgen.canvas import Canvas

from records.models import Office, Station

from timing import Figures, timed


def floors(folder: Path) -> Figures:
    office = Office.objects.all()[0]
    ids = list(Station.objects.values_list("pk", flat=True)[:20])

    def twenty_queries() -> None:
        with transaction.atomic():
            for pk in ids[:17]:
                Station.objects.get(pk=pk)
            for pk in ids[17:]:
                Station.objects.filter(pk=pk).update(version=F("version") + 1)

    def create() -> None:
        terms = {"item": "CARW BL REC", "kind": "BL", "status": "cancelled", "office": office}
        with transaction.atomic():
            Station.objects.bulk_create(
                Station(number=1, exchange_id=office.exchange_id, **terms) for _ in range(10_000)
            )
            transaction.set_rollback(True)

    def draw() -> None:
        canvas = Canvas(io.BytesIO())
        for card in range(10_000):
            canvas.rect(40, 40 + 180 * (card % 4), 250, 170)
            for line in range(10):
                canvas.drawString(50, 50 + 180 * (card % 4) + 15 * line, f"Line {line} of {card}")
            if card % 4 == 3:
                canvas.showPage()
        canvas.save()

    def repeated(work: Callable[[], object]) -> float:
        return float(median(timed(work)[0]["seconds"] for _ in range(21)))

    return {
        "api": repeated(twenty_queries),
        "pages": repeated(lambda: (Station.objects.count(), list(Station.objects.all()[:50]))),
        "load": timed(create)[0]["seconds"] / 10_000,
        "validate": timed(lambda: list(Station.objects.values_list()))[0]["seconds"],
        "cards": timed(draw)[0]["seconds"] / 10_000,
    }
