"""The address of the Redis that carries jobs to the workers.

A complaint never quotes the address, which may hold a password.
"""

import re
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode, urlsplit

from carw.environment import BadSetting, text

_TLS_OPTIONS = (
    "ssl_ca_certs", "ssl_ca_path", "ssl_ca_data", "ssl_certfile", "ssl_keyfile", "ssl_password",
    "ssl_ciphers", "ssl_cert_reqs", "ssl_check_hostname",
)  # fmt: skip
# What else Celery takes from a query. Any other word there would fail at each connection.
_OTHER_OPTIONS = ("virtual_host", "userid", "password", "connect_timeout", "credential_provider")


class Broker(NamedTuple):
    """As Celery is to be told of it."""

    url: str
    tls: dict[str, Any] | None  # options of redis-py


def address(name: str) -> str:
    """The setting, once it is known to be one that can work."""
    stated = text(name)
    if stated and (tls := read(stated, name).tls):
        _check_files(tls, name)
    return stated


def read(stated: str, name: str = "REDIS_URL") -> Broker:
    """Celery tries in turn addresses that have semicolons between them."""
    each = [_read_one(url, name) for url in stated.split(";")]
    if any(other.tls != each[0].tls for other in each):
        raise BadSetting(f"{name} has several addresses, which should all use TLS in the same way.")
    return Broker(";".join(one.url for one in each), each[0].tls)


def _read_one(url: str, name: str) -> Broker:
    scheme = url.partition("://")[0]
    if scheme == "sentinel":
        raise BadSetting(
            f"{name} names a Redis Sentinel, which carw cannot use. Name the Redis itself, or a "
            "proxy before it, like redis://HOST/0. Jobs are kept in the database while it is down."
        )
    if scheme in ("memory", "redis+socket"):
        return Broker(url, None)
    if scheme not in ("redis", "rediss") or not _is_well_formed(url):
        raise BadSetting(
            f"{name} should be like redis://HOST/0, or rediss://:PASSWORD@HOST:PORT/0 for TLS. "
            "In a password, write / ? # and ; as %2F %3F %23 and %3B."
        )
    place, _, query = url.partition("?")
    options = dict(parse_qsl(query))
    if not options.keys() <= {*_TLS_OPTIONS, *_OTHER_OPTIONS}:
        known = ", ".join(_TLS_OPTIONS + _OTHER_OPTIONS)
        raise BadSetting(f"{name} has an unknown option after its “?”. The options are {known}.")
    # Left in the address, these would replace all our settings for TLS, and not add to them.
    tls = {option: options.pop(option) for option in _TLS_OPTIONS if option in options}
    return Broker(
        f"{place}?{urlencode(options)}" if options else place,
        _verifying(tls, name) if tls or scheme == "rediss" else None,
    )


def _is_well_formed(url: str) -> bool:
    try:
        parts = urlsplit(url)
        has_bad_port = parts.port == 0  # one that is no number raises
    except ValueError:
        return False
    # An @ beyond the host shows a password that has been cut short at one of its own signs.
    is_cut = "@" in url and "@" not in parts.netloc and not parts.path
    return not (has_bad_port or is_cut) and bool(re.fullmatch(r"/?[0-9]*", parts.path))


def _verifying(stated: dict[str, str], name: str) -> dict[str, Any]:
    """Celery by itself verifies nothing. We verify all that the operator has not turned off."""
    certificate = stated.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if certificate not in ("required", "optional", "none"):
        raise BadSetting(f"{name} should have ssl_cert_reqs as required or none.")
    host_name = stated.get("ssl_check_hostname", "true").lower()
    if host_name not in ("true", "false"):
        raise BadSetting(f"{name} should have ssl_check_hostname as true or false.")
    return stated | {
        "ssl_cert_reqs": certificate,
        "ssl_check_hostname": certificate != "none" and host_name == "true",
    }


def _check_files(tls: dict[str, Any], name: str) -> None:
    import ssl  # slow to import, and most commands never need it

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if authorities := tls.get("ssl_ca_certs"):
        try:
            context.load_verify_locations(authorities)
        except (OSError, ValueError):
            raise BadSetting(
                f"{name} has {authorities} as ssl_ca_certs. It should be a PEM file of "
                "certificates that this user can read."
            ) from None
    if own := tls.get("ssl_certfile"):
        try:
            # Without a password, even an empty one, OpenSSL would ask for it at the terminal.
            context.load_cert_chain(own, tls.get("ssl_keyfile"), tls.get("ssl_password", ""))
        except (OSError, ValueError):
            raise BadSetting(
                f"{name} has {own} as ssl_certfile. It should be a PEM certificate that this user "
                "can read, with its key in the same file or in ssl_keyfile."
            ) from None
