"""Users and tokens."""

from typing import Any

from django.contrib.auth.models import User
from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request

from carw import access
from carw.middleware import roles_of
from carw.tables.problems import Refusal
from records.accounts import operations as users
from records.accounts.models import Token
from records.accounts.results import IssuedToken, TokenJson, UserJson
from records.web.routes import Routes, an_id, by, flag, many, words

routes = Routes()


def _user_json(user: User) -> UserJson:
    roles = roles_of(user, groups=[group.name for group in user.groups.all()])
    return {
        "id": user.pk,
        "username": user.username,
        "active": user.is_active,
        "roles": sorted(roles),
    }


def _token_json(token: Token) -> TokenJson:
    return {
        "id": token.pk,
        "user": token.user_id,
        "name": token.name,
        "created": token.created,
        "expires": token.expires,
        "revoked": token.revoked,
    }


routes.listing(
    "users/",
    "users",
    lambda: User.objects.order_by("pk").prefetch_related("groups"),
    None,
    _user_json,
)
routes.listing("tokens/", "tokens", Token.objects.all, None, _token_json)


def _roles(**more: Any) -> serializers.ListField:
    return many(serializers.ChoiceField(list(access.ROLES)), **more)


@routes.add(
    "post",
    "users/",
    "users",
    status=201,
    repeatable=False,
    body={
        "username": words(required=True),
        "password": words(required=True),
        "roles": _roles(),
        "active": flag(default=True),
    },
)
def add_user(request: Request, **values: Any) -> UserJson:
    """Add a user."""
    return _user_json(users.save_user(**values, by=by(request)))


@routes.add("get", "users/<id:pk>/", "users-detail")
def user(request: Request, pk: int) -> UserJson:
    """One user."""
    return _user_json(get_object_or_404(User, pk=pk))


@routes.add(
    "patch",
    "users/<id:pk>/",
    "users-detail",
    body={
        "password": words(),
        "roles": _roles(required=False),
        "active": serializers.BooleanField(required=False),
        "id": an_id(required=False),
        "username": words("It cannot be changed, but may be sent back as it was read."),
    },
)
def change_user(request: Request, pk: int, username: str, **values: Any) -> UserJson:
    """Change a user's password, roles or right to log in."""
    if username not in ("", get_object_or_404(User, pk=pk).username):
        raise Refusal("A user keeps their name, as the history has it.", column="username")
    values.pop("id", None)
    return _user_json(users.save_user(**values, pk=pk, by=by(request)))


@routes.add(
    "post",
    "tokens/",
    "tokens",
    status=201,
    repeatable=False,  # a kept answer would hold the token
    body={
        "username": words(required=True),
        "name": serializers.CharField(max_length=100),
        "days": serializers.IntegerField(default=90),
    },
)
def issue_token(request: Request, **values: Any) -> IssuedToken:
    """Issue a token. It is shown this once."""
    token, secret = users.issue_token(**values, by=by(request))
    return {**_token_json(token), "token": secret}


@routes.add("post", "tokens/<id:pk>/revoke/", "tokens-revoke")
def revoke_token(request: Request, pk: int) -> TokenJson:
    """Revoke a token."""
    users.revoke_token(token=pk, by=by(request))
    return _token_json(get_object_or_404(Token, pk=pk))
