"""Signing on through an OpenID provider. Nothing imports this while there is none.

mozilla-django-oidc runs the code flow, with state, nonce and PKCE. It has no discovery and checks
neither issuer nor audience, so those are added here.
"""

import logging
import time
from collections.abc import Mapping
from typing import Any

import jwt
import requests
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from mozilla_django_oidc.auth import OIDCAuthenticationBackend
from mozilla_django_oidc.views import OIDCAuthenticationCallbackView, OIDCAuthenticationRequestView

from carw.environment import Provider
from carw.practice.visible import visible
from carw.tables.problems import Refusal
from records.accounts.operations import sign_on

log = logging.getLogger(__name__)

WAIT_SECONDS = 10
CLOCK_SECONDS = 30  # by which the provider's clock may differ from ours
DISCOVERED_SECONDS = 3600
SESSION_SECONDS = 12 * 3600  # then the provider is asked again, which ends a leaver's roles
# With a key that only the provider holds.
ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]
DECLINED = "The sign-on was declined at your provider."
NOT_THIS_BROWSER = "That sign-on was not begun in this browser, or has been used. Try again."

Claims = Mapping[str, Any]
_discovered: dict[str, tuple[float, Claims]] = {}


def _provider() -> Provider:
    assert settings.CARW_OIDC
    return settings.CARW_OIDC


def _discovery() -> Claims:
    issuer = _provider().issuer.removesuffix("/")
    if issuer not in _discovered or time.monotonic() > _discovered[issuer][0]:
        answer = requests.get(f"{issuer}/.well-known/openid-configuration", timeout=WAIT_SECONDS)
        answer.raise_for_status()
        if (found := answer.json())["issuer"].removesuffix("/") != issuer:
            raise ValueError(f"it calls itself {found['issuer']}, not CARW_OIDC_ISSUER")
        _discovered[issuer] = (time.monotonic() + DISCOVERED_SECONDS, found)
    return _discovered[issuer][1]


def _setting(name: str, *default: Any) -> Any:
    """What the library would look for among Django's settings."""
    ours, theirs = _provider(), _discovery()
    has_groups = "groups" in theirs.get("scopes_supported", ())
    ways = theirs.get("token_endpoint_auth_methods_supported", ["client_secret_basic"])
    known = {
        "OIDC_OP_AUTHORIZATION_ENDPOINT": theirs["authorization_endpoint"],
        "OIDC_OP_TOKEN_ENDPOINT": theirs["token_endpoint"],
        "OIDC_OP_USER_ENDPOINT": theirs.get("userinfo_endpoint"),
        "OIDC_RP_CLIENT_ID": ours.client_id,
        "OIDC_RP_CLIENT_SECRET": ours.client_secret,
        "OIDC_RP_SCOPES": ours.scopes or "openid profile email" + " groups" * has_groups,
        "OIDC_TOKEN_USE_BASIC_AUTH": "client_secret_basic" in ways,
        "OIDC_AUTHENTICATION_CALLBACK_URL": "sign-on-done",
        "OIDC_USE_PKCE": True,
        "OIDC_TIMEOUT": WAIT_SECONDS,
        "LOGIN_REDIRECT_URL": settings.LOGIN_REDIRECT_URL,
    }
    return known[name] if name in known else default[0]


class Client(OIDCAuthenticationBackend):  # type: ignore[misc]
    get_settings = staticmethod(_setting)

    def verify_token(self, token: str, **expected: Any) -> Claims:
        provider, client = _discovery(), _provider().client_id
        keys = jwt.PyJWKClient(provider["jwks_uri"], timeout=WAIT_SECONDS)
        named = jwt.get_unverified_header(token).get("kid")
        claims = jwt.decode(
            token,
            (keys.get_signing_key(named) if named else keys.get_jwk_set().keys[0]).key,
            ALGORITHMS,
            audience=client,
            issuer=provider["issuer"],
            leeway=CLOCK_SECONDS,
            options={"require": ["exp", "sub"] if expected else ["sub"]},
        )
        if expected and claims.get("nonce") != expected["nonce"]:
            raise jwt.InvalidTokenError("it answers another sign-on")
        if claims.get("azp", client) != client:
            raise jwt.InvalidTokenError("it was issued to another client")
        return claims

    def get_or_create_user(self, access_token: str, id_token: str, claims: Claims) -> User:
        if _groups_in(claims) is None and self.OIDC_OP_USER_ENDPOINT:
            more = self.get_userinfo(access_token, id_token, claims)
            if more.get("sub") != claims["sub"]:
                raise jwt.InvalidTokenError("the provider then described someone else")
            claims = {**more, **claims}
        groups = _groups_in(claims) or []
        address = claims.get("email") if claims.get("email_verified") is True else None
        return sign_on(
            issuer=claims["iss"],
            subject=claims["sub"],
            name=str(claims.get("preferred_username") or address or claims["sub"]),
            roles={role for group, role in _provider().roles if group in groups},
        )


def _groups_in(claims: Claims) -> list[Any] | None:
    """The claim's name may be a path, such as realm_access.roles."""
    name, found = _provider().groups_claim, claims
    for part in [name] if name in claims else name.split("."):
        if not isinstance(found, Mapping) or part not in found:
            return None
        found = found[part]
    return found if isinstance(found, list) else [found]


class _Begin(OIDCAuthenticationRequestView):  # type: ignore[misc]
    get_settings = staticmethod(_setting)


class _Finish(OIDCAuthenticationCallbackView):  # type: ignore[misc]
    get_settings = staticmethod(_setting)

    def get(self, request: HttpRequest) -> Any:
        if request.GET.get("state") not in request.session.get("oidc_states", {}):
            # The library would let any link with an error in it log a user out.
            raise Refusal(DECLINED if "error" in request.GET else NOT_THIS_BROWSER)
        return super().get(request)

    def login_success(self) -> Any:
        response = super().login_success()
        self.request.session.set_expiry(SESSION_SECONDS)
        return response

    def login_failure(self) -> Any:
        raise Refusal(DECLINED)


def answer(request: HttpRequest, *, returning: bool) -> HttpResponse:
    """Every failure leads back to the login page. The log has what an operator needs of it."""
    try:
        response: HttpResponse = (_Finish if returning else _Begin).as_view()(request)
        return response
    except Refusal as refusal:
        told, reason = refusal.problems[0].message, refusal.problems[0].message
    except jwt.ExpiredSignatureError:
        told = reason = "Your provider's token has expired. Try again."
    except (jwt.InvalidTokenError, jwt.InvalidKeyError, SuspiciousOperation) as error:
        told, reason = "Your provider's token is not valid here.", f"Invalid token: {error}"
    except (OSError, jwt.PyJWTError, ValueError, LookupError, TypeError, AttributeError) as error:
        told = "The provider cannot be reached, or is not set up aright. Tell an administrator."
        reason = f"The provider failed: {error!r}"
    log.warning("A sign-on was refused. %s", visible(" ".join(reason.split()))[:500])
    messages.error(request, told)
    return redirect("login")
