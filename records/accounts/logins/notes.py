"""A login's time, and the roles that a provider gave at it, are noted first and recorded later.

Recording needs the records, which a load may hold. A note counts from the moment it is made.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime

from django.conf import settings
from django.contrib.auth.models import Group, User
from django.db import OperationalError, router, transaction
from django.db.models import QuerySet
from django.utils import timezone

from carw.access import READ_ONLY
from carw.middleware import roles_of
from carw.outages import is_busy
from records.accounts.logins.models import LoginNote
from records.store import locks
from records.store.ledger import Actor, writing

BY_SIGN_ON = "sign-on"  # in history
_NO_WAIT = 0.001  # seconds; the least that a database can be asked to wait


@contextmanager
def unless_held(seconds: float = _NO_WAIT) -> Iterator[None]:
    """The block is given up if it cannot have its locks in time."""
    locks.wait_at_most(seconds)
    try:
        yield
    except OperationalError as error:
        if not is_busy(error):
            raise
    finally:
        locks.wait_at_most(None)


def _note_of(user: User) -> QuerySet[LoginNote]:
    return LoginNote.objects.filter(user=user.pk, joined=user.date_joined)


def note(user: User, *, at: datetime | None, roles: Collection[str] | None = None) -> None:
    """Without `at`, the user was refused, and their last login stays as it was."""
    values = {
        "joined": user.date_joined,
        "last_login": at or last_login(user),
        "roles": None if roles is None else sorted(roles),
        "recorded": False,
    }
    LoginNote.objects.update_or_create(user=user.pk, defaults=values)


def note_unless_overtaken(user: User, *, since: datetime | None) -> bool:
    """Note a login now, if their last is still that of `since`. Of two at once, one succeeds."""
    with transaction.atomic(using=router.db_for_write(LoginNote)):
        LoginNote.objects.select_for_update().get_or_create(
            user=user.pk, defaults={"joined": user.date_joined, "recorded": True}
        )
        if last_login(user) != since:
            return False
        note(user, at=timezone.now())
    return True


def on_login(user: User, **_: object) -> None:
    # For someone with a provider only its word counts as a login, as their tokens lapse by it.
    if not hasattr(user, "identity"):
        note(user, at=timezone.now())
    record()


def last_login(user: User) -> datetime | None:
    noted = _note_of(user).values_list("last_login", flat=True).first()
    return max(filter(None, [noted, user.last_login]), default=None)


def hold_to_provider(user: User, *, may_record: bool = True) -> None:
    """Keep a request's user from any role that their provider took away, recorded or not."""
    if not settings.CARW_OIDC:
        return
    if not (noted := _note_of(user).filter(roles__isnull=False).first()):
        return
    # Read them after the note, which may have been recorded only just now.
    vars(user).pop("carw_roles", None)
    if noted.recorded:
        return
    if may_record:
        record()
    allowed = roles_of(user).intersection(noted.roles or [])
    if roles_of(user) and noted.roles and not allowed:
        allowed = frozenset({READ_ONLY})  # one role has been swapped for another, and both may read
    vars(user)["carw_roles"] = allowed


def record(seconds: float = _NO_WAIT) -> None:
    """Write what has been noted into the records. While they are held, it stays noted."""
    if not (waiting := list(LoginNote.objects.filter(recorded=False))):
        return
    with unless_held(seconds):
        with writing(Actor(BY_SIGN_ON), fact="account") as ledger:
            locks.lock_name("users")
            # Read again under the lock, or an older word could be written over a newer.
            waiting = list(LoginNote.objects.filter(recorded=False))
            for each in waiting:
                if user := User.objects.filter(pk=each.user, date_joined=each.joined).first():
                    User.objects.filter(pk=user.pk).update(last_login=each.last_login)
                    before = described(user)
                    if each.roles is not None and each.roles != before["roles"]:
                        set_roles(user, each.roles)
                        ledger.log(user, "changed", before, described(user))
        for each in waiting:
            _mark_recorded(each)


def _mark_recorded(written: LoginNote) -> None:
    """Unless it has been noted over in the meantime."""
    with transaction.atomic(using=router.db_for_write(LoginNote)):
        now = LoginNote.objects.select_for_update().get(user=written.user)
        if (now.last_login, now.roles) == (written.last_login, written.roles):
            LoginNote.objects.filter(user=now.user).update(recorded=True)


def described(user: User) -> dict[str, object]:
    """For history."""
    vars(user).pop("carw_roles", None)
    return {"username": user.username, "roles": sorted(roles_of(user)), "active": user.is_active}


def set_roles(user: User, roles: Collection[str]) -> None:
    user.groups.set(Group.objects.get_or_create(name=role)[0] for role in roles)
