"""Names, stale forms, lockouts and passwords."""

import ast
from datetime import timedelta
from importlib import import_module

import pytest
from axes.models import AccessAttempt
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command
from django.db.models import F
from django.test import Client

from records.accounts import names
from records.accounts.operations import save_user, sign_on
from records.store import locks
from records.store.models import Change
from tests.helpers import BY, ROOT, text_of
from tests.web.pages import hidden_fields, send

PASSWORD, NEW_PASSWORD = "tall-green-door", "short-blue-gate"
BACKEND = "django.contrib.auth.backends.ModelBackend"
CYRILLIC_A, CYRILLIC_CAPITAL_I, GREEK_CAPITAL_NU = "\u0430", "\u0406", "\u039d"
TAKEN = [
    "admin", "Admin", "ADMIN", "ａｄｍｉｎ", "ADMİN", "admın", "admin\u3164", f"{CYRILLIC_A}dmin",
    f"ADM{CYRILLIC_CAPITAL_I}{GREEK_CAPITAL_NU}",
    "nightly", "Nightly", "nightIy", "night1y", "upgrade", "RESTORE", "sign-on", "sign-0n",
]  # fmt: skip


@pytest.fixture(autouse=True)
def quick_hashes(settings):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]


@pytest.fixture
def pat(admin):
    return save_user(username="pat", roles=["assignment", "commercial"], password=PASSWORD, by=BY)


def roles(user):
    return sorted(user.groups.values_list("name", flat=True))


def opened(client, user):
    """The Edit user form, as a browser would send it back untouched."""
    page = client.get(f"/users/{user.pk}/")
    values = {field.name: field.value() for field in page.context["form"]}
    return hidden_fields(page)[0] | {name: value for name, value in values.items() if value}


@pytest.mark.parametrize("name", TAKEN)
def test_no_door_gives_a_name_that_could_be_taken_for_another(admin, pat, name):
    added = send(admin, "/users/add/", username=name, password=PASSWORD)
    renamed = admin.post(f"/users/{pat.pk}/", opened(admin, pat) | {"username": name})
    body = {"username": name, "password": PASSWORD, "roles": []}
    by_api = admin.post("/api/v1/users/", body, content_type="application/json")
    for answer in (added, renamed, by_api):
        assert answer.status_code == 400 and "Choose another name" in text_of(answer)
    with pytest.raises(CommandError, match=r"Choose another name|already taken"):
        call_command("createsuperuser", username=name, email="", interactive=False)
    assert sorted(User.objects.values_list("username", flat=True)) == ["admin", "pat"]
    signed_on = sign_on(issuer="i", subject="s", name=name, roles=["read-only"])
    assert signed_on.username.endswith("-2")


def test_names_that_a_reader_can_tell_apart_are_given(admin):
    for name in ("ali", "all", "jose", "josé", "иван", "ivan", "admin2", "night", "李明", "李朋"):
        assert save_user(username=name, roles=[], password=PASSWORD, by=BY).username == name
    call_command("createsuperuser", username="chief", email="", interactive=False, verbosity=0)
    assert send(admin, "/users/add/", username="ИВАН", password=PASSWORD).status_code == 400


def test_a_user_may_change_the_case_of_their_own_name(admin, pat):
    admin.post(f"/users/{pat.pk}/", opened(admin, pat) | {"username": "Pat"})
    assert User.objects.get(pk=pat.pk).username == "Pat"


@pytest.mark.parametrize("name", ["Admin", "nightly"])
def test_a_user_from_before_the_rule_keeps_working(admin, name):
    user = User.objects.create_user(name, password=PASSWORD)
    admin.post(f"/users/{user.pk}/", opened(admin, user) | {"roles": ["commercial"]})
    assert roles(user) == ["commercial"]
    body = {"password": NEW_PASSWORD}
    admin.patch(f"/api/v1/users/{user.pk}/", body, content_type="application/json")
    page = send(Client(), "/login/", username=name, password=NEW_PASSWORD)
    assert page.context["user"] == user


def test_every_name_that_carw_writes_under_is_reserved():
    found = set()
    for path in [*(ROOT / "records").rglob("*.py"), *(ROOT / "orders").rglob("*.py")]:
        source = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(source)) if "Actor(" in source else ():
            if not (isinstance(node, ast.Call) and ast.unparse(node.func) == "Actor"):
                continue
            name = ast.unparse(node.args[0])
            if isinstance(node.args[0], ast.Constant) or name.rpartition(".")[2].isupper():
                module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
                found.add(eval(name, vars(module)))
    assert found - {""} == set(names.OUR_OWN)


def test_a_stale_form_changes_only_the_roles_that_were_changed_on_it(admin, pat):
    typed = opened(admin, pat) | {"roles": ["assignment", "commercial", "toll-control"]}
    save_user(pk=pat.pk, roles=["commercial", "central-office"], by=BY)
    page = admin.post(f"/users/{pat.pk}/", typed, follow=True)
    assert roles(pat) == ["central-office", "commercial", "toll-control"]
    assert "was given central-office and lost assignment" in text_of(page)


