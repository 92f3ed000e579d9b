from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from carw import environment
from records.accounts import openid
from tests.accounts.provider import running

SIGN_ON_BACKEND = "records.accounts.authentication.SignOnBackend"


@pytest.fixture
def provider():
    with running() as made:
        yield made


@pytest.fixture
def sign_on(db, settings, monkeypatch):
    """Signs someone on at a provider, in a new browser or the one given, and gives that browser."""
    settings.AUTHENTICATION_BACKENDS = [*settings.AUTHENTICATION_BACKENDS, SIGN_ON_BACKEND]
    monkeypatch.setattr(openid, "_discovered", {})

    def through(provider, name, browser=None, **claims):
        for variable, value in provider.env.items():
            monkeypatch.setenv(variable, value)
        settings.CARW_OIDC = environment.provider()
        browser = browser or Client()
        browser.sent_to = browser.get("/login/openid/")["Location"]
        if browser.sent_to.startswith(provider.issuer):
            browser.get(provider.vouch(browser.sent_to, name, **claims))
        return browser

    return through


@pytest.fixture
def wait(monkeypatch):
    """Puts the server's clock forward."""

    def forward(**time):
        clock = timezone.now
        monkeypatch.setattr(timezone, "now", lambda: clock() + timedelta(**time))

    return forward
