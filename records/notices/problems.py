"""What went wrong with a delivery, in our own words. Apprise's may repeat an address's secret."""

import logging
import re
import smtplib
import ssl
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

LEFT_OUT = (
    "The address has a recipient, channel or number that is not well formed. "
    "Correct or remove it in CARW_NOTIFY."
)
_STATUS = re.compile(r"(?:error|status|code|failed|HTTP)[=: ]+([3-5][0-9]{2})\b", re.IGNORECASE)
_DROPPED = re.compile(
    r"(Dropp|Ignor|SOGS ignoring|Invalid/unrecognized|A specified ntfy topic)"
    r"(?!.*(Reply.To|XML Stanza| path ))"
)


@dataclass
class Complaints:
    """Apprise gives only True or False. The rest is in its log."""

    warnings: list[str] = field(default_factory=list)
    errors: list[BaseException] = field(default_factory=list)  # those that it caught

    @property
    def dropped_a_target(self) -> bool:
        return any(_DROPPED.match(warning) for warning in self.warnings)


_heard = threading.local()  # each thread hears only of its own service


def _hear(record: logging.LogRecord) -> bool:
    """A filter that lets nothing through, so that no handler can write a secret down."""
    if complaints := getattr(_heard, "complaints", None):
        if record.levelno >= logging.WARNING:
            complaints.warnings.append(record.getMessage())
        error = sys.exception()
        while error:
            complaints.errors.append(error)
            error = error.__cause__ or error.__context__
    return False


@contextmanager
def listening() -> Iterator[Complaints]:
    log = logging.getLogger("apprise")
    log.addFilter(_hear)
    log.setLevel(logging.DEBUG)  # it tells of a mail server's refusal at no other level
    _heard.complaints = complaints = Complaints()
    try:
        yield complaints
    finally:
        _heard.complaints = None


def no_answer(seconds: float) -> str:
    return (
        f"It did not answer within {seconds:g} seconds. If it is only slow, it may get copies: "
        "allow it more seconds in its address, as with rto=120."
    )


def explain(complaints: Complaints, seconds: float) -> str:
    """`seconds` is how long the service was given to answer."""
    from requests import ConnectTimeout

    def met(kind: type[BaseException]) -> bool:
        return any(isinstance(error, kind) for error in complaints.errors)

    if refused := _refused_recipients(complaints):
        return (
            f"The mail server refused {refused}. Correct or remove that in CARW_NOTIFY, unless the "
            "code is below 500, which only asks for a later try."
        )
    if status := _STATUS.search(" ".join(complaints.warnings)):
        return _of_status(int(status[1]))
    if met(ssl.SSLError):
        return "No secure connection could be made. Check its port and its certificate."
    if met(TimeoutError) and not met(ConnectTimeout):
        return no_answer(seconds)
    for error in complaints.errors:
        if isinstance(error, smtplib.SMTPResponseException):
            return (
                f"The mail server answered with code {error.smtp_code}. "
                "Check the user, the password and the sender in its address."
            )
    return "It could not be reached, or refused the notice. Check its host, user and password."


def _refused_recipients(complaints: Complaints) -> str:
    """Enough of each to find it by, for one who has the address."""
    refused: dict[str, tuple[int, bytes]] = {}
    for error in complaints.errors:
        if isinstance(error, smtplib.SMTPRecipientsRefused):
            refused |= error.recipients
    shown = []
    for recipient, (code, _) in sorted(refused.items()):
        name, _at, domain = recipient.rpartition("@")
        shown.append(f"{name[:2]}…@{domain} (code {code})")
    return ", ".join(shown)


def _of_status(status: int) -> str:
    if status < 400:
        advice = (
            "That is a redirect, which would lose the notice. Put the address that it leads to in "
            "CARW_NOTIFY; often only the s of a secure scheme is missing, as in jsons://."
        )
    elif status in (401, 403):
        advice = "Check the password or token in its address."
    elif status == 413:
        advice = "The notice is too long for it. Raise its limit, or take overflow=upstream away."
    elif status == 429:
        advice = "It asks for fewer messages, and will be tried again."
    elif status < 500:
        advice = "Check the path, token and recipients in its address."
    else:
        return f"It answered with status {status}."
    return f"It answered with status {status}. {advice}"
