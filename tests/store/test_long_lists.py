"""No statement grows with the plant until the database refuses it."""

import sqlite3

import pytest
from django.db import connection

from records.jobs import operations as jobs
from records.models import Link, Office, Station
from tests.helpers import BY, exports, load, pdf_pages, town_tables
from tests.web.test_pages import readable


@pytest.fixture
def small_limits(db):
    """SQLite's own are a depth of 1,000, and 32,766 values where the system has not raised that."""
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    limits = {sqlite3.SQLITE_LIMIT_EXPR_DEPTH: 60, sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER: 32_766}
    usual = {name: connection.connection.setlimit(name, value) for name, value in limits.items()}
    yield
    for name, value in usual.items():
        connection.connection.setlimit(name, value)


def test_a_list_of_any_length_can_be_asked_for(plant, small_limits):
    station = plant.start().station(1, line=1)
    numbers = range(-70_000, 0)
    names = [f"{number}'" for number in numbers]
    assert Station.objects.get(pk__in=[*numbers, station.pk]) == station
    assert Station.objects.filter(office__in=[*numbers, station.office_id]).count() == 2
    assert Station.objects.exclude(number__in=[*numbers, 4999]).get() == station
    assert Office.objects.get(code__in=[*names, "TWN.MA"]) == station.office
    assert not Office.objects.filter(sort_key__in=names).exists()


def test_many_cables_under_the_links(admin, ids, small_limits):
    tables = town_tables(offices=70, lines=50)
    usual = {"first_pair": 1, "last_pair": 2, "makeup": "900 ft 24 ga"}
    tables["terminals"] = [
        usual | {"office": office["office"], "terminal": "T1", "cable": 1}
        for office in tables["offices"]
    ]
    for link in tables["links"]:
        link |= {"type": "one-way", "pairs": f"{link['to']} cable 1 pair 1"}
    files = {f"{name}.csv": rows for name, rows in tables.items()}
    assert load(files).problems == []
    before = exports()
    assert load(files).problems == [] and exports() == before
    assert "TWN.69" in " ".join(pdf_pages(admin.get("/print/master-card/?of=Town").content))
    town = Link.objects.filter(target__code="TWN.69").get().target.network_id
    for url in readable(ids | {"networks": town}).values():
        assert admin.get(url).status_code < 500, url


def test_a_job_may_have_a_part_for_each_of_thousands_of_offices(small_limits):
    parts = [(f"Office {number}", {}) for number in range(5000)]
    job = jobs.create(kind="assign", title="All", arguments={}, by=BY, parts=parts)
    assert job.parts.count() == 5000
