"""A sign-on ends after twelve hours, an exhibit goes on, and tokens can be made to lapse."""

import pytest
from django.contrib.auth.models import User
from django.test import Client

from records.accounts.operations import first_administrator, issue_token, save_user
from records.models import Network
from tests.accounts.conftest import SIGN_ON_BACKEND
from tests.helpers import BY, text_of

PASSWORD = "tall-green-door"


def is_in(browser):
    return browser.get("/orders/").status_code == 200


def write_the_session(browser):
    """As posting a work step does, which remembers the initials."""
    session = browser.session
    session["initials"] = "AB"
    session.save()


def test_the_twelve_hours_are_a_deadline(provider, sign_on, wait):
    browser = sign_on(provider, "ann", groups=["frame"])
    wait(hours=11, minutes=58)
    write_the_session(browser)
    assert is_in(browser)
    wait(minutes=3)
    assert not is_in(browser) and browser.get("/api/v1/orders/").status_code == 401


def test_signing_on_again_gives_twelve_hours_more(provider, sign_on, wait):
    browser = sign_on(provider, "ann", groups=["frame"])
    wait(hours=11)
    sign_on(provider, "ann", browser, groups=["frame"])
    wait(hours=11)
    assert is_in(browser)
    wait(hours=2)
    assert not is_in(browser)


def test_a_sign_on_of_the_last_release_stops_sliding(provider, sign_on, wait):
    sign_on(provider, "ann", groups=["frame"])
    (browser := Client()).force_login(User.objects.get(), SIGN_ON_BACKEND)
    session = browser.session
    session.set_expiry(12 * 3600)
    session.save()
    wait(hours=11)
    assert is_in(browser)
    write_the_session(browser)
    wait(hours=2)
    assert not is_in(browser)


class Screen:
    """A browser that shows the exhibit."""

    def __init__(self, browser):
        self.browser, self.network = browser, f"/networks/{Network.objects.get().pk}"
        assert browser.get("/exhibit/", follow=True).status_code == 200

    def stay_awake(self):
        self.browser.get(f"{self.network}/exhibit/?awake=yes")

    def answers(self):
        """To all that the exhibit asks of the server."""
        play = f"/api/v1{self.network}/console/"
        return [
            self.browser.get("/exhibit/").get("Location") == f"{self.network}/exhibit/",
            self.browser.get(f"{self.network}/exhibit/").status_code == 200,
            self.browser.get(f"{self.network}/console/?drawing=yes&station=1").status_code == 200,
            self.browser.post(play, {"steps": []}, "application/json").status_code == 200,
        ]


@pytest.fixture(params=["sign-on", "password"])
def screen(request, plant, provider, sign_on):
    plant.start()
    first_administrator(password=PASSWORD)
    if request.param == "sign-on":
        return Screen(sign_on(provider, "ann", groups=["chiefs"]))
    save_user(username="ann", roles=["administrator"], password=PASSWORD, by=BY)
    (browser := Client()).post("/login/", {"username": "ann", "password": PASSWORD})
    return Screen(browser)


def test_the_exhibit_outlives_its_login_and_opens_nothing_else(screen, wait):
    for _ in range(4 * 20):
        wait(hours=6)
        screen.stay_awake()
    browser = screen.browser
    assert all(screen.answers())
    for page in ("/", "/users/", "/password/", f"{screen.network}/console/", "/stations/"):
        assert browser.get(page)["Location"].startswith("/login/")
    assert browser.get("/api/v1/stations/").status_code == 401
    assert browser.post("/api/v1/exchanges/", {}, "application/json").status_code == 401
    assert "can change the records" not in text_of(browser.get(f"{screen.network}/exhibit/"))

    browser.cookies["sessionid"] = browser.cookies["exhibit"].value
    assert not is_in(browser)


@pytest.mark.parametrize("end", ["logout", "disabled for a while", "no role", "left off"])
def test_what_ends_an_exhibit(screen, wait, end):
    ann, browser = User.objects.get(username="ann"), screen.browser
    copied = browser.cookies["exhibit"].value
    if end == "logout":
        browser.post("/logout/")
    elif end == "left off":
        wait(days=15)
    elif end == "no role":
        save_user(username="ann", roles=[], pk=ann.pk, by=BY)
    else:
        for active in (False, True):
            save_user(username="ann", roles=["read-only"], active=active, pk=ann.pk, by=BY)
    browser.cookies.clear()
    browser.cookies["exhibit"] = copied
    assert not any(screen.answers())


def token_of(name):
    _, secret = issue_token(username=name, name=f"Script of {name}", days=700, by=BY)
    return lambda: Client().get("/api/v1/orders/", headers={"Authorization": f"Bearer {secret}"})


def test_tokens_do_not_lapse_unless_that_is_set(provider, sign_on, wait):
    sign_on(provider, "ann", groups=["frame"])
    ask = token_of("ann")
    wait(days=600)
    assert ask().status_code == 200


def test_a_token_lapses_until_the_provider_confirms_its_user(provider, sign_on, wait, settings):
    settings.CARW_OIDC_TOKEN_DAYS = 7
    first_administrator(password=PASSWORD)
    sign_on(provider, "ann", groups=["frame"])
    anns, admins, admin = token_of("ann"), token_of("admin"), Client()
    admin.post("/login/", {"username": "admin", "password": PASSWORD})
    wait(days=6, hours=23)
    assert anns().status_code == 200 and "lapsed" not in text_of(admin.get("/tokens/"))

    wait(hours=2)
    # Neither of these is the provider's word on her roles.
    sign_on(provider, "ann", hasgroups=True)
    Client().force_login(User.objects.get(username="ann"), settings.AUTHENTICATION_BACKENDS[1])
    assert (anns().status_code, admins().status_code) == (401, 200)
    told = anns().json()["errors"][0]["message"]
    assert "has lapsed" in told and "7 days" in told and "ann signs on" in told
    rows = admin.get("/tokens/").content.decode().split("<tr>")
    assert ["Script of ann" in row for row in rows if ">lapsed<" in row] == [True]

    sign_on(provider, "ann", groups=["frame"])
    assert anns().status_code == 200 and "lapsed" not in text_of(admin.get("/tokens/"))
