import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.helpers import lacking

expect.set_options(timeout=60_000)  # only to end a test that would otherwise hang


@pytest.fixture
def visit(home):
    """Starts `carw demo` or `carw serve`, and gives a browser's page that has logged in."""
    chromium = os.environ.get("CARW_TEST_CHROMIUM") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not chromium:
        lacking("Chromium: none is on the PATH, and CARW_TEST_CHROMIUM is not set")
    complaints = []

    def start(command, password="", **options):
        login = home.serve(command)
        page = browser.new_context(base_url=login["url"], **options).new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", complaints.append)
        page.on("console", lambda m: m.type == "error" and complaints.append((page.url, m.text)))
        page.on(
            "request",
            lambda r: urlsplit(r.url).hostname in ("127.0.0.1", None) or complaints.append(r.url),
        )
        page.goto("/")
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password").fill(password or login["password"])
        page.get_by_role("button", name="Log in").click()
        return page

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        )
        yield start
        browser.close()
    assert complaints == []
