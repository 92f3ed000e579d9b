"""A page that is open when its login ends, or when its server goes away."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.journeys.steps import fill, press, sees

PASSWORD = "tall-green-door"
PLANT_AND_A_LONG_JOB = f"""
from datetime import timedelta
from records.accounts.operations import first_administrator
from records.jobs.models import Job
from tests.helpers import BY, Plant
first_administrator(password="{PASSWORD}")
Plant().start()
job = Job.objects.create(
    kind="load", title="Load of many.csv", state="running", doing="Reading", user="admin",
    created=BY.at, heartbeat=BY.at + timedelta(days=1),
)
print(job.pk)
"""


@pytest.fixture
def tabs(home, visit):
    """A job's page, and a half-filled order form. Their failed requests are no complaint."""
    job = home.python(PLANT_AND_A_LONG_JOB)
    first = visit("serve", password=PASSWORD)
    first.wait_for_url("/")
    context, errors = first.context, []
    context.on("weberror", lambda failure: errors.append(failure.error))
    first.close()
    following, form = context.new_page(), context.new_page()
    following.goto(f"/jobs/{job}/")
    form.goto("/orders/add/")
    fill(form, item="CARW BL REC", customer="Mercy Hospital", office="TWN.MA", loop_ohms=400)
    expect(form.locator("#loop")).to_contain_text("400 Ω against")
    yield following, form
    assert errors == []


def log_in_again(page):
    with page.context.expect_page() as opened:
        press(page, "Log in again")
    fill(opened.value, username="admin", password=PASSWORD)
    press(opened.value, "Log in")
    opened.value.wait_for_url("/")
    opened.value.close()


def test_pages_say_that_the_login_has_ended_and_go_on_after_the_next(tabs):
    following, form = tabs
    form.context.clear_cookies()
    fill(form, loop_ohms=500)
    for page in tabs:
        expect(page.get_by_text("Your login has ended")).to_be_visible()
        expect(page.get_by_label("Password")).to_have_count(0)
    expect(following.get_by_text("running")).to_be_hidden()
    expect(form.locator("#loop")).to_be_hidden()
    log_in_again(form)
    expect(form.get_by_text("500 Ω against")).to_be_visible()
    expect(following.get_by_text("running")).to_be_visible()
    for page in tabs:
        expect(page.get_by_text("Your login has ended")).to_be_hidden()
    press(form, "Enter only")
    sees(form, "Entered", "Mercy Hospital")


def test_a_form_that_is_sent_too_late_is_kept(tabs):
    _, form = tabs
    form.context.clear_cookies(name="sessionid")
    press(form, "Enter only")
    sees(form, "What you typed is kept")
    log_in_again(form)
    press(form, "Send it again")
    sees(form, "Entered", "Mercy Hospital")


def test_a_job_is_not_called_running_while_the_server_is_down(home, tabs):
    following, _ = tabs
    home.kill(home.started[-1])
    expect(following.get_by_text("The server is not answering")).to_be_visible()
    expect(following.get_by_text("running")).to_be_hidden()
    home.start("serve", "--port", urlsplit(following.url).port)
    expect(following.get_by_text("running")).to_be_visible()
    expect(following.get_by_text("The server is not answering")).to_be_hidden()
