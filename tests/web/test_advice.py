"""Pages say what to do in the plant's words, and offer a button for it."""

import html
import re
from datetime import UTC, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from orders.desk.operations import troubles
from orders.models import Order
from records.models import Exchange
from records.store.ledger import Actor
from records.web.wording import for_pages
from tests.helpers import DIAL, SAMPLE, load, run_jobs, text_of
from tests.web.pages import address, routes, send

# An option, a command, a column's or finding's own name, a fault or digits as they are typed.
TERMINAL = re.compile(
    r"--[a-z]+|\bcarw (?:rebalance|load|plan)|\b[a-z]+_[a-z]+\b|\d@\d|\b[a-z-]+:[A-Z]"
)


def page_of(admin, run):
    return admin.get(f"/dryruns/{run['id']}/")


def offered(response):
    """The buttons of the findings."""
    findings = "".join(
        re.findall(r'<section class="finding.*?</section>', response.content.decode(), re.S)
    )
    return {
        label: html.unescape(to)
        for to, label in re.findall(r'"button " href="(.*?)">(.*?)<', findings)
    }


def marks(response, station):
    rows = [row for _, rows in response.context["grid"] for row in rows]
    return next([mark for _, mark in row.cells] for row in rows if row.result["station"] == station)


def test_a_missed_signal_is_marked_missed_even_with_no_dial(admin, plant):
    plant.start(dial=False)
    plant.station(1001, line=1, item="CARW BL REC (Restrict 1)", options="Q")
    assert marks(page_of(admin, plant.dry_run()), "BL-1001 TWN.MA") == ["–", *["✗ missed"] * 3]


def test_a_wrong_lamp_is_no_tick(admin, plant):
    plant.start()
    plant.station(1001, line=1, reversed="yes")  # which exchanges lamps 1 and 3, and 2 and 4
    cells = marks(page_of(admin, plant.dry_run()), "BL-1001 TWN.MA")
    assert cells == ["✗ lamp 3", "✗ lamp 4", "✗ lamp 1", "✗ lamp 2"]


def test_a_finding_leads_to_its_station_and_offers_its_cures(admin, plant):
    plant.start().station(4999, line=7)
    station = plant.station(1001, line=1, options="Q", customer="Mill School")
    for number, line in ((1003, 3), (1005, 5)):
        plant.station(number, line=line)
    page = page_of(admin, plant.dry_run())
    assert offered(page) == {
        "Enter a change order": f"/orders/add/?action=change&of={station.pk}",
        "Correct its straps": f"/stations/{station.pk}/edit/",
        "Even the loads": f"/offices/{station.office_id}/rebalance/",
    }
    assert page.context["findings"][0].subject == station and "Mill School" in text_of(page)


def test_a_network_without_a_dial_leads_to_the_held_order_for_one(admin, plant):
    plant.start(dial=False)
    plant.station(1001, line=1)
    assert "Order a control dial" in offered(page_of(admin, plant.dry_run()))
    order = plant.order(**DIAL, call_number="")
    plant.assign(order)
    page = page_of(admin, plant.dry_run())
    assert "SO-1 is open for this: held" in text_of(page)
    assert offered(page) == {"Assign SO-1": f"/orders/{order.pk}/"}


def test_a_finding_leads_to_its_link(admin, plant):
    plant.start()
    plant.office("TWN.EA")
    link = plant.add("links", **{"from": "TWN.MA", "to": "TWN.EA", "type": "one-way", "ohms": 9000})
    plant.station(1001, line=1, office="TWN.EA")
    assert offered(page_of(admin, plant.dry_run()))[f"Edit {link}"] == f"/links/{link.pk}/edit/"
    plant.edit(link, ohms=900)
    cut = plant.dry_run(faults=[f"cut:{link}"])
    page = page_of(admin, cut)
    assert f'Concerns <a href="/links/{link.pk}/">' in page.content.decode()
    assert offered(page) == {}  # the cut was only supposed


