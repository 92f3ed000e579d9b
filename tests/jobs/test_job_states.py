from datetime import timedelta
from importlib import import_module

import pytest
from django.utils import timezone

from carw.celery import app
from orders import jobs as work
from orders.models import Order
from records.jobs import operations as jobs
from records.jobs import tasks
from records.jobs.models import Job
from records.models import Circuit
from records.proof.models import DryRun
from tests.helpers import BY, run_jobs


@pytest.fixture
def batch(plant):
    plant.start().office("TWN.EA", link_from="TWN.MA")
    plant.order(), plant.order(office="TWN.EA")
    return work.start_assignment(orders=None, by=BY)


def test_a_batch_is_divided_by_office_and_safe_to_run_twice(batch):
    parts = list(batch.parts.values_list("pk", flat=True))
    for part in parts * 2:
        tasks.run_job(part)
    batch.refresh_from_db()
    assert (len(parts), batch.state, len(batch.result["orders"])) == (2, "done", 2)
    assert Circuit.objects.filter(state="reserved").count() == 2


def test_a_divided_batch_is_reported_in_the_order_of_entry(plant):
    plant.start().office("TWN.EA", link_from="TWN.MA")
    names = [plant.order(office=office).name for office in ("TWN.MA", "TWN.EA", "TWN.MA")]
    job = work.start_assignment(orders=None, by=BY)
    run_jobs()
    job.refresh_from_db()
    assert [each["order"] for each in job.result["orders"]] == names


FIRST_USE_BY_TWO_THREADS = """
import time
from concurrent.futures import ThreadPoolExecutor
from celery.app.task import Task
bind = Task.bind.__func__
Task.bind = classmethod(lambda task, app: time.sleep(0.2) or bind(task, app))
from records import tasks
with ThreadPoolExecutor(2) as threads:
    first = threads.submit(tasks.run_job, 0)
    time.sleep(0.05)
    second = threads.submit(tasks.run_job, 0)
print(json.dumps([repr(first.exception()), repr(second.exception())]))
"""


def test_two_threads_may_be_the_first_to_use_a_task(home):
    assert home.python(f"exec({FIRST_USE_BY_TWO_THREADS!r}, {{'json': json}})") == ["None", "None"]


@pytest.mark.parametrize("meanwhile", ["cancelled", "given to another worker"])
def test_a_job_that_is_taken_away_while_it_runs_writes_nothing(batch, monkeypatch, meanwhile):
    assign = work.assigning.assign

    def interrupted(**arguments):
        results = assign(**arguments)
        if meanwhile == "cancelled":
            jobs.cancel(job=batch)
        else:
            Job.objects.update(attempt=9)
        return results

    monkeypatch.setattr(work.assigning, "assign", interrupted)
    run_jobs()
    assert set(Order.objects.values_list("status", flat=True)) == {"entered"}


def test_no_job_stays_running_for_ever(batch):
    lapsed, (first, second) = timezone.now() - timedelta(days=30), batch.parts.order_by("pk")
    Job.objects.update(heartbeat=lapsed)
    batch.parts.update(state="running", attempt=1)
    Job.objects.filter(pk=second.pk).update(attempt=jobs.MOST_ATTEMPTS)
    assert jobs.recover() == [first.pk]
    run_jobs()
    batch.refresh_from_db()
    assert (batch.state, len(batch.result["orders"])) == ("failed", 1)


def test_the_nightly_run_happens_once_and_a_new_failure_shows_at_home(admin, sample, plant):
    plant.add("faults", fault="open", subject="BL-1021")
    assert "New failure" not in admin.get("/").content.decode()
    for module in app.conf.include:  # as a worker does
        import_module(module)
    for _ in range(2):
        app.tasks["carw.nightly"]()
        run_jobs()
    assert sorted(DryRun.objects.filter(user="nightly").values_list("verdict", flat=True)) == [
        "fail",
        "pass",
    ]
    assert "New failure" in admin.get("/").content.decode()
