"""Logging in and out never waits for the plant. Time limits only end a test that would hang.

These run a real server: the tests' own process keeps logins in the one database.
"""

import lzma
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import psycopg
import pytest
import requests

from tests.helpers import town_tables, until
from tests.release import releases

PASSWORD = "tall-green-door"
LOG_IN_AS_RELEASED = """
import django; django.setup()
from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.sessions.backends.db import SessionStore
session = SessionStore()
admin = User.objects.using("default").get(username="admin")
session["_auth_user_id"] = str(admin.pk)
session["_auth_user_backend"] = "django.contrib.auth.backends.ModelBackend"
session["_auth_user_hash"] = admin.get_session_auth_hash()
print(session.encode(dict(session.items())))
"""


class Browser:
    def __init__(self, url, login=None):
        self.url, self.session = url.removesuffix("/"), requests.Session()
        self.session.trust_env = False
        if login:
            self.session.cookies["sessionid"] = login

    def send(self, method, path, **more):
        headers = {"X-CSRFToken": self.session.cookies.get("csrftoken", "")}
        address = self.url + path.removeprefix(self.url)
        return self.session.request(
            method, address, headers=headers, timeout=30, allow_redirects=False, **more
        )

    def get(self, path):
        return self.send("GET", path)

    def log_in(self, name="admin", password=PASSWORD):
        self.get("/login/")
        form = {"username": name, "password": password}
        return self.send("POST", "/login/", data=form).status_code

    def sign_on(self, provider, name, groups):
        self.get(
            provider.vouch(self.get("/login/openid/").headers["Location"], name, groups=groups)
        )
        return self

    def may(self, path="/orders/"):
        return self.get(path).status_code == 200

    def copy(self):
        return Browser(self.url, self.session.cookies["sessionid"])


@contextmanager
def held(home):
    """As by a load."""
    if url := home.env["DATABASE_URL"]:
        other, statement = psycopg.connect(url), "SELECT pg_advisory_xact_lock(0, 0)"
    else:
        other, statement = sqlite3.connect(home.path / "carw.sqlite3"), "BEGIN IMMEDIATE"
    with closing(other):
        other.execute(statement)
        yield


def serve(home, **env):
    home.env |= {"CARW_ADMIN_PASSWORD": PASSWORD, "CARW_JOB_LEASE_SECONDS": "100000"} | env
    return home.serve()


def test_passwords_links_and_logouts(either_home):
    printed = serve(either_home)
    url = printed["url"]
    by_links = [Browser(url) for _ in range(4)]
    with held(either_home):
        with ThreadPoolExecutor(4) as at_once:
            list(at_once.map(lambda each: each.get(printed["link"]), by_links))
        assert sorted(each.may() for each in by_links) == [False, False, False, True]

        browser = Browser(url)
        assert browser.log_in() == 302 and browser.may()
        copied = browser.copy()
        assert copied.may()
        assert browser.send("POST", "/logout/").status_code == 302
        assert not copied.may()

        assert [browser.log_in(password="wrong") for _ in range(5)] == [200] * 4 + [429]
        assert browser.log_in() == 429
        either_home.run("axes_reset")
        assert browser.log_in() == 302
    (late := Browser(url)).get(printed["link"])
    assert not late.may() and not copied.may()


def test_sign_on_takes_roles_at_once_and_gives_them_afterwards(either_home, provider):
    url = serve(either_home, **provider.env)["url"]
    (admin := Browser(url)).log_in()
    earlier = {name: Browser(url).sign_on(provider, name, ["chiefs"]) for name in ("ann", "bob")}
    earlier["cat"] = Browser(url).sign_on(provider, "cat", ["chiefs", "guests"])
    scripts = {name: Browser(url) for name in earlier}
    for name, script in scripts.items():
        asked = {"username": name, "name": "Script"}
        token = admin.send("POST", "/api/v1/tokens/", json=asked).json()["token"]
        script.session.headers["Authorization"] = f"Bearer {token}"

    with held(either_home):
        assert Browser(url).sign_on(provider, "ann", ["chiefs"]).may("/users/")

        bob = Browser(url).sign_on(provider, "bob", [])
        assert not any(
            each.may("/api/v1/orders/") for each in (bob, earlier["bob"], scripts["bob"])
        )

        cat = Browser(url).sign_on(provider, "cat", ["guests", "clerks"])
        assert "once that has ended" in cat.get("/").text and not cat.may("/orders/add/")
        for each in (cat, earlier["cat"], scripts["cat"]):
            assert each.may("/api/v1/orders/") and not each.may("/api/v1/users/")

        newcomer = Browser(url).sign_on(provider, "dan", ["clerks"])
        assert "cannot be made yet" in newcomer.get("/login/").text and not newcomer.may()

    either_home.kill(either_home.started[-1])  # what the provider said is not forgotten
    admin.url = cat.url = url = serve(either_home)["url"].removesuffix("/")
    assert cat.may("/orders/add/") and not cat.may("/users/")
    assert Browser(url).sign_on(provider, "dan", ["clerks"]).may()
    assert {u["username"]: u["roles"] for u in admin.get("/api/v1/users/").json()["results"]} == {
        "admin": ["administrator"],
        "ann": ["administrator"],
        "bob": [],
        "cat": ["commercial", "read-only"],
        "dan": ["commercial"],
    }


