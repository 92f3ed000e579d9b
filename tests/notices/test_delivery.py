"""Real servers and workers, with receivers that are down and senders that are killed."""

from tests.helpers import town_tables, until
from tests.notices.receivers import SECRET, Listener, MailServer

STATION = {"station": 11, "item": "CARW BL REC", "customer": "Mercy Hospital", "office": "TWN.0"}
WIRED = {"unit": 1, "line": 1, "options": "N Q", "loop_ohms": 500}
SENT = """
from records.notices.models import Delivery
print(Delivery.objects.exclude(sent=None).count())
"""
UNWARNED = "a change leaves BL-0011 TWN.0 unwarned"


def test_no_notice_is_lost_with_the_receiver_down_or_the_sender_killed(either_home):
    home, mail = either_home, MailServer()
    log = home.path.parent / "log"
    with Listener() as hook, log.open("w") as stream:
        home.env |= {"CARW_NOTIFY": f"{hook.url} {mail.url}", "CARW_JOB_LEASE_SECONDS": "2"}
        hook.answering.clear()
        url = home.serve(stderr=stream)["url"]
        home.run("load", home.write(**town_tables(), stations=[STATION | WIRED]))  # with no dial
        until(lambda: hook.called.is_set() and "has not reached mailto" in log.read_text())
        with mail:  # the listener still hangs, and delays nobody
            until(lambda: mail.received)
            assert f"See {url}stations/1/" in mail.received[0][1]
            until(lambda: home.python(SENT) == 1)
            home.kill(home.started[0])
            hook.answering.set()
            assert hook.received == []
            home.serve(stderr=stream)
            until(lambda: hook.received)
    assert hook.titles == mail.titles == [UNWARNED]
    assert SECRET not in log.read_text()


def test_the_command_sends_a_test_and_refuses_a_bad_address_without_quoting_it(home):
    with Listener() as hook:
        home.env["CARW_NOTIFY"] = hook.url
        assert home.json("notify", "--test") == [
            {"receiver": "json", "sent": 1, "waiting": 0, "problem": ""}
        ]
    for command, address in (("serve", f"nosuch://{SECRET}"), ("notify", SECRET)):
        home.env["CARW_NOTIFY"] = f"{hook.url} {address}"
        said = home.run(command, status=2).stderr
        assert "Address 2 of CARW_NOTIFY" in said and SECRET not in said
