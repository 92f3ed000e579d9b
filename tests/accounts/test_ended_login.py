"""What a page is answered once its login has ended."""

import pytest
from django.contrib.auth.models import User
from django.test import Client

from records.models import Network
from tests.helpers import text_of
from tests.web.pages import hidden_fields

BACKEND = "django.contrib.auth.backends.ModelBackend"
TYPED = {"network": 'Mine & "ours"', "edition": "1959"}


@pytest.fixture
def browser(db):
    client = Client(enforce_csrf_checks=True, headers={"Origin": "http://testserver"})
    client.force_login(User.objects.create_superuser("admin"), BACKEND)
    return client


@pytest.mark.parametrize("header", ["HX-Request", "X-Requested-With"])
def test_a_script_is_never_given_the_login_page(db, header):
    client = Client(enforce_csrf_checks=True, headers={header: "true"})
    for answer in (client.get("/jobs/1/"), client.get("/names/"), client.post("/orders/loop/")):
        assert (answer.status_code, answer["Content-Type"]) == (401, "text/plain")


@pytest.mark.parametrize("lost", ["sessionid", "csrftoken"])
def test_a_form_is_kept_to_be_sent_again(browser, lost):
    keys = hidden_fields(browser.get("/networks/add/"))[0]
    del browser.cookies[lost]
    kept = browser.post("/networks/add/", keys | TYPED)
    assert "Send it again" in text_of(kept) and not Network.objects.exists()
    browser.force_login(User.objects.get(), BACKEND)
    browser.post("/networks/add/", hidden_fields(kept)[0])
    assert Network.objects.get().name == TYPED["network"]


def test_a_form_from_another_site_is_not_offered_again(browser):
    typed = TYPED | {"once": "1"}
    page = browser.post("/networks/add/", typed, headers={"Origin": "http://elsewhere.invalid"})
    assert page.status_code == 403 and "Send it again" not in text_of(page)


def test_a_password_is_not_written_into_the_page(browser):
    keys = hidden_fields(browser.get("/users/add/"))[0]
    del browser.cookies["sessionid"]
    page = browser.post("/users/add/", keys | {"username": "pat", "password": "tall-green-door"})
    assert page.status_code == 401 and b"tall-green-door" not in page.content


def test_logging_out_too_late_leads_to_a_plain_login(client, db):
    assert client.post("/logout/", {"once": "1"})["Location"] == "/login/"
