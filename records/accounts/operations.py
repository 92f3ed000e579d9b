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
from records.accounts import exhibits
from records.accounts.logins import notes
from records.accounts.logins.notes import described, set_roles
from records.accounts.models import Identity, Token
from records.store import locks
from records.store.ledger import Actor, writing

MOST_TOKEN_DAYS = 730
OUR_OWN = ("nightly", "upgrade", notes.BY_SIGN_ON)
SIGN_ON_PATIENCE = 0.5  # seconds; enough for an ordinary save to end


def digest_of(token: str) -> str:
    """A plain hash will do: a token is long and random, unlike a password."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def save_user(
    *,
    username: str,
    roles: Collection[str],
    by: Actor,
    password: str = "",
    active: bool = True,
    pk: int | None = None,
) -> User:
    """Add a user, or with `pk` change one. A blank password then leaves it as it is."""
    with writing(by) as ledger:
        locks.lock_name("users")
        user = User.objects.get(pk=pk) if pk else User()
        before = described(user) if pk else {}
        user.username, user.is_active = username, active
        user.is_superuser = user.is_superuser and access.ADMINISTRATOR in roles
        problems = [
            Problem(f"There is no role {role}.", "roles")
            for role in roles
            if role not in access.ROLES
        ]
        try:
            user.full_clean(exclude=["password"])
        except ValidationError as error:
            problems += [Problem(message, "username") for message in error.messages]
        if password and pk and Identity.objects.filter(user=user).exists():
            problems.append(Problem("This user signs on elsewhere, and has none here.", "password"))
        elif password or not pk:
            try:
                password_validation.validate_password(password, user)
            except ValidationError as error:
                problems += [Problem(message, "password") for message in error.messages]
        if problems:
            raise Refusal(problems)
        if password:
            user.set_password(password)
        user.save()
        set_roles(user, roles)
        administrators = User.objects.filter(
            Q(groups__name=access.ADMINISTRATOR) | Q(is_superuser=True)
        )
        if pk and not administrators.filter(is_active=True, identity=None).exists():
            message = "That would leave no administrator who can log in with a password."
            raise Conflict(message, column="roles")
        after = described(user) | ({"password": "set"} if password else {})
        ledger.log(user, "changed" if pk else "added", before, after)
        # Last, since on SQLite logins are outside this transaction, and no refusal would undo it.
        if pk and before["active"] != active:
            _log_out(user)
    return user


def sign_on(*, issuer: str, subject: str, name: str, roles: Collection[str]) -> User:
    """The user whom a provider vouches for, with just these roles from now on.

    Someone who is left with none is refused, and their logins and tokens stop working too.
    While the records are held, a role is lost at once, but gained only afterwards.
    """
    known = User.objects.filter(identity__issuer=issuer, identity__subject=subject)
    if roles and not known.exists():
        with notes.unless_held(SIGN_ON_PATIENCE), writing(Actor(notes.BY_SIGN_ON)) as ledger:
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
    stem = User.normalize_username(re.sub(r"[^\w.@+-]+", "-", wanted)).strip("-")[:140] or "user"
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(
        name
        for name in names
        if name.lower() not in OUR_OWN and not User.objects.filter(username__iexact=name).exists()
    )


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
        username="admin", roles=[access.ADMINISTRATOR], password=password, by=Actor("first run")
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
    with writing(by) as ledger:
        ledger.add([token])
    return token, secret


def revoke_token(*, token: int, by: Actor) -> None:
    with writing(by) as ledger:
        ledger.update(
            (each, {"revoked": by.at}) for each in Token.objects.filter(pk=token, revoked=None)
        )
