"""Notices put straight into the outbox, and sent to one address."""

from django.utils import timezone

from records.notices import sending
from records.notices.models import Delivery
from records.notices.operations import Event, post, receivers

SITE = "https://carw-1.example.org"
PATH = "/orders/?jeopardy=yes"
LINK = SITE + PATH
NEWS = "a change leaves 45 stations unwarned"
ABOUT = "Found by simulation, after a change by tester."


def stations(number, customer="Mercy Hospital of the Sisters, at the north end of the town"):
    return [f"BL-{n:04} TWN.MA ({customer}): Its loop is open." for n in range(1, number + 1)]


class Outbox:
    def __init__(self, settings):
        self.settings = settings

    def to(self, address):
        self.settings.CARW_NOTIFY = {"them": address}
        return self

    def post(self, named=(), title=NEWS):
        at = timezone.now()
        post(
            to=receivers(), event=Event.UNWARNED, at=at, title=title, about=ABOUT, named=named,
            path=PATH,
        )  # fmt: skip
        return self

    def send(self, *, at_once=True, site=SITE):
        return sending.send_due("them", site, at_once=at_once)

    @property
    def problems(self):
        """Of the notices that are waiting."""
        return [each.problem for each in Delivery.objects.filter(sent=None)]
