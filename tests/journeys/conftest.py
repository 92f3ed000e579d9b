import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests import ready
from tests.helpers import lacking

expect.set_options(timeout=60_000)  # only to end a test that would otherwise hang


def is_complaint(message):
    """A form that is refused answers 400, which a browser logs too."""
    return message.type == "error" and "status of 400" not in message.text


def find_chromium():
    chromium = os.environ.get("CARW_TEST_CHROMIUM") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not chromium:
        lacking("Chromium: none is on the PATH, and CARW_TEST_CHROMIUM is not set")
    return chromium


@pytest.fixture
def visit(home):
    """Starts `carw demo` or `carw serve`, and gives a browser's page that has logged in."""
    chromium = find_chromium()
    complaints = []

    def start(command, password="", logged_in=True, **options):
        if command == "demo":
            ready.copy_the_demo(home.path)
        login = home.serve(command)
        page = browser.new_context(base_url=login["url"], **options).new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", complaints.append)
        page.on("console", lambda m: is_complaint(m) and complaints.append((page.url, m.text)))
        page.on(
            "request",
            lambda r: urlsplit(r.url).hostname in ("127.0.0.1", None) or complaints.append(r.url),
        )
        page.loads = []
        page.on("load", lambda _: page.loads.append(page.url))
        if not logged_in:
            return page
        if login["link"]:
            page.goto(login["link"])
            return page
        page.goto("/")
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Log in").click()
        return page

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        )
        yield start
        browser.close()
    assert complaints == []
