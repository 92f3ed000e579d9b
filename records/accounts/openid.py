"""Signing on through an OpenID provider. Nothing imports this while there is none.

mozilla-django-oidc runs the code flow, with state, nonce and PKCE. It has no discovery and checks
neither issuer nor audience, so those are added here. So are two things that RFC 6749 asks of a
client: to keep an endpoint's query (3.1), and to encode its Basic credentials (2.3.1).
"""

import logging
import ssl
import time
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, quote_plus, urlencode, urlsplit

import jwt
import requests
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect
from mozilla_django_oidc.auth import OIDCAuthenticationBackend
from mozilla_django_oidc.views import OIDCAuthenticationCallbackView, OIDCAuthenticationRequestView

from carw.environment import Provider
from carw.middleware import roles_of
from carw.practice.visible import visible
from carw.tables.problems import Refusal
from records.accounts import deadline
from records.accounts.operations import sign_on

log = logging.getLogger(__name__)

WAIT_SECONDS = 10
CLOCK_SECONDS = 30  # by which the provider's clock may differ from ours
DISCOVERED_SECONDS = 3600
# With a key that only the provider holds.
ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]
DECLINED = "The sign-on was declined at your provider."
NOT_THIS_BROWSER = "That sign-on was not begun in this browser, or has been used. Try again."
OVERAGE = (
    "Your provider left out your groups, as you are in too many groups for its token. Your roles "
    "here are unchanged. Ask an administrator to have it send only the groups assigned to carw."
)
UNTRUSTED = (
    "No secure connection could be made to the provider. Tell an administrator: if its "
    "certificate is from a private authority, CARW_OIDC_CA_FILE must name that authority's file."
)
ROLES_TO_COME = (
    "A load or other long work holds the records. You get your new roles once that has ended."
)

Claims = Mapping[str, Any]
_discovered: dict[str, tuple[float, Claims]] = {}


def _provider() -> Provider:
    assert settings.CARW_OIDC
    return settings.CARW_OIDC


def _trusted() -> str | bool:
    """As the `verify` of requests."""
    return _provider().authorities or True


def _discovery() -> Claims:
    issuer = _provider().issuer.removesuffix("/")
    if issuer not in _discovered or time.monotonic() > _discovered[issuer][0]:
        answer = requests.get(
            f"{issuer}/.well-known/openid-configuration", timeout=WAIT_SECONDS, verify=_trusted()
        )
        answer.raise_for_status()
        if (found := answer.json())["issuer"].removesuffix("/") != issuer:
            raise ValueError(f"it calls itself {found['issuer']}, not CARW_OIDC_ISSUER")
        _discovered[issuer] = (time.monotonic() + DISCOVERED_SECONDS, found)
    return _discovered[issuer][1]


def _setting(name: str, *default: Any) -> Any:
    """What the library would look for among Django's settings."""
    ours, theirs = _provider(), _discovery()
    has_groups = "groups" in theirs.get("scopes_supported", ())
    usual_scopes = "openid profile email groups" if has_groups else "openid profile email"
    ways = theirs.get("token_endpoint_auth_methods_supported", ["client_secret_basic"])
    known = {
        "OIDC_OP_AUTHORIZATION_ENDPOINT": "",  # _Begin puts it before the query
        "OIDC_OP_TOKEN_ENDPOINT": theirs["token_endpoint"],
        "OIDC_OP_USER_ENDPOINT": theirs.get("userinfo_endpoint"),
        "OIDC_RP_CLIENT_ID": ours.client_id,
        "OIDC_RP_CLIENT_SECRET": ours.client_secret,
        "OIDC_RP_SCOPES": ours.scopes or usual_scopes,
        "OIDC_TOKEN_USE_BASIC_AUTH": "client_secret_basic" in ways,
        "OIDC_AUTHENTICATION_CALLBACK_URL": "sign-on-done",
        "OIDC_USE_PKCE": True,
        "OIDC_TIMEOUT": WAIT_SECONDS,
        "OIDC_VERIFY_SSL": _trusted(),
        "LOGIN_REDIRECT_URL": settings.LOGIN_REDIRECT_URL,
    }
    return known[name] if name in known else default[0]


