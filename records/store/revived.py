"""What a restore gives back that had been taken away: tokens, logins, roles and passwords."""

from datetime import datetime
from typing import NamedTuple

from django.apps import apps
from django.contrib.auth.models import User

from carw.practice.wording import count, listing


class _Account(NamedTuple):
    is_active: bool
    password: str  # its hash
    roles: set[str]


class Access(NamedTuple):
    """Who may get in, at one moment."""

    accounts: dict[str, _Account]  # by name
    tokens: dict[str, datetime | None]  # by digest: when it was revoked


def access_now() -> Access:
    accounts = {}
    for user in User.objects.prefetch_related("groups"):
        roles = {group.name for group in user.groups.all()}
        if user.is_superuser:
            roles.add("administrator")
        accounts[user.username] = _Account(user.is_active, user.password, roles)
    tokens = apps.get_model("records.Token").objects.values_list("digest", "revoked")
    return Access(accounts, dict(tokens))


def settle_access(before: Access, now: datetime) -> list[str]:
    """After a restore: revoke again what had been revoked, and say what else has come back.

    Accounts stay as the backup has them, since a restore may be the way to undo a change to one.
    """
    before = before._replace(tokens={**before.tokens, **_every_revocation(before)})
    return [*_settle_tokens(before, now), *_about_accounts(before, access_now())]


def _every_revocation(before: Access) -> dict[str, datetime]:
    """This backup may lack a revoked token that the next one to be tried has."""
    model = apps.get_model("logins.Revocation")
    revoked = [model(digest=digest, at=at) for digest, at in before.tokens.items() if at]
    model.objects.bulk_create(revoked, batch_size=1000, ignore_conflicts=True)
    return dict(model.objects.values_list("digest", "at"))


def _settle_tokens(before: Access, now: datetime) -> list[str]:
    tokens = apps.get_model("records.Token").objects
    notices, unknown = [], 0
    for token in tokens.filter(revoked=None, expires__gt=now).select_related("user"):
        if revoked := before.tokens.get(token.digest):
            tokens.filter(pk=token.pk).update(revoked=revoked)
            notices.append(f"{token} was revoked after the backup was made. It stays revoked.")
        elif token.digest not in before.tokens:
            unknown += 1
    if unknown:
        notices.append(
            f"The backup brought {count(unknown, 'API token')} that this home did not know. Under"
            " Tokens, revoke again any that was revoked after the backup was made."
        )
    issued = {digest for digest, revoked in before.tokens.items() if not revoked}
    if gone := issued - set(tokens.values_list("digest", flat=True)):
        notices.append(f"The backup lacks {count(len(gone), 'API token')}, now of no use.")
    return notices


def _about_accounts(before: Access, after: Access) -> list[str]:
    notices = []
    for name, restored in sorted(after.accounts.items()):
        earlier = before.accounts.get(name)
        if not earlier or not restored.is_active:
            continue
        if not earlier.is_active:
            notices.append(f"The user {name} was disabled, and is enabled again, tokens included.")
        if regained := restored.roles - earlier.roles:
            notices.append(f"The user {name} is {listing(sorted(regained))} again.")
        if restored.password != earlier.password:
            notices.append(f"The user {name} has the backup's password again.")
    active = (name for name, account in sorted(after.accounts.items()) if account.is_active)
    if unknown := [name for name in active if name not in before.accounts]:
        notices.append(
            f"The backup brought {count(len(unknown), 'user')} that this home did not have:"
            f" {listing(unknown, most=20)}. Under Users, take away again any login or role that was"
            " taken away after the backup was made."
        )
    return notices
