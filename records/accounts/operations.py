"""Users, their roles, and API tokens."""

import hashlib
import re
import secrets
from collections.abc import Collection
from datetime import timedelta
from itertools import count

from django.contrib.auth import SESSION_KEY, password_validation
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils import timezone

from carw import access
from carw.middleware import roles_of
from carw.tables.problems import Conflict, Problem, Refusal
from records.accounts import exhibits, lockouts, names
from records.accounts.logins import notes
from records.accounts.logins.notes import described, set_roles
from records.accounts.models import Identity, Token
from records.store import locks
from records.store.ledger import Actor, writing

MOST_TOKEN_DAYS = 730
SIGN_ON_PATIENCE = 0.5  # seconds; enough for an ordinary save to end


def digest_of(token: str) -> str:
    """A plain hash will do: a token is long and random, unlike a password."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def save_user(
    *,
    username: str | None = None,
    roles: Collection[str] | None = None,
    by: Actor,
    password: str = "",
    active: bool | None = None,
    pk: int | None = None,
    roles_seen: Collection[str] | None = None,
) -> User:
    """Add a user, or with `pk` change one. What is not given stays, as does a blank password.

    Give only what is meant to change: whatever the caller read earlier may since have been changed.
    `roles_seen` are those that a form was opened with. Only the differences from them then count.
    """
    with writing(by, fact="account") as ledger:
        locks.lock_name("users")
        user = User.objects.get(pk=pk) if pk else User()
        before = described(user) if pk else {}
        held = roles_of(user) if pk else frozenset()
        roles = _roles_after(held, roles, roles_seen)
        problems = [
            Problem(f"There is no role {role}.", "roles")
            for role in sorted(roles - held)
            if role not in access.ROLES
        ]
        # A name that is kept is not judged again, as it may date from before a rule.
        if not pk or username not in (None, user.username):
            user.username = username or ""
            problems += _wrong_with_name(user)
        if password or not pk:
            problems += _wrong_with_password(user, password)
        if problems:
            raise Refusal(problems)
        if active is not None:
            user.is_active = active
        user.is_superuser = user.is_superuser and access.ADMINISTRATOR in roles
        if password:
            user.set_password(password)
        user.save()
        set_roles(user, roles)
        after = described(user)
        if pk and after != before and not _has_an_administrator():
            message = "That would leave no administrator who can log in with a password."
            raise Conflict(message, column="roles")
        after |= {"password": "set"} if password else {}
        ledger.log(user, "changed" if pk else "added", before, after)
        # Last, since on SQLite logins are outside this transaction, and no refusal would undo it.
        if pk and before["active"] != user.is_active:
            _log_out(user)
        if password:
            lockouts.lift(user)  # the wrong tries were at a password that is gone
    return user


def _roles_after(
    held: frozenset[str], wanted: Collection[str] | None, seen: Collection[str] | None
) -> frozenset[str]:
    if wanted is None:
        return held
    if seen is None:
        return frozenset(wanted)
    given, taken = set(wanted) - set(seen), set(seen) - set(wanted)
    return (held | given) - taken


def _wrong_with_name(user: User) -> list[Problem]:
    try:
        user.full_clean(exclude=["password"], validate_unique=False)
    except ValidationError as error:
        return [Problem(message, "username") for message in error.messages]
    objection = names.objections_to(but_for=user.pk)(user.username)
    return [Problem(objection, "username")] if objection else []


def _wrong_with_password(user: User, password: str) -> list[Problem]:
    if hasattr(user, "identity") and not user.has_usable_password():
        return [Problem("This user signs on elsewhere, and has none here.", "password")]
    try:
        password_validation.validate_password(password, user)
    except ValidationError as error:
        return [Problem(message, "password") for message in error.messages]
    return []


def _has_an_administrator() -> bool:
    """One who can log in even while a provider is down."""
    is_one = Q(groups__name=access.ADMINISTRATOR) | Q(is_superuser=True)
    return User.objects.filter(is_one, is_active=True, identity=None).exists()


def sign_on(*, issuer: str, subject: str, name: str, roles: Collection[str]) -> User:
    """The user whom a provider vouches for, with just these roles from now on.

    Someone who is left with none is refused, and their logins and tokens stop working too.
    While the records are held, a role is lost at once, but gained only afterwards.
    """
    known = User.objects.filter(identity__issuer=issuer, identity__subject=subject)
    if roles and not known.exists():
        with (
            notes.unless_held(SIGN_ON_PATIENCE),
            writing(Actor(notes.BY_SIGN_ON), fact="account") as ledger,
        ):
            locks.lock_name("users")
            if not known.exists():  # they may have signed on twice at once
                added = User.objects.create_user(_free_name(name))
                Identity.objects.create(user=added, issuer=issuer, subject=subject)
                set_roles(added, roles)
                ledger.log(added, "added", {}, described(added))
    if user := known.first():
        notes.note(user, at=timezone.now() if roles and user.is_active else None, roles=roles)
        if not roles:
            _log_out(user)
        if roles_of(user) != set(roles):
            notes.record(SIGN_ON_PATIENCE)
    if not roles:
        raise Refusal(f"None of the groups of {name[:150]} has a role here. Ask an administrator.")
    if not user:
        raise Refusal(
            "Your account cannot be made yet, as a load or other long work holds the records. "
            "Sign on again when that has ended."
        )
    if not user.is_active:
        raise Refusal(f"The user {user} has been disabled here. Ask an administrator.")
    return known.get()  # with the roles that are now on record


def _free_name(wanted: str) -> str:
    """A name that is taken stays its holder's, as do those under which carw itself writes."""
    stem = re.sub(r"[^\w.@+-]+", "-", User.normalize_username(wanted)).strip("-")[:140] or "user"
    numbered = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    objection = names.objections_to()
    return next(name for name in numbered if not objection(name))


