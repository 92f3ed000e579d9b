"""Setting up the service of each address, through Apprise, which is slow to import."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.conf import settings

from carw.tables.problems import Refusal
from records.notices.problems import listening
from records.notices.redirects import only_with_the_body

MOST_SECONDS = 30  # to connect, and to answer, unless the address has cto= or rto=


@dataclass(frozen=True)
class Service:
    address: str
    plugin: Any  # Apprise's
    overflow: str
    leaves_some_out: bool  # Apprise passes over a target that it cannot read


@cache
def service_at(address: str) -> Service | None:
    """It is kept, since it remembers its login and its pace."""
    from apprise import Apprise, AppriseAsset
    from apprise.plugins import url_to_dict

    asset = AppriseAsset(
        app_id="carw", app_desc="carw", app_url="", image_url_mask="", image_url_logo="",
        image_path_mask="", interpret_emojis=False,
    )  # fmt: skip
    with listening() as complaints:
        if not (given := url_to_dict(address)):  # type: ignore[no-untyped-call]
            return None
        ours = {
            "overflow": "upstream",  # we fit the text, and Apprise must not cut it again
            "retry": 0,
        }
        # A mail server is given the time to connect for each of its answers.
        waits = {"rto": MOST_SECONDS, "cto": given.get("rto", MOST_SECONDS)}
        plugin: Any = Apprise.instantiate(waits | given | ours, asset=asset)
    if plugin is None:
        return None
    _send_to_each_apart(plugin)
    if hasattr(plugin, "server_discovery"):
        _let_discovery_be_redirected(plugin)
    return Service(
        address=address,
        plugin=plugin,
        overflow=given.get("overflow", "truncate"),
        leaves_some_out=complaints.dropped_a_target or _has_unreadable_mail(plugin, given),
    )


def _send_to_each_apart(plugin: Any) -> None:
    """Where several share a message, one's refusal fails it for all, though others have it."""
    if getattr(plugin, "batch", False):
        plugin.batch = False
    if not hasattr(plugin, "bcc") or not plugin.targets or isinstance(plugin.targets[0], dict):
        return
    with_names = isinstance(plugin.targets[0], tuple)
    direct = {target[1] if with_names else target for target in plugin.targets}
    for address in sorted({*plugin.cc, *plugin.bcc} - direct):
        plugin.targets.append((False, address) if with_names else address)
    plugin.cc.clear()
    plugin.bcc.clear()


def _has_unreadable_mail(plugin: Any, given: dict[str, Any]) -> bool:
    """From a list with commas, Apprise picks the mail addresses, and says nothing of the rest."""
    from apprise.utils.parse import parse_emails

    if not hasattr(plugin, "bcc"):
        return False
    for field in ("to", "cc", "bcc"):
        listed = given.get("qsd", {}).get(field, "")
        if re.search(r'["<]', listed):  # people's names may hold commas
            continue
        for entry in filter(str.strip, re.split("[,;]", listed)):
            if not parse_emails(entry, store_unparseable=False):  # type: ignore[no-untyped-call]
                return True
    return False


def _let_discovery_be_redirected(plugin: Any) -> None:
    """Matrix finds its server by GETs that hold no notice, and its standard has them redirected."""
    plugin.server_discovery = only_with_the_body(is_strict=False)(plugin.server_discovery)


def check_addresses() -> None:
    """A complaint never quotes an address, which may hold a password."""
    for number, address in enumerate(settings.CARW_NOTIFY.values(), 1):
        if service_at(address) is None:
            raise Refusal(
                f"Address {number} of CARW_NOTIFY is not one that Apprise can use. It should be "
                "like mailtos://USER:PASSWORD@HOST?to=ADDRESS, or jsons://HOST/PATH."
            )
