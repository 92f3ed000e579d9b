"""A link that logs its user in once, within minutes. Only a server's own terminal is given one."""

from typing import Any

from django.contrib.auth.models import User
from django.contrib.auth.tokens import PasswordResetTokenGenerator

from records.accounts.logins import notes


class _Links(PasswordResetTokenGenerator):
    key_salt = "carw login link"

    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        """Any login ends it, as does a new password."""
        last = user.last_login.timestamp() if user.last_login else ""
        return f"{user.pk} {user.password} {last} {timestamp}"


def _active(**which: str) -> User | None:
    if user := User.objects.filter(is_active=True, **which).first():
        user.last_login = notes.last_login(user)
    return user


def key_for(username: str) -> str:
    """Blank where there is no such user any more."""
    user = _active(username=username)
    return f"{user.pk}.{_Links().make_token(user)}" if user else ""


def redeem(key: str) -> User | None:
    pk, _, token = key.partition(".")
    is_id = pk.isascii() and pk.isdigit() and len(pk) < 16
    user = _active(pk=pk) if is_id else None
    if not user or not _Links().check_token(user, token):
        return None
    return user if notes.note_unless_overtaken(user, since=user.last_login) else None
