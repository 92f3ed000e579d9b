"""Real receivers on loopback that take a notice in part, late, or not at all."""

import threading
from datetime import timedelta

import pytest
from django.utils import timezone

from records.notices.models import Delivery, Receiver
from tests.helpers import text_of, until
from tests.notices.receivers import SECRET, Listener, MailServer

DESK, NIGHT, GONE = "desk@example.org", "night@example.org", "gone@example.org"


@pytest.fixture
def mail():
    with MailServer() as server:
        server.unknown = {GONE}
        yield server


@pytest.fixture
def hook():
    with Listener() as listener:
        yield listener


@pytest.mark.parametrize(
    "others",
    [f",{GONE},{NIGHT}", f",{NIGHT}&cc={GONE}", f"&cc={NIGHT}&bcc={GONE}", f",{GONE}&bcc={NIGHT}"],
)
def test_a_bad_mail_address_gives_the_good_ones_no_copies(outbox, mail, admin, others):
    outbox.to(mail.url + others).post()
    assert [outbox.send() for _ in range(3)] == [0, 0, 0]
    assert sorted(mail.recipients) == [DESK, NIGHT]
    page = text_of(admin.get("/notices/"))
    assert "refused go…@example.org (code 550). Correct or remove" in page and GONE not in page
    assert "example" not in Delivery.objects.get().taken
    assert outbox.to(mail.url + others.replace("gone", "boss")).send() == 1
    assert sorted(mail.recipients) == ["boss@example.org", DESK, NIGHT]


@pytest.mark.parametrize("others", [",night.example.org", "&cc=night", "&bcc=night@"])
def test_a_recipient_that_apprise_passes_over_is_not_marked_sent(outbox, mail, others):
    outbox.to(mail.url + others).post()
    assert [outbox.send(), outbox.send()] == [0, 0]
    assert "not well formed" in outbox.problems[0]
    assert outbox.to(f"{mail.url},{NIGHT}").send() == 1
    assert mail.recipients == [DESK, NIGHT]


def test_a_bad_mail_address_delays_no_later_notice_for_the_good_ones(outbox, mail):
    outbox.to(f"{mail.url},{GONE}").post(title="first").post(title="second").send()
    in_ten_minutes = timezone.now() + timedelta(minutes=10)
    Receiver.objects.update(failures=20, next_try=in_ten_minutes)
    outbox.post(title="third").send(at_once=False)
    assert mail.titles == ["first", "second", "third"]
    assert Receiver.objects.get().next_try == in_ten_minutes
    mail.unknown.clear()
    assert outbox.send() == 3
    assert mail.titles[3:] == ["first", "second", "third"] and mail.recipients[3:] == [GONE] * 3


def test_a_hundred_refused_notices_do_not_hide_the_next(outbox, hook):
    hook.status = lambda title: 400 if "old" in title else 200
    for _ in range(100):
        outbox.to(hook.url).post(title="old")
    Delivery.objects.update(attempts=9)
    assert outbox.post(title="new").send() == 1


@pytest.mark.parametrize("status", [301, 302, 303])
def test_a_redirect_is_not_marked_sent(outbox, hook, status):
    hook.status = lambda title: status
    assert outbox.to(hook.url).post().send() == 0
    assert f"status {status}. That is a redirect" in outbox.problems[0]
    assert SECRET not in outbox.problems[0]


@pytest.mark.parametrize(("statuses", "taken"), [([307, 200], 1), ([308, 200], 1), ([308, 301], 0)])
def test_a_redirect_is_followed_while_it_keeps_the_body(outbox, hook, statuses, taken):
    answers = iter(statuses)
    hook.status = lambda title: next(answers)
    assert outbox.to(hook.url).post().send() == len(hook.received) == taken


def test_an_addresss_own_time_out_counts_and_is_named(outbox, hook):
    hook.answering.clear()
    assert outbox.to(f"{hook.url}?rto=0.2").post().send() == 0
    assert "did not answer within 0." in outbox.problems[0] and "rto=" in outbox.problems[0]


def test_a_mail_server_has_as_long_to_answer(outbox, monkeypatch):
    waits = []

    def connect(*_, timeout):
        waits.append(timeout)
        raise ConnectionRefusedError

    monkeypatch.setattr("smtplib.SMTP", connect)
    url = MailServer().url
    outbox.to(url).post().send()
    outbox.to(f"{url}&rto=120").send()
    assert waits == [30, 120]


def test_a_sender_that_gets_no_further_is_given_up(outbox, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(
        "apprise.plugins.custom_json.NotifyJSON.send", lambda *_, **__: released.wait()
    )
    try:
        assert outbox.to("json://127.0.0.1?rto=0.05").post().send() == 0
    finally:
        released.set()
    assert "did not answer" in outbox.problems[0]


LEASE = """
from records.notices.models import Receiver
print(Receiver.objects.get().next_try.timestamp())
"""


def test_a_slow_receiver_keeps_its_sender_past_the_lease_and_gets_no_copy(home, hook):
    taking = threading.Event()
    hook.status = lambda title: 500
    home.env |= {"CARW_NOTIFY": hook.url, "CARW_JOB_LEASE_SECONDS": "20"}
    assert "status 500" in home.run("notify", "--test", status=1).stdout
    hook.called.clear()
    hook.status = lambda title: taking.wait() and 200
    first = threading.Thread(target=home.run, args=["notify"])
    first.start()
    try:
        until(hook.called.is_set)
        hook.status = lambda title: 200
        leased_until = home.python(LEASE)
        until(lambda: home.python(LEASE) > leased_until)
        home.run("notify", status=1)  # it leaves the notice to the first
    finally:
        taking.set()
        first.join()
    assert hook.titles == ["a test of the notices"]


def test_notices_for_a_receiver_that_is_no_longer_listed_are_told_of(home, hook):
    hook.status = lambda title: 500
    home.env["CARW_NOTIFY"] = f"{hook.url}/archive {hook.url}/desk"
    home.run("notify", "--test", status=1)
    hook.status = lambda title: 200
    home.env["CARW_NOTIFY"] = f"{hook.url}/desk"
    listed, unlisted = home.json("notify", status=1)
    assert (listed["waiting"], unlisted["receiver"], unlisted["waiting"]) == (0, "json 2", 1)
    assert "CARW_NOTIFY has no such address" in unlisted["problem"]
