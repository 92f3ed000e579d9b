"""A job that did not do its work is not called done, but for the API's `state`."""

import re

from django.core.files.uploadedfile import SimpleUploadedFile

from records.jobs.models import Job
from records.jobs.queries import with_outcomes
from tests.helpers import BY, csv_bytes, run_jobs


def states(page):
    return re.findall(r'class="state [\w-]+">([^<]+)', page.content.decode())


def test_a_refused_load_is_called_so_on_the_pages(admin):
    for edition in ("1959", "1066"):
        file = SimpleUploadedFile("networks.csv", csv_bytes([{"network": "N", "edition": edition}]))
        job = admin.post("/api/v1/load/", {"files": [file]}).json()["id"]
        run_jobs()
    assert states(admin.get("/jobs/")) == ["refused", "done"]
    assert states(admin.get("/jobs/?sort=c1")) == ["done", "refused"]
    assert states(admin.get(f"/jobs/{job}/")) == ["refused"]
    for state in ("refused", "done"):
        assert states(admin.get(f"/jobs/?state={state}")) == [state]
    listed = admin.get("/api/v1/jobs/?state=done").json()["results"]
    assert [each["state"] for each in listed] == ["done", "done"]


def test_the_outcome_of_each_way_to_end(db):
    unwritten = {"errors": [], "written": False}
    for kind, state, arguments, result, outcome in (
        ("load", "done", {"preview": True}, unwritten, "done"),
        ("load", "done", {"preview": True}, unwritten | {"errors": [{}]}, "refused"),
        ("load", "done", {"preview": False}, unwritten, "refused"),
        ("load", "running", {"preview": False}, {}, "running"),
        ("plan", "done", {"apply": False}, {"applied": False}, "done"),
        ("plan", "done", {"apply": True}, {"applied": True}, "done"),
        ("plan", "done", {"apply": True}, {"applied": False}, "nothing entered"),
        ("assign", "failed", {"preview": False}, {}, "failed"),
    ):
        times = {"created": BY.at, "heartbeat": BY.at}
        job = Job.objects.create(
            kind=kind, state=state, arguments=arguments, result=result, **times
        )
        assert with_outcomes().get(pk=job.pk).outcome == outcome
