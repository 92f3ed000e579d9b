import pytest

from tests.notices.outbox import Outbox


@pytest.fixture
def outbox(db, settings, monkeypatch):
    # Apprise would wait a second between messages.
    monkeypatch.setattr("apprise.URLBase.throttle", lambda *_, **__: None)
    return Outbox(settings)
