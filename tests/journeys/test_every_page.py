import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.helpers import spread
from tests.web.pages import address, routes

BUSY = """
from records import tasks
from tests.helpers import BY
from tests.web import pages
from orders.operations.sample import load_sample
tasks._offer = lambda queued: True
load_sample(by=BY)
print(json.dumps(pages.keep_busy()))
"""


@pytest.mark.parametrize(("width", "theme"), [(1366, "light"), (390, "dark")])
def test_every_page_is_accessible_and_fits(home, visit, width, theme):
    ids = home.python(
        "from records.accounts.operations import"
        f" *\nfirst_administrator(password='tall-green-door'){BUSY}"
    )
    page = visit(
        "serve",
        password="tall-green-door",
        viewport={"width": width, "height": 800},
        color_scheme=theme,
    )
    urls = {address(path, ids) for _, path, _ in routes() if not path.startswith("/api/")}
    urls |= {"/api/v1/", "/search/?q=school", "/orders/3/", f"/jobs/{ids['jobs'] - 1}/"}
    urls.add(f"/concentrators/{ids['concentrators']}/traffic/?calls_per_hour=60")
    axe, wrong, seen = Axe(), [], 0
    taken = spread(sorted(urls), 8, start=4 * (theme == "dark"))
    for url in taken:
        response = page.request.get(url)
        if not response.ok or "html" not in response.headers["content-type"]:
            continue
        page.goto(url, wait_until="networkidle" if url == "/api/v1/" else "load")
        seen += 1
        if page.evaluate("document.documentElement.scrollWidth") > width:
            wrong.append((url, "scrolls sideways"))
        wrong += [
            (url, violation["id"], violation["nodes"][0]["html"][:150])
            for violation in axe.run(page).response["violations"]
            if violation["impact"] in ("serious", "critical")
        ]
    assert wrong == [] and seen > (110 if len(taken) == len(urls) else len(taken) / 2)
