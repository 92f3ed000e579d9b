"""Who is calling, and whether they may."""

from datetime import timedelta
from functools import partial
from time import monotonic
from typing import Any

from django.conf import settings
from django.contrib.auth.backends import ModelBackend
from django.contrib.auth.models import User
from django.db.models import F, QuerySet
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from carw import access
from carw.middleware import roles_of
from carw.practice.wording import count
from records.accounts.logins import notes
from records.accounts.models import Token
from records.accounts.operations import digest_of
from records.store.compiled import Compiled, Slot

RECHECK_SECONDS = 1.0


@Compiled
def _with_each_role(digests: Slot) -> QuerySet[Any]:
    tokens = Token.objects.filter(digest__in=digests, revoked=None, user__is_active=True)
    return tokens.select_related("user").annotate(group=F("user__groups__name")).order_by()


def is_unconfirmed(user: User) -> bool:
    """Whether their provider has not vouched for them for so long that their tokens have lapsed."""
    days = settings.CARW_OIDC_TOKEN_DAYS
    if not days or not hasattr(user, "identity"):
        return False
    confirmed = notes.last_login(user) or user.date_joined
    return confirmed + timedelta(days) <= timezone.now()


class TokenAuthentication(authentication.BaseAuthentication):
    """`Authorization: Bearer carw_…`; `Token` is taken for `Bearer`."""

    def authenticate(self, request: Request) -> tuple[Any, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        rows = _with_each_role([digest_of(secret.strip())])
        if not rows or (token := rows[0]).expires <= timezone.now():
            raise exceptions.AuthenticationFailed("The token is unknown, expired or revoked.")
        if is_unconfirmed(token.user):
            raise exceptions.AuthenticationFailed(
                f"The token has lapsed: the provider has not confirmed {token.user} in the last "
                f"{count(settings.CARW_OIDC_TOKEN_DAYS, 'day')}. It works again once {token.user} "
                "signs on in a browser."
            )
        roles_of(token.user, groups=[row.group for row in rows if row.group])
        notes.hold_to_provider(token.user)
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class TokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class SignOnBackend(ModelBackend):
    """Django passes over it for a login by password, so that never waits for the provider."""

    def authenticate(self, request: Any, *, nonce: str, code_verifier: str) -> Any:  # type: ignore[override]
        from records.accounts.openid import Client

        return Client().authenticate(request, nonce=nonce, code_verifier=code_verifier)


class ByRole(permissions.BasePermission):
    message = "Your roles do not allow this."

    def has_permission(self, request: Request, view: Any) -> bool:
        vars(request)["carw_check_again"] = partial(_check_again, request, monotonic())
        return request.user.is_authenticated and _may(request.user, request)


def _may(user: Any, request: Request) -> bool:
    route = request.resolver_match.url_name if request.resolver_match else ""
    return access.may(roles_of(user), route or "", request.method or "")


def _check_again(request: Request, checked_at: float) -> None:
    """When a write gets its turn. Behind a load, its user may have been shut out meanwhile."""
    if monotonic() - checked_at < RECHECK_SECONDS:
        return
    assert isinstance(request.user, User)
    users = User.objects.filter(pk=request.user.pk, username=request.user.username)
    if isinstance(request.auth, Token):
        users = users.filter(tokens__digest=request.auth.digest, tokens__revoked=None)
    if user := users.filter(is_active=True).first():
        # Not in this write's transaction, which a refusal would undo.
        notes.hold_to_provider(user, may_record=False)
    if not user or not _may(user, request):
        raise exceptions.PermissionDenied("You lost the right to this while it waited its turn.")
