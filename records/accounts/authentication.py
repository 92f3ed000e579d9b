"""Who is calling, and whether they may."""

from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.db.models import F, QuerySet
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from carw import access
from carw.middleware import roles_of
from records.accounts.models import Token
from records.accounts.operations import digest_of
from records.store.compiled import Compiled, Slot


@Compiled
def _with_each_role(digests: Slot) -> QuerySet[Any]:
    tokens = Token.objects.filter(digest__in=digests, revoked=None, user__is_active=True)
    return tokens.select_related("user").annotate(group=F("user__groups__name")).order_by()


class TokenAuthentication(authentication.BaseAuthentication):
    """`Authorization: Bearer carw_…`; `Token` is taken for `Bearer`."""

    def authenticate(self, request: Request) -> tuple[Any, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        rows = _with_each_role([digest_of(secret.strip())])
        if not rows or (token := rows[0]).expires <= timezone.now():
            raise exceptions.AuthenticationFailed("The token is unknown, expired or revoked.")
        roles_of(token.user, groups=[row.group for row in rows if row.group])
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
        route = request.resolver_match.url_name if request.resolver_match else ""
        return request.user.is_authenticated and access.may(
            roles_of(request.user), route or "", request.method or ""
        )