def test_the_server_records_a_sign_on_by_itself_once_the_records_are_free(home, provider):
    url = serve(home, **provider.env, CARW_JOB_LEASE_SECONDS="1")["url"]
    (admin := Browser(url)).log_in()
    Browser(url).sign_on(provider, "bob", ["chiefs"])
    with held(home):
        Browser(url).sign_on(provider, "bob", [])
    until(lambda: admin.get("/api/v1/users/2/").json()["roles"] == [])
    latest = admin.get("/api/v1/history/").json()["results"][0]
    assert (latest["before"]["roles"], latest["after"]["roles"]) == (["administrator"], [])


def test_disabling_ends_logins_and_a_refusal_ends_none(home):
    url = serve(home)["url"]
    (admin := Browser(url)).log_in()
    user = {"username": "clerk", "password": PASSWORD, "roles": ["commercial"]}
    pk = admin.send("POST", "/api/v1/users/", json=user).json()["id"]
    (clerk := Browser(url)).log_in("clerk")
    assert clerk.may()
    for active in (False, True):
        assert admin.send("PATCH", f"/api/v1/users/{pk}/", json={"active": active}).ok
    assert admin.send("PATCH", "/api/v1/users/1/", json={"active": False}).status_code == 409
    assert admin.may() and not clerk.may()


def test_a_restore_ends_logins(either_home, tmp_path):
    either_home.run("load", either_home.write(**town_tables()))
    (admin := Browser(serve(either_home)["url"])).log_in()
    either_home.run("backup", tmp_path / "b.carw")
    assert admin.may("/networks/1/exhibit/")
    either_home.run("restore", tmp_path / "b.carw", "--replace")
    assert not admin.may() and not admin.may("/networks/1/exhibit/")


def test_a_login_of_the_last_release_survives_the_upgrade(no_home_yet):
    home, file = no_home_yet, no_home_yet.path / "carw.sqlite3"
    home.path.mkdir()
    file.write_bytes(lzma.decompress((releases.HERE / "0.2.0" / releases.HOME).read_bytes()))
    # Not through the command, which would upgrade first.
    command, key = [sys.executable, "-c", LOG_IN_AS_RELEASED], "k" * 32
    data = subprocess.check_output(command, env=home.env, text=True).strip()
    with closing(sqlite3.connect(file)) as released, released:
        released.execute("INSERT INTO django_session VALUES (?, ?, '2999-01-01')", [key, data])

    browser = Browser(serve(home)["url"], key)
    assert browser.may()
    with held(home):
        assert browser.send("POST", "/logout/").status_code == 302
    assert not Browser(browser.url, key).may()


@pytest.mark.parametrize("mishap", ["lost", "of another layout"])
def test_the_file_of_logins_is_made_afresh(home, mishap):
    assert Browser(serve(home)["url"]).log_in() == 302
    home.kill(home.started[-1])
    if mishap == "lost":
        for file in home.path.glob("carw.sqlite3-logins*"):
            file.unlink()
    else:
        with closing(sqlite3.connect(home.path / "carw.sqlite3-logins")) as logins:
            logins.execute("ALTER TABLE axes_accesslog DROP COLUMN session_hash")
    browser = Browser(serve(home)["url"])
    assert browser.log_in() == 302 and browser.may()
