"""The whole plant as one workbook, from the pages and the API."""

from django.db import transaction

from orders.desk.operations import troubles
from tests.helpers import BY, SAMPLE, exports, load


def content_of(response):
    return b"".join(response.streaming_content) if response.streaming else response.content


def test_the_workbook_loads_whole_into_an_empty_home(admin):
    with transaction.atomic():
        files = {path.name: path.read_bytes() for path in (SAMPLE / "plant").iterdir()}
        assert load(files).written
        before = exports()
        books = [admin.get(url) for url in ("/export/?export=xlsx", "/api/v1/export/all/")]
        transaction.set_rollback(True)
    for book in books:
        assert "plant.xlsx" in book["Content-Disposition"]
        with transaction.atomic():
            assert load({"plant.xlsx": content_of(book)}).problems == []
            assert exports() == before
            transaction.set_rollback(True)


def test_it_says_what_it_leaves_out(plant, admin):
    plant.start().station(1001, line=1)
    assert "leaves out" not in admin.get("/export/").content.decode()
    troubles.report(station="1001", seen={"1": "3"}, by=BY)
    assert "leaves out 1 standing trouble report" in admin.get("/export/").content.decode()
    assert "1 standing trouble report" in admin.get("/api/v1/export/all/")["Carw-Notices"]
    assert admin.get("/api/v1/export/all/?format=csv").status_code == 400


def test_it_is_not_for_someone_who_is_logged_out(db, client):
    assert client.get("/export/?export=xlsx").status_code == 302
