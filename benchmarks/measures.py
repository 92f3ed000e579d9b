"""The measures. Each takes the folder of the plant's files, and returns its figures."""

import io
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from django.contrib.auth.models import User
from django.test import Client

from orders.desk.operations import troubles
from orders.desk.queries import call_list
from orders.jobs import start_assignment
from orders.kinds import KINDS, ORDERS
from orders.models import Order
from orders.operations.assign import assign as assign_orders
from orders.operations.dryruns import dry_run
from orders.printing import print_station_cards
from records.accounts import operations as users
from records.jobs.operations import wait_for
from records.kinds import OFFICES
from records.models import Network, Office, Station
from records.proof.models import DryRun
from records.proof.subjects import Question
from records.store import loading, saving
from records.store.ledger import Actor
from records.store.trial import Trial

from timing import Figures, timed

BY = Actor("bench")


def _load(paths: list[Path]) -> Figures:
    files: Any = [(path.name, io.BytesIO(path.read_bytes())) for path in paths]
    figures, loaded = timed(lambda: loading.load(kinds=KINDS, files=files, by=BY))
    assert not loaded.problems, loaded.problems[:3]
    return figures | {"count": sum(n["added"] for n in loaded.as_json()["counts"].values())}


def load(folder: Path) -> Figures:
    return _load(sorted((folder / "plant").iterdir()))


def enter(folder: Path) -> Figures:
    return _load([folder / "orders.csv"])


def batch(folder: Path) -> Figures:
    figures, results = timed(lambda: assign_orders(by=BY))
    assert all(result["status"] == "assigned" for result in results)
    return figures | {"count": len(results)}


def _dry_run(question: Question) -> Figures:
    figures, run = timed(lambda: dry_run(subject=Network.objects.get(), question=question, by=BY))
    assert run.verdict == "pass", run.report["findings"][:3]
    return figures


def validate(folder: Path) -> Figures:
    return _dry_run(Question())


def resilience(folder: Path) -> Figures:
    return _dry_run(Question(resilience=True))


def cards(folder: Path) -> Figures:
    figures, (_, stations) = timed(print_station_cards)
    return figures | {"count": len(stations)}


def _order(office: str, **more: Any) -> Any:
    row = {"item": "CARW BL REC", "customer": "School", "call_number": "555-0111"}
    return saving.add(kind=ORDERS, rows=[row | {"office": office} | more], by=BY).record


def api(folder: Path) -> Figures:
    users.first_administrator()
    _, token = users.issue_token(username="admin", name="Bench", days=1, by=BY)
    client = Client(headers={"Authorization": f"Bearer {token}"}, SERVER_NAME="localhost")
    runs = []
    for office in Office.objects.all()[:41]:
        url = f"/api/v1/orders/{_order(office.code, terminal='T1').pk}/assign/"
        figures, response = timed(partial(client.post, url))
        assert response.json()["status"] == "assigned"
        runs.append(figures)
    return {name: median(run[name] for run in runs) for name in ("seconds", "queries")}


def _pages() -> list[str]:
    office, station = Office.objects.order_by("-pk")[0], Station.objects.filter(kind="BL")[500]
    held = [_order(each.code, loop_ohms=2900).pk for each in Office.objects.all()[:20]]
    assign_orders(orders=held, by=BY)
    trouble = troubles.report(station=str(station), seen={"1": "3"}, by=BY)
    troubles.report(station=str(office.stations.all()[9]), seen={"1": "nothing"}, by=BY)
    lists = [kind.name for kind in KINDS]
    lists += ["queues", "p102s", "history", "dryruns", "troubles", "jobs", "log", "desk"]
    details = [f"/{k.name}/{k.records()[0].pk}/" for k in KINDS if k.records().exists()]
    searches = [station.number, "ferry+mill", "no+such+name", "SO-77", "555-0142", "cable+1+pair+7"]
    return [
        "/", *(f"/{name}/" for name in lists), *details, *(f"/search/?q={q}" for q in searches),
        "/stations/?page=150", "/stations/?sort=c1", "/stations/?q=grove",
        f"/stations/?office={office.code}", "/orders/?status=assigned", "/orders/add/",
        f"/orders/{held[0]}/", f"/orders/{Order.objects.all()[0].pk}/",
        f"/dryruns/{DryRun.objects.all()[0].pk}/", f"/troubles/{trouble.pk}/",
        "/api/v1/stations/", "/api/v1/orders/",
    ]  # fmt: skip


def pages(folder: Path) -> Figures:
    """A record changes before each request, so that no page can answer from memory of the last."""
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.get(), "django.contrib.auth.backends.ModelBackend")
    each, office = {}, Office.objects.all()[3].code
    for url in dict.fromkeys(_pages()):
        runs = []
        for _ in range(5):
            _order(office, loop_ohms=100)
            figures, response = timed(partial(client.get, url, follow=True))
            assert response.status_code == 200, url
            runs.append(figures)
        each[url] = {name: median(run[name] for run in runs) for name in ("seconds", "queries")}
    slowest = max(each, key=lambda url: each[url]["seconds"])
    typical = median(page["seconds"] for page in each.values())
    return each[slowest] | {"slowest": slowest, "median_seconds": typical, "each": each}


def impact(folder: Path) -> Figures:
    network, runs = Network.objects.get(), []

    def edit(office: Office, volts: float) -> int:
        by = Actor("bench", trial=Trial())
        saving.edit(kind=OFFICES, pk=office.pk, cells={"ac_volts": volts}, by=by)
        assert by.trial and len(by.trial.impact.lose) == call_list(network, 100)[0]
        return len(by.trial.impact.lose)

    for office in Office.objects.all()[10:21]:
        figures, lost = timed(partial(edit, office, 50))
        assert lost and not edit(office, office.ac_volts)
        runs.append(figures)
    return {name: median(run[name] for run in runs) for name in ("seconds", "queries")}


def workers(folder: Path) -> Figures:
    """The batch as a job, on the workers that are running."""
    figures, job = timed(lambda: wait_for(start_assignment(orders=None, by=BY), 3600))
    assert job.state == "done", job.problems
    return figures | {"count": len(job.result["orders"])}
