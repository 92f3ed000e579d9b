"""Every service of Apprise. No request leaves the process: each is answered here."""

import html
import io
import json
import re
import socket
import unicodedata
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote_plus

import pytest
import requests
from apprise import Apprise
from apprise.plugins import N_MGR
from markdown_it import MarkdownIt

from tests.notices.outbox import LINK, NEWS, stations

ROWS = Path(__file__).with_name("services.txt").read_text().splitlines()
READS = {row.split()[1]: row.split()[0] for row in ROWS if not row.startswith("#")}
NOT_BY_HTTP = ("aprs:", "deltachat:", "irc:", "mailto:", "nostr:", "rsyslog:", "syslog:")
# Web push goes nowhere without files of keys and subscriptions.
BY_HTTP = [address for address in READS if not address.startswith((*NOT_BY_HTTP, "vapid:"))]
# These need a package or a desktop that carw does not bring.
OPTIONAL = "AMQP Blink1 DBus GLib Gnome Growl MacOSX MQTT SMPP Windows XMPP"
GAP = "\u200b"

TOKENS = ["{{app_id}}", "{%if%}", "%recipient.name%"]
MENTIONS = ["@channel", "@everyone", "@all", "<@U1>", "#tag", ":smile:", "http://a.example"]
MARKUP = [
    "[go](x)", "![p](x)", "*b*", "_i_", "~~s~~", "`c`", "<!here>", "<x|y>", "||hid||", "$x$",
    "<b>", "&copy;", "(met)all(met)", "[CQ:at,qq=all]", "@**all**", r"a\*",
]  # fmt: skip
LIVE = {
    "plain": [],
    "tokens": TOKENS,
    "mentions": [*TOKENS[:2], *MENTIONS],
    "markdown": [*TOKENS[:2], *MENTIONS, *MARKUP[:-1]],
    "markup": [*TOKENS[:2], *MENTIONS, *MARKUP],
}
NAMES = [*TOKENS, *MENTIONS, *MARKUP, r"C:\new", "École & Sons"]


def by_scheme(address):
    return address.partition(":")[0] + re.sub("^[^?]*", "", address)


