"""Reads settings from the environment, and refuses at the start one that would fail later."""

import math
import os
import re
import ssl
import zoneinfo
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, NoReturn
from urllib.parse import urlsplit

import environ
import tzlocal
from django.core.exceptions import ImproperlyConfigured

from carw.access import ROLES
from carw.practice.errors import did_you_mean

_YES = ("1", "true", "on", "ok", "y", "yes")
_NO = ("", "0", "false", "off", "n", "no")
_ENGINES = ("django.db.backends.sqlite3", "django.db.backends.postgresql")


class BadSetting(ImproperlyConfigured):
    pass


def text(name: str) -> str:
    """As it stands. django-environ would take a value that begins with `$` for another's name."""
    return os.environ.get(name, "")


def _refuse(name: str, wanted: str) -> NoReturn:
    raise BadSetting(f"{name} is “{text(name)}”. It should be {wanted}")


def whole_number(name: str, default: int, least: int, most: int) -> int:
    stated = text(name).strip() or str(default)
    if not (stated.isdecimal() and len(stated) < 10 and least <= int(stated) <= most):
        _refuse(name, f"a whole number from {least} to {most}.")
    return int(stated)


def seconds(name: str, default: float) -> float:
    try:
        value = float(text(name).strip() or default)
    except ValueError:
        value = math.nan
    if not 0 < value <= 10**7:
        _refuse(name, f"a number of seconds, such as {default:g}.")
    return value


def yes_or_no(name: str) -> bool:
    stated = text(name).strip().lower()
    if stated not in _YES + _NO:
        _refuse(name, "1 or 0.")
    return stated in _YES


def time_zone(name: str) -> str:
    if not (stated := text(name).strip()):
        return _machine_zone()
    try:
        zoneinfo.ZoneInfo(stated)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        hint = did_you_mean(stated, zoneinfo.available_timezones())
        _refuse(name, f"a zone such as America/Los_Angeles.{hint}")
    return stated


def _machine_zone() -> str:
    try:
        zone = tzlocal.get_localzone_name() or "UTC"
        zoneinfo.ZoneInfo(zone)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise BadSetting(
            "This machine's time zone has no name that carw knows. Set CARW_TIME_ZONE."
        ) from None
    return zone


def hosts(name: str) -> list[str]:
    names = [host.strip() for host in text(name).split(",") if host.strip()]
    if any(re.search(r"[/ ]|:[0-9]+$", host) for host in names):
        _refuse(name, "host names without ports, with commas between, such as carw.example.org.")
    return names


def database(name: str) -> dict[str, object] | None:
    """A complaint never quotes the address, which may hold a password."""
    if not text(name):
        return None
    try:
        known = environ.Env.DB_SCHEMES.get(urlsplit(text(name)).scheme) in _ENGINES
        found: dict[str, object] = environ.Env.db_url_config(text(name)) if known else {}
    except ValueError:
        found = {}
    if not found:
        raise BadSetting(f"{name} should be like postgres://USER:PASSWORD@HOST/DATABASE.")
    return found


def address(name: str) -> str:
    stated = text(name).strip().removesuffix("/")
    if stated and not re.fullmatch(r"https?://[^\s/?#@]+", stated):
        _refuse(name, "the address of carw's home page, such as https://carw.example.org.")
    return stated


def font_files(name: str) -> None:
    for file in filter(None, text(name).split(os.pathsep)):
        try:
            with Path(file).open("rb") as font:
                is_truetype = font.read(4) in (b"\0\1\0\0", b"true", b"ttcf")
        except OSError:
            is_truetype = False
        if not is_truetype:
            _refuse(name, f"TrueType files with “{os.pathsep}” between, and {file} is not one.")


def tile_server(name: str) -> tuple[str, str]:
    """The pattern of a tile's address; and its origin, which pages may then load pictures from."""
    stated = text(name).strip()
    match = re.fullmatch(r"(https?://(?:\{s\}\.)?[a-zA-Z0-9.-]+(?::[0-9]+)?)/\S*", stated)
    if stated and not (match and all(part in stated for part in ("{z}", "{x}", "y}"))):
        raise BadSetting(f"{name} should be like https://tiles.example.org/{{z}}/{{x}}/{{y}}.png.")
    return stated, match[1].replace("{s}", "*") if match else ""


def one_of(name: str, choices: Sequence[str]) -> str:
    """The first, by default."""
    stated = text(name).strip().lower() or choices[0]
    if stated not in choices:
        _refuse(name, f"one of {', '.join(choices)}.")
    return stated


def receivers(name: str) -> dict[str, str]:
    """Each address, by a name that gives none of it away: `mailto`, `json`, `json 2`."""
    found, seen = {}, Counter[str]()
    for number, address in enumerate(dict.fromkeys(text(name).split()), 1):
        if not (match := re.match(r"([a-z0-9]{1,20}?)s?://", address, re.IGNORECASE)):
            raise BadSetting(
                f"Address {number} of {name} should be like mailto://… or json://…, with spaces "
                "between addresses and none within one."
            )
        seen[scheme := match[1].lower()] += 1
        found[scheme if seen[scheme] == 1 else f"{scheme} {seen[scheme]}"] = address
    return found


class Provider(NamedTuple):
    """Of OpenID Connect."""

    issuer: str
    client_id: str
    client_secret: str
    roles: list[tuple[str, str]]  # a group, and a role that it gives
    groups_claim: str
    scopes: str
    authorities: str = ""  # a file of certificates; if blank, the usual ones are trusted


def provider() -> Provider | None:
    if not (issuer := text("CARW_OIDC_ISSUER").strip()):
        return None
    if not re.fullmatch(
        r"(https://[^\s/?#@]+|http://(127\.0\.0\.1|localhost)(:[0-9]+)?)(/\S*)?", issuer
    ):
        _refuse("CARW_OIDC_ISSUER", "an address with TLS, such as https://id.example.org.")
    client = os.environ.get("CARW_OIDC_CLIENT_ID"), os.environ.get("CARW_OIDC_CLIENT_SECRET")
    if not (client[0] and client[1]):
        raise BadSetting("CARW_OIDC_ISSUER needs CARW_OIDC_CLIENT_ID and CARW_OIDC_CLIENT_SECRET.")
    return Provider(
        issuer.removesuffix("/.well-known/openid-configuration"),
        client[0],
        client[1],
        _roles("CARW_OIDC_ROLES"),
        text("CARW_OIDC_GROUPS_CLAIM").strip() or "groups",
        text("CARW_OIDC_SCOPES").strip(),
        _certificates("CARW_OIDC_CA_FILE"),
    )


def _certificates(name: str) -> str:
    if file := text(name).strip():
        try:
            ssl.create_default_context(cafile=file)
        except OSError:
            _refuse(name, "a file of certificates in PEM form, which carw may read.")
    return file


def _roles(name: str) -> list[tuple[str, str]]:
    """Semicolons divide the pairs, as a directory's name for a group holds commas and `=`."""
    pairs = [pair.rpartition("=") for pair in text(name).split(";") if pair.strip()]
    found = [(group.strip(), role.strip().lower()) for group, _, role in pairs]
    runs_on = rf"=\s*({'|'.join(ROLES)})\s*[, ]\s*(?![A-Za-z]{{1,2}}=)"
    if not found or any(
        not g or role not in ROLES or re.search(runs_on, f"{g}=") for g, role in found
    ):
        _refuse(
            name,
            f"like “clerks=commercial; admins=administrator”. The roles are {', '.join(ROLES)}.",
        )
    return found
