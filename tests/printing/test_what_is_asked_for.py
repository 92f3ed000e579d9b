"""Paper is of the record that a link was made for, and every option is honoured or refused."""

import html
import io
import re
from datetime import timedelta

import pytest
from django.core.management import call_command

from orders.operations.dryruns import dry_run
from orders.printing import FORMS
from records.models import Network
from records.proof.subjects import Question
from records.store.ledger import Actor
from records.store.models import Change
from tests.helpers import BY, ROOT, pdf_pages, text_of
from tests.printing.reading import COPIES


def link(page, label):
    """The address of a page's button; None if it has no such."""
    found = re.search(rf'href="([^"]*)">{label}</a>', html.unescape(page.content.decode()))
    return found and found[1]


def text_in(response):
    assert response["Content-Type"] == "application/pdf", text_of(response)
    return " ".join(pdf_pages(response.content))


def copies_in(text):
    return [name for name, title in COPIES.items() if title in text]


def said(*words):
    out = io.StringIO()
    call_command(*words, stdout=out)
    return out.getvalue().strip()


def refusal(*words):
    err = io.StringIO()
    with pytest.raises(SystemExit, match="2"):
        call_command(*words, stdout=io.StringIO(), stderr=err)
    return err.getvalue()


def give_the_number_to_another(plant, number):
    plant.carry_out(plant.alter("disconnect", number))
    plant.carry_out(later := plant.order(station=number, customer="Oak Mill"))
    return later.station


def test_no_link_leads_to_the_next_customer_with_the_number(admin, plant):
    plant.start().carry_out(order := plant.order(station=20, customer="Elm Hospital"))
    cards = link(admin.get(order.get_absolute_url()), "Print cards")
    assert "Elm Hospital" in text_in(admin.get(cards))
    page = admin.get(order.station.get_absolute_url())
    labels = ("Cards", "Line card", "Trace", "Report trouble", "Post a routine test")
    links = [cards, *(link(page, label) for label in labels)]
    assert [admin.get(each).status_code for each in links] == [200] * 6

    give_the_number_to_another(plant, 20)
    assert link(admin.get(order.get_absolute_url()), "Print cards") is None
    for each in links:
        answer = admin.get(each)
        is_pdf = answer["Content-Type"] == "application/pdf"
        assert "Oak Mill" not in (text_in(answer) if is_pdf else answer.content.decode()), each
    assert "(Elm Hospital) is disconnected" in text_of(admin.get(cards))
    for by_name in ("/cards/?of=20", "/print/line-card/?of=BL-0020"):
        assert "Oak Mill" in text_in(admin.get(by_name))


def test_an_old_dry_run_does_not_lead_to_the_next_customer_with_the_number(admin, plant):
    plant.start().station(20, line=1, customer="Elm Hospital")
    stays = plant.station(21, line=2)
    Change.objects.update(at=BY.at - timedelta(hours=2))
    earlier = Actor("tester", BY.at - timedelta(hours=1))
    question = Question(faults=["open:20"])
    run = dry_run(subject=Network.objects.get(), question=question, by=earlier)
    newcomer = give_the_number_to_another(plant, 20)
    page = admin.get(run.get_absolute_url()).content.decode()
    assert "BL-0020" in page and stays.get_absolute_url() in page
    assert newcomer.get_absolute_url() not in page and "Oak Mill" not in page


def test_no_template_prints_by_a_name():
    buttons = [
        button
        for path in (ROOT / "templates").rglob("*.html")
        for button in re.findall(r'{% button "(?:print|cards)".*?%}', path.read_text())
    ]
    assert len(buttons) > 30
    assert [each for each in buttons if re.search(r" of=(?!\w+\.pk )", each)] == []


def test_orders_without_cards_are_passed_over_and_named(admin, plant):
    plant.start().station(10, line=1)
    plant.concentrator("City", test_number=9990)
    new = plant.order(order="NEW", customer="Elm Hospital")
    ending = plant.alter("disconnect", 10, order="END")
    box = plant.order(order="BOX", item="520C BOX", concentrator="City", station=1024, address="A")
    assert [each["status"] for each in plant.assign()] == ["assigned"] * 3
    cards = text_in(admin.get("/orders/cards/", {"id": [new.pk, ending.pk, box.pk]}))
    assert "Elm Hospital" in cards and "BL-0010" not in cards
    notice = re.search(r"No cards were printed for (.*?)\.", text_of(admin.get("/orders/")))
    assert set(notice[1].split(" and ")) == {"END", "BOX"}
    none = admin.get("/orders/cards/", {"id": [ending.pk, box.pk]})
    assert none.status_code == 400 and "No order of the selection has cards" in text_of(none)


