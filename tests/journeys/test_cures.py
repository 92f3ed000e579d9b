"""In a browser, each kind of finding is followed to its cure, in the role whose work that is.

The server runs in this process, so that a case can set up its plant without a command.
"""

import re

import pytest
from django.conf import settings
from django.contrib.auth.models import Group, User
from django.test import Client
from playwright.sync_api import expect, sync_playwright

from records.models import Station
from records.proof.models import DryRun
from tests.helpers import Plant, run_jobs
from tests.journeys.conftest import find_chromium
from tests.journeys.cures import CASES, DIAL_PROPERLY


@pytest.fixture(scope="module")
def page(live_server):
    # Playwright keeps an event loop on this thread, which Django would take for async code.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=["--disable-background-networking"]
        )
        yield browser.new_context(base_url=live_server.url).new_page()
        browser.close()


def sign_in(page, live_server, role):
    user, _ = User.objects.get_or_create(username=role)
    user.groups.add(Group.objects.get_or_create(name=role)[0])
    client, name = Client(), settings.SESSION_COOKIE_NAME
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    cookie = {"name": name, "value": client.cookies[name].value, "url": live_server.url}
    page.context.add_cookies([cookie])


def press(page, within, name):
    """`…` stands for a record's number."""
    label = re.compile("^" + re.escape(name).replace("…", "[0-9]+").replace("/", r"\/") + "$")
    found = within.locator("a.button, button").filter(has_text=label)
    assert found.count(), f"There is no “{name}” in: {within.inner_text()}"
    with page.expect_navigation():
        found.first.click()


def fill(page, fields):
    for name, value in fields.items():
        field = page.locator(f"main [name={name}]")
        if isinstance(value, bool):
            field.set_checked(value)
        elif field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(str(value))
            field.blur()  # which closes any list of names that would cover the button


def kinds_found(run):
    return [(finding["code"], finding["cause"]) for finding in run["findings"]]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.finding}, {case.origin}")
def test_a_finding_leads_to_its_cure(page, live_server, transactional_db, case):
    plant = Plant().start()
    plant.dial = Station.objects.get()
    case.set_up(plant)
    finding = page.locator(f"[data-finding='{case.code}/{case.cause}']").first

    for role, first, *steps in case.turns:
        run = plant.dry_run(**case.asked)
        assert (case.code, case.cause) in kinds_found(run)
        sign_in(page, live_server, role)
        page.goto(f"/dryruns/{run['id']}/")
        press(page, finding, first)
        for step in steps:
            if isinstance(step, dict):
                fill(page, step)
            else:
                press(page, page.locator("main"), step)
                assert page.locator("main .summary").all_inner_texts() == []

    if case.turns is DIAL_PROPERLY:
        run_jobs()  # the cure is itself a run, which this server has no worker for
    else:
        plant.dry_run(**case.asked)
    last = DryRun.objects.latest("pk")
    assert last.pk > run["id"]
    page.goto(last.get_absolute_url())
    expect(page.locator(".verdict b")).to_have_text("PASS")
    assert finding.count() == 0