class Client(OIDCAuthenticationBackend):  # type: ignore[misc]
    get_settings = staticmethod(_setting)

    def get_token(self, payload: dict[str, str]) -> Any:
        basic = None
        if _setting("OIDC_TOKEN_USE_BASIC_AUTH"):
            basic = quote_plus(payload["client_id"]), quote_plus(payload.pop("client_secret"))
        answer = requests.post(
            self.OIDC_OP_TOKEN_ENDPOINT,
            payload,
            auth=basic,
            timeout=WAIT_SECONDS,
            verify=_trusted(),
        )
        self.raise_token_response_error(answer)
        return answer.json()

    def verify_token(self, token: str, **expected: Any) -> Claims:
        provider, client = _discovery(), _provider().client_id
        authorities = _provider().authorities
        tls = ssl.create_default_context(cafile=authorities) if authorities else None
        keys = jwt.PyJWKClient(provider["jwks_uri"], timeout=WAIT_SECONDS, ssl_context=tls)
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
        if _groups_in(claims) is None and _groups_are_elsewhere(claims):
            raise Refusal(OVERAGE)
        groups = _groups_in(claims) or []
        roles = {role for group, role in _provider().roles if group in groups}
        address = claims.get("email") if claims.get("email_verified") is True else None
        user = sign_on(
            issuer=claims["iss"],
            subject=claims["sub"],
            name=str(claims.get("preferred_username") or address or claims["sub"]),
            roles=roles,
        )
        if roles - roles_of(user) and not user.is_superuser:
            messages.warning(self.request, ROLES_TO_COME)
        return user


def _groups_are_elsewhere(claims: Claims) -> bool:
    """Past 200 groups, Entra sends a mark or an address in their place.

    That address is on a host which the operator has not named, so it is never asked.
    """
    name, elsewhere = _provider().groups_claim, claims.get("_claim_names") or {}
    if name == "groups" and claims.get("hasgroups") in (True, "true"):
        return True
    return name in elsewhere or name.partition(".")[0] in elsewhere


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

    def get(self, request: HttpRequest) -> Any:
        endpoint = urlsplit(_discovery()["authorization_endpoint"])
        response = super().get(request)
        ours = dict(parse_qsl(urlsplit(response["Location"]).query))
        theirs = parse_qsl(endpoint.query, keep_blank_values=True)
        # No parameter may be sent twice.
        query = [(name, value) for name, value in theirs if name not in ours] + [*ours.items()]
        return HttpResponseRedirect(endpoint._replace(query=urlencode(query)).geturl())


class _Finish(OIDCAuthenticationCallbackView):  # type: ignore[misc]
    get_settings = staticmethod(_setting)

    def get(self, request: HttpRequest) -> Any:
        if request.GET.get("state") not in request.session.get("oidc_states", {}):
            # The library would let any link with an error in it log a user out.
            raise Refusal(DECLINED if "error" in request.GET else NOT_THIS_BROWSER)
        return super().get(request)

    def login_success(self) -> Any:
        response = super().login_success()
        deadline.begin(self.request.session)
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
    except requests.exceptions.SSLError as error:
        told, reason = UNTRUSTED, f"The provider is not trusted (CARW_OIDC_CA_FILE): {error!r}"
    except (OSError, jwt.PyJWTError, ValueError, LookupError, TypeError, AttributeError) as error:
        told = "The provider cannot be reached, or is not set up aright. Tell an administrator."
        reason = f"The provider failed: {error!r}"
    log.warning("A sign-on was refused. %s", visible(" ".join(reason.split()))[:500])
    messages.error(request, told)
    return redirect("login")