@pytest.mark.parametrize("copy", COPIES)
def test_each_worker_prints_just_their_own_copy(admin, plant, tmp_path, copy):
    plant.start().assign(order := plant.order())
    label, file = COPIES[copy], tmp_path / "copy.pdf"
    choosing = admin.get("/orders/print/copy/", {"ticking": "yes", "id": order.pk})
    pages = (admin.get(order.get_absolute_url()), admin.get("/queues/"), choosing)
    texts = [text_in(admin.get(link(page, label))) for page in pages]
    texts.append(text_in(admin.get("/api/v1/print/order/", {"id": order.pk, "copy": copy})))
    for subject in (["order", order.name], ["packet"]):
        call_command("paper", *subject, "--copy", copy.upper(), "-o", file, stdout=io.StringIO())
        texts.append(" ".join(pdf_pages(file.read_bytes())))
    assert [copies_in(text) for text in texts] == [[copy]] * 6
    assert {"GP-253" in text for text in texts} == {copy == "installer"}


def test_a_queue_prints_its_own_orders_for_its_own_worker(admin, plant):
    plant.start().assign(jumpered := plant.order(), waiting := plant.order())
    plant.post(jumpered, "jumper")
    page = admin.get("/queues/")
    for copy, order in (("frame", waiting), ("switchman", jumpered)):
        text = text_in(admin.get(link(page, f"Print the {copy} copies")))
        assert copies_in(text) == [copy]
        assert set(re.findall(r"Service order (\S+)", text)) == {order.name}


@pytest.mark.parametrize(
    ("option", "value", "honoured"),
    [("day", "1959-10-31", {"packet", "log"}), ("copy", "frame", {"order", "packet"})],
)
def test_an_option_that_a_form_cannot_honour_is_refused(admin, tmp_path, option, value, honoured):
    file = tmp_path / "form.pdf"
    for form in FORMS.keys() - honoured:
        assert f"takes no {option}" in refusal("paper", form, "X", f"--{option}", value, "-o", file)
        for door in ("/print", "/api/v1/print"):
            answer = admin.get(f"{door}/{form}/", {"of": "X", option: value})
            assert answer.status_code == 400 and f"takes no {option}" in text_of(answer), form
    assert not file.exists()


@pytest.mark.parametrize(
    ("url", "reason"),
    [
        ("/print/packet/?dya=1959-10-31", "takes no “dya”"),
        ("/cards/?of=4999&day=1959-10-31", "takes no “day”"),
        ("/print/packet/?copy=boss", "Choose frame, switchman, installer or center."),
        ("/print-runs/?day=1959-10-31", "Cards take no day"),
        ("/print/bay/?id=x", "An id is a whole number"),
        ("/print/bay/?id=999", "not on record"),
        ("/print/trace/?id=1&of=4999", "not both"),
    ],
)
def test_an_address_that_cannot_be_honoured_is_refused(admin, url, reason):
    answer = admin.get(url)
    assert answer.status_code == 400 and reason in text_of(answer)


def test_the_desk_of_an_unknown_network_is_not_another_s(admin, plant):
    plant.start()
    assert [admin.get(f"{url}?network=999").status_code for url in ("/desk/", "/log/")] == [404] * 2


def test_no_command_passes_over_an_option(plant, tmp_path):
    plant.start().concentrator("City", test_number=9990)
    plant.assign(order := plant.order())
    plant.office("TWN.EA")
    plant.circuit_order("add", "TWN.MA", "TWN.EA", type="two-way")
    for reason, *words in (
        ("--paper", "dryrun", "Town", "--paper", "a4"),
        ("--paper", "e4052", "TWN.MA", "--paper", "a4", "-o", tmp_path / "lines.csv"),
        ("--paper", "traffic", "City", "--surge-boxes", "2", "--paper", "a4"),
        ("a surge", "traffic", "City", "--calls-per-hour", "5", "--surge-seconds", "3"),
        ("just one", "cards", "--all", "--office", "TWN.MA", "-o", tmp_path / "cards.pdf"),
        ("--initials", "circuit", "CO-1", "cancel", "--initials", "AB"),
        ("--apply", "rebalance", "TWN.MA", "--strict"),
    ):
        assert reason in refusal(*words), words
    said("cancel", order.name, "--assignment", "--reason", "Wrong bay")
    assert Change.objects.filter(note="Assignment withdrawn: Wrong bay").exists()


def test_an_empty_queue_says_so_plainly(plant):
    assert said("queue") == "There are no open orders."
    plant.start().office("TWN.EA")
    plant.circuit_order("add", "TWN.MA", "TWN.EA", type="two-way")
    assert said("queue").split()[-7:] == [
        "Frame",
        "CO-1",
        "add",
        "link",
        "TWN.EA:TWN.MA",
        "next:",
        "jumper",
    ]
    plant.order()
    assert said("queue", "--who", "installer") == "The Installer queue is empty."
    assert said("queue", "--jeopardy") == "No order is in jeopardy."