def test_a_stale_form_that_is_refused_and_sent_again_gives_nothing_back(admin, pat):
    typed = opened(admin, pat) | {"roles": ["assignment"], "password": "123"}
    save_user(pk=pat.pk, username="patricia", roles=["commercial"], active=False, by=BY)
    refused = admin.post(f"/users/{pat.pk}/", typed)
    assert refused.status_code == 400
    admin.post(f"/users/{pat.pk}/", typed | hidden_fields(refused)[0] | {"password": ""})
    pat.refresh_from_db()
    assert (pat.username, roles(pat), pat.is_active) == ("patricia", [], False)


def test_a_damaged_form_saves_nothing(admin, pat):
    typed = opened(admin, pat) | {"roles": [], "opened": "[1]"}
    assert "Load the page again" in text_of(admin.post(f"/users/{pat.pk}/", typed))
    assert roles(pat) == ["assignment", "commercial"]


@pytest.mark.parametrize("door", ["API", "own password"])
def test_a_new_password_that_waited_its_turn_gives_nothing_back(admin, pat, monkeypatch, door):
    (browser := Client()).force_login(pat, BACKEND)
    lock_name = locks.lock_name

    def after_another_write(name):
        pat.groups.clear()
        User.objects.filter(pk=pat.pk).update(is_active=False, username="gone")
        lock_name(name)

    monkeypatch.setattr(locks, "lock_name", after_another_write)
    if door == "API":
        body = {"password": NEW_PASSWORD}
        admin.patch(f"/api/v1/users/{pat.pk}/", body, content_type="application/json")
    else:
        new = {"new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}
        browser.post("/password/", {"old_password": PASSWORD, **new})
    pat.refresh_from_db()
    assert pat.check_password(NEW_PASSWORD)
    assert (pat.username, roles(pat), pat.is_active) == ("gone", [], False)


def test_an_administrator_who_gives_up_the_role_is_not_led_to_a_refusal(admin):
    save_user(username="other", roles=["administrator"], password=PASSWORD, by=BY)
    me = User.objects.get(username="admin")
    typed = opened(admin, me) | {"roles": ["commercial"]}
    assert admin.post(f"/users/{me.pk}/", typed, follow=True).status_code == 200
    assert admin.get("/users/").status_code == 403


def try_logging_in(password, browser="one"):
    typed = {"username": "pat", "password": password}
    return Client().post("/login/", typed, headers={"User-Agent": browser}).status_code


def test_an_administrator_sees_a_lockout_and_lifts_it(admin, pat):
    for browser in ("one", "one", "two", "two"):
        try_logging_in("wrong", browser)
    assert "locked out" not in text_of(admin.get("/users/"))
    assert (try_logging_in("wrong"), try_logging_in(PASSWORD)) == (429, 429)
    page, action = admin.get("/users/"), f"/users/{pat.pk}/unlock/"
    assert "locked out" in text_of(page)
    page = admin.post(action, hidden_fields(page, action)[0], follow=True)
    assert "The lockout of pat is lifted" in text_of(page) and "locked out" not in text_of(page)
    assert try_logging_in(PASSWORD) == 302


def test_a_lockout_that_has_run_out_is_not_shown(admin, pat):
    for _ in range(5):
        try_logging_in("wrong")
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert "locked out" not in text_of(admin.get("/users/"))


def test_a_new_password_is_confirmed_and_lifts_a_lockout(admin, pat):
    for _ in range(5):
        try_logging_in("wrong")
    typed = opened(admin, pat) | {"password": NEW_PASSWORD}
    assert "password is changed" in text_of(admin.post(f"/users/{pat.pk}/", typed, follow=True))
    assert try_logging_in(NEW_PASSWORD) == 302


@pytest.mark.parametrize("held", [["commercial"], []])
def test_a_change_of_ones_own_password_is_confirmed_and_recorded(db, held):
    user = save_user(username="pat", roles=held, password=PASSWORD, by=BY)
    here, elsewhere = Client(), Client()
    for browser in (here, elsewhere):
        browser.force_login(user, BACKEND)
    new = {"new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}
    assert send(here, "/password/", old_password="wrong", **new).status_code == 400
    page = send(here, "/password/", old_password=PASSWORD, **new)
    assert page.status_code == 200 and "Your password is changed" in text_of(page)
    assert [each.get("/manual/").status_code for each in (here, elsewhere)] == [200, 302]
    assert Change.objects.get(user="pat").after["password"] == "set"


def test_someone_who_signs_on_is_offered_no_password(client, db):
    user = sign_on(issuer="i", subject="s", name="ann", roles=["commercial"])
    client.force_login(user, BACKEND)
    assert "/password/" not in client.get("/").content.decode()
    page = client.get("/password/")
    assert "Change it at your provider" in text_of(page) and "Old password" not in text_of(page)
