"""The link that a server prints logs in once, and soon expires."""

from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.test import Client

from records.accounts import links


@pytest.fixture
def key(db):
    User.objects.create_superuser("admin", password="tall-green-door")
    return links.key_for("admin")


def logs_in(key):
    client = Client()
    client.get("/login/link/", {"key": key})
    return client.get("/").status_code == 200


def test_it_works_once(key):
    assert [logs_in(key), logs_in(key)] == [True, False]
    assert logs_in(links.key_for("admin"))


@pytest.mark.parametrize(("minutes", "works"), [(9, True), (11, False)])
def test_it_lasts_ten_minutes(key, monkeypatch, minutes, works):
    later = links._Links()._now() + timedelta(minutes=minutes)
    monkeypatch.setattr(links._Links, "_now", lambda _: later)
    assert logs_in(key) == works


def test_it_is_of_no_use_altered_or_for_a_disabled_user(key):
    other = User.objects.create(username="other")
    for altered in ("", key[:-1], f"{other.pk}.{key.partition('.')[2]}", "9" * 30 + ".a-b", "².x"):
        assert not logs_in(altered)
    User.objects.update(is_active=False)
    assert not logs_in(key)