@pytest.fixture(autouse=True)
def wire(monkeypatch):
    wire = SimpleNamespace(requests=[], timeouts=[], status=lambda request: 200)

    def refuse(*_, **__):
        raise AssertionError("A service tried to reach the network.")

    def answer(_adapter, request, timeout=None, **_):
        wire.requests.append(request)
        wire.timeouts.append(timeout)
        response = requests.Response()
        response.request, response.url = request, request.url
        response.status_code = wire.status(request)
        response.headers["Location"] = "https://moved.example.org/"
        response.raw = io.BytesIO(b'{"ok": true}')
        return response

    for name in ("connect", "connect_ex", "sendto"):
        monkeypatch.setattr(socket.socket, name, refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    monkeypatch.setattr(requests.adapters.HTTPAdapter, "send", answer)
    return wire


@pytest.fixture
def given_to(outbox, monkeypatch):
    """The titles and bodies that reach a service's plugin, after all that Apprise does to them."""

    def messages(address, named, title=NEWS):
        sent = []

        def send(_plugin, body, title="", **_):
            sent.append((title, body))
            return True

        monkeypatch.setattr(type(Apprise.instantiate(address)), "send", send)
        assert outbox.to(address).post(named, title).send() == 1, outbox.problems
        return sent

    return messages


def with_option(address, option):
    return f"{address}{'&' if '?' in address else '?'}{option}" if option else address


def is_html(address):
    return Apprise.instantiate(address).resolve_format("text") == "html"


def as_read(text):
    """What a person sees, near enough to find words in."""
    return unicodedata.normalize("NFKC", html.unescape(text)).replace(GAP, "").replace("\\", "")


def test_the_table_has_every_service():
    listed = {type(Apprise.instantiate(address)).__name__ for address in READS}
    every = {plugin.__name__ for plugin in N_MGR.plugins()}
    assert every - listed <= {f"Notify{name}" for name in OPTIONAL.split()}


@pytest.mark.parametrize("address", READS, ids=by_scheme)
def test_text_stays_text(given_to, address):
    named = [f"BL-0001 ({name})" for name in NAMES]
    ((title, body),) = given_to(with_option(address, "overflow=upstream"), named, "@all *b* {{t}}")
    assert LINK in body or (address.endswith("format=markdown") and LINK in as_read(body))
    text = body.replace(LINK, "")
    if is_html(address):
        text = html.unescape(re.sub("<[^>]*>", "", text))
    assert [each for each in LIVE[READS[address]] if each in text] == []
    if READS[address] == "plain":
        assert [line for line in named if line not in text] == []
        assert "@all *b* {{t}}" in title + body
    else:
        assert "{{t}}" not in title + text
        changed = [name for name in NAMES if name not in body]
        assert [name for name in changed if name.replace("\\", "") not in as_read(body)] == []
    if READS[address] in ("markup", "markdown"):
        assert "@all" not in title + text and "*b*" not in title + text


@pytest.mark.parametrize(
    "address", [address for address in READS if READS[address] == "markdown"], ids=by_scheme
)
def test_markdown_renders_a_name_as_it_was_typed(given_to, address):
    named = [*NAMES, "# top", "> said", "- item", "1. first", "---", "a\\"]
    ((_, body),) = given_to(address, named)
    page = MarkdownIt("commonmark").enable(["strikethrough", "table"]).render(body)
    assert set(re.findall(r"<(\w+)", page)) <= {"h1", "p", "ul", "li"}
    shown = [html.unescape(item) for item in re.findall("<li>(.*)</li>", page)]
    assert [item.replace(GAP, "").replace("｜", "|") for item in shown] == named


@pytest.mark.parametrize("overflow", ["", "overflow=split"])
@pytest.mark.parametrize("address", READS, ids=by_scheme)
def test_limits_are_kept_and_nothing_is_cut_in_silence(given_to, address, overflow):
    service = Apprise.instantiate(address)
    sent = given_to(with_option(address, overflow), stations(45, "*_<&>_* É😀 " * 12))
    for title, body in sent:
        joined = len(title) + 2 if service.overflow_amalgamate_title and title else 0
        assert len(body) + joined <= service.body_maxlen
        assert len(title) <= max(service.title_maxlen, 0)
        assert len(body.splitlines()) <= (service.body_max_line_count or 1000)
    first, text = as_read(" ".join(sent[0])), as_read(" ".join(body for _, body in sent))
    assert "not an alert" in first.lower() and NEWS in first
    assert LINK in as_read(sent[-1][1])
    shown = [int(number) for number in re.findall(r"BL-(\d{4})", text)]
    assert shown == list(range(1, len(shown) + 1))
    if overflow:
        assert len(shown) == 40 and "and 5 more" in re.sub(r"Not an alert \S+\s+", "", text)
    else:
        assert f"and {45 - len(shown)} more" in text if shown else "46 more lines" in text
        assert len(sent) == 1 or service.body_maxlen < 120


@pytest.mark.parametrize("address", BY_HTTP, ids=by_scheme)
def test_no_losing_redirect_counts_as_taken_and_each_has_time_to_answer(outbox, wire, address):
    outbox.to(with_option(address, "redirect=yes&optional=yes")).post()
    for status in (301, 302, 303):
        wire.status = lambda request, status=status: 200 if "moved" in request.url else status
        assert outbox.send() == 0
        assert f"status {status}. That is a redirect" in outbox.problems[0]
    assert not [request for request in wire.requests if "moved" in request.url]
    assert {read for _, read in wire.timeouts} == {30}


@pytest.mark.parametrize("overflow", ["truncate", "split"])
@pytest.mark.parametrize(
    "address",
    [address for address in READS if address.startswith(("aprs", "elks", "splunk", "x:", "zulip"))],
    ids=by_scheme,
)
def test_a_long_title_is_cut_where_that_can_be_seen(given_to, address, overflow):
    service, news = Apprise.instantiate(address), f"the dry run of {'_Town_ ' * 50}fails"
    sent = given_to(with_option(address, f"overflow={overflow}"), ["x" * 400], news)
    assert max(len(body) for _, body in sent) <= service.body_maxlen
    assert max(len(title) for title, _ in sent) <= service.title_maxlen
    text = "".join(body for _, body in sent)
    assert "the dry run of" in sent[0][1] and LINK in sent[-1][1]
    assert "fails" in text or (overflow == "truncate" and "..." in text)


def said(request):
    body = request.body or ""
    return unquote_plus(request.url + (body if isinstance(body, str) else body.decode()))


@pytest.mark.parametrize(
    ("address", "good", "bad"),
    [
        ("mmost://example.org/token?channels={},{}", "zulu", "alpha"),
        ("slack://xoxb-1/%23{}/%23{}", "alpha", "zulu"),
        ("tgram://1:token/{}/{}", "777001", "777002"),
        ("ntfy://example.org/{}/{}", "alpha", "zulu"),
        ("clicksend://user:password@{}/{}?batch=yes", "15550100001", "15550100002"),
        ("sendgrid://key:from@example.org/{}?cc={}", "desk@example.org", "gone@example.org"),
        ("mailgun://from@example.org/key/{}?bcc={}", "desk@example.org", "gone@example.org"),
    ],
)
def test_one_bad_target_gives_the_others_no_copies(outbox, wire, address, good, bad):
    wire.status = lambda request: 404 if bad in said(request) else 200
    outbox.to(address.format(good, bad)).post()
    assert [outbox.send() for _ in range(3)] == [0, 0, 0]
    assert "status 404" in outbox.problems[0] and bad not in outbox.problems[0]
    wire.status = lambda request: 200
    assert outbox.send() == 1
    assert [sum(each in said(r) for r in wire.requests) for each in (good, bad)] == [1, 4]


def test_a_target_that_takes_anothers_place_in_the_list_is_not_passed_over(outbox, wire):
    wire.status = lambda request: 404 if "15550100009" in said(request) else 200
    assert outbox.to("clicksend://user:password@15550100005/15550100009").post().send() == 0
    assert outbox.to("clicksend://user:password@15550100001/15550100005").send() == 1
    assert any("15550100001" in said(request) for request in wire.requests)


def test_discord_gets_one_message_that_it_can_hold_with_its_pings(outbox, wire):
    pings = ",".join(f"<@{n:018}>" for n in range(8))
    assert outbox.to(f"discord://1/token?ping={pings}").post(stations(45, "*" * 9)).send() == 1
    (content,) = (json.loads(request.body)["content"] for request in wire.requests)
    assert 1800 < len(content) <= 2000 and f"See {LINK}" in content


def test_a_service_that_counts_bytes_gets_no_more(outbox, wire):
    assert outbox.to("wecombot://token").post(stations(45, "东区小学" * 5)).send() == 1
    (request,) = wire.requests
    assert 1800 < len(json.loads(request.body)["text"]["content"].encode()) <= 2048


def test_overflow_upstream_sends_it_whole(given_to):
    ((_, body),) = given_to("discord://1/token?overflow=upstream", stations(40))
    assert len(body) > 2000 and "BL-0040" in body


def test_parts_arrive_in_order_and_once_whichever_sender_goes_on(outbox, wire):
    taken = []

    def status(request):
        if len(wire.requests) in (2, 3):
            return 500
        taken.append(json.loads(request.body)["content"])
        return 200

    wire.status = status
    outbox.to("discord://1/token?overflow=split").post(stations(40))
    assert [outbox.send(), outbox.send(), outbox.send(site="http://127.0.0.1:8000")] == [0, 0, 1]
    assert [re.search(r"\((\d)/3\)", part)[1] for part in taken] == ["1", "2", "3"]
    assert re.findall(r"BL-00(\d\d)", "".join(taken)) == [f"{n:02}" for n in range(1, 41)]


def test_a_matrix_server_is_still_found_through_a_redirect(outbox, wire):
    wire.status = lambda request: 301 if ".well-known" in request.url else 404
    outbox.to("matrixs://user:password@example.org/%23room").post().send()
    assert wire.requests[1].url == "https://moved.example.org/"
