"""A count that is kept is never shown stale."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from records.models import Exchange
from records.store import paging


@pytest.mark.django_db(transaction=True)
def test_a_kept_count_ends_with_any_write_and_belongs_to_its_filter(monkeypatch):
    monkeypatch.setattr(paging, "WORTH_KEEPING", 1)
    for made, name in enumerate(["Mill", "Bay", "Millbrook"], 1):
        Exchange.objects.create(name=name, sort_key=name)
        assert [paging.counted(Exchange.objects.all()) for _ in range(3)] == [made] * 3
    for start, found in (("Mill", 2), ("Bay", 1), ("Mill", 2), ("Mill", 2), ("Bay", 1)):
        assert paging.counted(Exchange.objects.filter(name__startswith=start)) == found
    assert paging.counted(Exchange.objects.none()) == 0


def add_and_disconnect(name):
    Exchange.objects.create(name=name, sort_key=name)
    connection.close()


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("reconnect", [False, True])
def test_a_kept_count_ends_with_another_connection_s_write(monkeypatch, reconnect):
    monkeypatch.setattr(paging, "WORTH_KEEPING", 1)
    with ThreadPoolExecutor(1) as other:
        for made, name in enumerate(["Mill", "Bay", "Dock"], 1):
            other.submit(add_and_disconnect, name).result()
            if reconnect:
                connection.close()
            assert [paging.counted(Exchange.objects.all()) for _ in range(3)] == [made] * 3