def _log_out(user: User) -> None:
    """In every browser, so that a login from before they were disabled never works again."""
    theirs = []
    for session in Session.objects.iterator():
        held = session.get_decoded()
        if str(user.pk) in (held.get(SESSION_KEY), held.get(exhibits.HOLDER)):
            theirs.append(session.pk)
    Session.objects.filter(pk__in=theirs).delete()


def tidy_logins() -> None:
    """Record the logins that found the records held, and forget those that have run out."""
    notes.record(SIGN_ON_PATIENCE)
    Session.objects.filter(expire_date__lt=timezone.now()).delete()


def first_administrator(*, password: str = "") -> tuple[str, str] | None:
    """Where there is no user at all, make one. Returns the login."""
    if User.objects.exists():
        return None
    password = password or secrets.token_urlsafe(12)
    save_user(
        username="admin", roles=[access.ADMINISTRATOR], password=password, by=Actor(names.FIRST_RUN)
    )
    return "admin", password


def issue_token(*, username: str, name: str, days: int, by: Actor) -> tuple[Token, str]:
    """The record, and the token itself, which is not kept."""
    if not (user := User.objects.filter(username=username).first()):
        raise Refusal(f"There is no user {username}.", column="username")
    if not 1 <= days <= MOST_TOKEN_DAYS:
        raise Refusal(f"A token lasts 1 to {MOST_TOKEN_DAYS} days.", column="days")
    secret = f"carw_{secrets.token_urlsafe(32)}"
    token = Token(
        user=user,
        name=name,
        digest=digest_of(secret),
        created=by.at,
        expires=by.at + timedelta(days),
    )
    with writing(by, fact="account") as ledger:
        ledger.add([token])
    return token, secret


def revoke_token(*, token: int, by: Actor) -> None:
    with writing(by, fact="account") as ledger:
        ledger.update(
            (each, {"revoked": by.at}) for each in Token.objects.filter(pk=token, revoked=None)
        )
