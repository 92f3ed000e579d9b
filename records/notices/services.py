"""Handing one notice to one address, through Apprise, which is slow to import."""

import re
from functools import cache
from typing import Any

from django.conf import settings
from django.utils import timezone

from carw.practice.wording import moment
from carw.tables.problems import Refusal
from records.notices.models import Notice
from records.notices.operations import Event

HEADING = "Records notice, not an alert"
PREFACE = (
    "This notice concerns records, and is no alert. carw only ever simulates one, and warns nobody."
)
MOST_SECONDS = 30
_LOOKS = {Event.PASSES: "success", Event.TEST: "info", Event.JEOPARDY: "warning"}


@cache
def _service(address: str) -> Any:
    from apprise import Apprise, AppriseAsset

    asset = AppriseAsset(
        app_id="carw", app_desc="carw", app_url="", image_url_mask="", image_url_logo="",
        image_path_mask="", async_mode=False,
    )  # fmt: skip
    services = Apprise(asset=asset)
    service = Apprise.instantiate(address, asset=asset)
    return services if service and services.add(service) else None


def check_addresses() -> None:
    """A complaint never quotes an address, which may hold a password."""
    for number, address in enumerate(settings.CARW_NOTIFY.values(), 1):
        if _service(address) is None:
            raise Refusal(
                f"Address {number} of CARW_NOTIFY is not one that Apprise can use. It should be "
                "like mailtos://USER:PASSWORD@HOST?to=ADDRESS, or jsons://HOST/PATH."
            )


def body_of(notice: Notice, site: str) -> str:
    when = moment(timezone.localtime(notice.at))
    return "\n\n".join([PREFACE, notice.text, f"As of {when}. See {site}{notice.path}"])


def hand_over(notice: Notice, receiver: str, site: str) -> str:
    """Gives what went wrong, if anything. A receiver's own words may repeat its secret."""
    result = _service(settings.CARW_NOTIFY[receiver]).notify(
        title=f"{HEADING}: {notice.title}",
        body=body_of(notice, site),
        body_format="text",
        notify_type=_LOOKS.get(Event(notice.event), "failure"),
        timeout=MOST_SECONDS,
    )
    if result:
        return ""
    said = " ".join(entry.message for entry in result.logs())
    if status := re.search(r"error=([0-9]{3})\b", said):
        return f"It answered with status {status[1]}."
    if result.status.name == "TIMEOUT":
        return f"It did not answer within {MOST_SECONDS} seconds."
    return "It could not be reached, or refused the notice. Check its host, user and password."
