"""What bare Django takes on the same database, with no rule, history or simulation. Prints JSON."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from statistics import median

import django
from django.apps import apps
from django.db import connection, transaction
from django.db.models import F

ROWS = 5000


def _seconds(work: Callable[[], object], times: int) -> float:
    taken = []
    for _ in range(times):
        start = time.perf_counter()
        work()
        taken.append(time.perf_counter() - start)
    return median(taken)


def floors() -> dict[str, float]:
    model = apps.get_model("records.Station")
    stations = model.objects
    few = list(stations.all()[:20])

    def twenty_queries() -> None:
        with transaction.atomic():
            for station in few[:17]:
                stations.get(pk=station.pk)
            for station in few[17:]:
                stations.filter(pk=station.pk).update(version=F("version"))

    def create() -> None:
        terms = {"number": 1, "item": "CARW BL REC", "kind": "BL", "status": "cancelled"}
        place = {"office_id": few[0].office_id, "exchange_id": few[0].exchange_id}
        with transaction.atomic():
            stations.bulk_create((model(**terms, **place) for _ in range(ROWS)), 1000)
            transaction.set_rollback(True)

    driver = connection.Database.__name__
    imports = [sys.executable, "-c", f"import django.core.management, django.db.models, {driver}"]
    return {
        "imports": _seconds(lambda: subprocess.run(imports, check=True), 3),
        "queries": _seconds(twenty_queries, 51),
        "read": _seconds(lambda: list(stations.order_by().values_list()), 3),
        "create": _seconds(create, 1) / ROWS,
    }


if __name__ == "__main__":
    django.setup()
    print(json.dumps(floors()))