def test_no_page_speaks_the_terminal_s_language(admin, ids, plant):
    plant.add("faults", fault="ac-volts", subject="SEA.MA", value="60")
    plant.office("SEA.NO", network="Puget Sound", exchange="Seattle", link_from="SEA.MA")
    for line in (1, 3, 5):
        plant.station(4000 + line, office="SEA.NO", line=line)
    runs = [
        plant.dry_run("Puget Sound", resilience=True),
        plant.dry_run("Puget Sound", dial="6@0 6@2", faults=["open:BL-1021"]),
        plant.dry_run("Downtown"),
    ]
    urls = {
        address(path, ids) for _, path, _ in routes() if not path.startswith(("/api/", "/manual/"))
    }
    urls |= {f"/dryruns/{run['id']}/" for run in runs} | {f"/jobs/{ids['jobs'] - 1}/"}
    urls |= {order.get_absolute_url() for order in Order.objects.all()}
    found = {}
    for url in urls:
        response = admin.get(url, follow=True)
        if "html" in response["Content-Type"]:
            response.content = re.sub(rb"<script.*?</script>", b"", response.content, flags=re.S)
            if words := TERMINAL.findall(text_of(response)):
                found[url] = words
    assert found == {}


def test_only_what_is_for_a_terminal_is_taken_out_of_a_message():
    said = "Even them (carw rebalance A.B). Say which (--kind). None (ringing_ma). Keep (this)."
    assert for_pages(said) == "Even them. Say which. None. Keep (this)."


def test_a_trouble_has_one_date_on_every_page_and_its_zone(admin, sample):
    evening = Actor("tester", datetime(2026, 1, 16, 3, 0, tzinfo=UTC))
    trouble = troubles.report(station="1021", remarks="Hum", by=evening)
    urls = [trouble.get_absolute_url(), trouble.station.get_absolute_url(), "/troubles/"]
    for url in [*urls, "/troubles/add/?station=1021", "/history/?q=trouble"]:
        text = text_of(admin.get(url))
        assert "2026-01-15 19:00 PST" in text and "2026-01-16" not in text, url


def test_a_change_order_shows_old_against_new_until_and_after_completion(admin, plant):
    plant.start()
    plant.station(1001, line=1)
    order = plant.alter("change", 1001, item="CARW BL REC (Restrict 1)", customer="Academy")
    changes = {
        ("Item", "CARW BL REC", "CARW BL REC (Restrict 1)"),
        ("Customer", "School", "Academy"),
    }
    assert set(admin.get(order.get_absolute_url()).context["differences"]) == changes
    plant.assign(order)
    shown = set(admin.get(order.get_absolute_url()).context["differences"])
    assert shown == changes | {("Options", "N Q", "Q")}
    plant.complete(order)
    assert set(admin.get(order.get_absolute_url()).context["differences"]) == changes


def test_a_disconnect_shows_its_own_steps(admin, plant):
    plant.start()
    plant.station(1001, line=1)
    order = plant.alter("disconnect", 1001)
    plant.assign(order)
    assert "next: remove jumper" in text_of(admin.get("/orders/"))
    plant.post(order, "jumper")
    page = admin.get(order.get_absolute_url())
    assert [(stage.work, stage.state) for stage in page.context["stages"]] == [
        ("Assign", "done"), ("Remove jumper", "done"),
        ("Strike from record book", "next"), ("Complete order", "ahead"),
    ]  # fmt: skip
    assert "Jumper removed" in text_of(page)


def preview(admin, name, content):
    job = send(admin, "/load/", files=SimpleUploadedFile(name, content)).context["job"]
    run_jobs()
    return job.get_absolute_url()


@pytest.mark.parametrize(
    "content",
    [
        (SAMPLE / "places.csv").read_bytes(),
        b"name,lat,lon\nMill,47.1,-122.1\n",
        b'Site;Position\nMill;"47.1, -122.1"\n',
    ],
    ids=["with telephones", "bare", "in one cell"],
)
def test_a_list_of_places_is_offered_to_the_planner(admin, content):
    text = text_of(admin.get(preview(admin, "town.csv", content)))
    assert "Plan from this list" in text and "Load it" not in text
    assert "list of places" in load({"town.csv": content}).problems[0].message
    assert not Exchange.objects.exists()


def test_a_file_that_fits_poorly_is_asked_about(admin):
    url = preview(admin, "staff.csv", b"Name,Phone,Shift\nAnn,5-0100,night\n")
    text = text_of(admin.get(url))
    assert "Is staff.csv a table of exchanges?" in text and "Load it" not in text
    assert "Load it" in text_of(admin.get(url, {"sure": "yes"}))


@pytest.mark.parametrize(
    ("name", "header"), [("exchanges.csv", b"Name,Phone"), ("a.csv", b"Exchange,Phone")]
)
def test_a_file_that_says_its_kind_is_not(admin, name, header):
    assert "Load it" in text_of(admin.get(preview(admin, name, header + b"\nMill,5-0100\n")))
