"""A link that logs its user in once, within minutes. Only a server's own terminal is given one."""

from typing import Any

from django.contrib.auth.models import User
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.utils import timezone


class _Links(PasswordResetTokenGenerator):
    key_salt = "carw login link"

    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        """Any login ends it, as does a new password."""
        last = user.last_login.timestamp() if user.last_login else ""
        return f"{user.pk} {user.password} {last} {timestamp}"


def key_for(username: str) -> str:
    """Blank where there is no such user any more."""
    user = User.objects.filter(username=username, is_active=True).first()
    return f"{user.pk}.{_Links().make_token(user)}" if user else ""


def redeem(key: str) -> User | None:
    pk, _, token = key.partition(".")
    is_id = pk.isascii() and pk.isdigit() and len(pk) < 16
    user = User.objects.filter(pk=pk, is_active=True).first() if is_id else None
    if not user or not _Links().check_token(user, token):
        return None
    unused = User.objects.filter(pk=user.pk, last_login=user.last_login)
    return user if unused.update(last_login=timezone.now()) else None
