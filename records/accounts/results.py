"""Users and tokens, as the API gives them."""

from datetime import datetime
from typing import TypedDict


class UserJson(TypedDict):
    id: int
    username: str
    active: bool
    roles: list[str]


class TokenJson(TypedDict):
    id: int
    user: int
    name: str
    created: datetime
    expires: datetime
    revoked: datetime | None


class IssuedToken(TokenJson):
    token: str  # shown this once
