"""The pages of users and tokens."""

import json
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from carw import access
from carw.middleware import roles_of
from carw.practice.wording import listing
from carw.tables.problems import Refusal
from records.accounts import links, lockouts
from records.accounts import operations as accounts
from records.accounts.authentication import is_unconfirmed
from records.accounts.logins.notes import described
from records.accounts.models import Token
from records.store.sorting import Natural
from records.web.fields import choose, needed, text, tick
from records.web.forms import actor, form_page, make_form, tell
from records.web.once import took_effect


def log_in_by_link(request: HttpRequest) -> HttpResponse:
    if request.method == "GET" and (found := links.redeem(request.GET.get("key", ""))):
        login(request, found, "django.contrib.auth.backends.ModelBackend")
    elif not request.user.is_authenticated:
        messages.warning(
            request, "That link has been used, or is too old. Log in with the password."
        )
        return redirect("login")
    return redirect("home")


def sign_on(request: HttpRequest, *, returning: bool = False) -> HttpResponse:
    if not settings.CARW_OIDC:
        messages.warning(request, "Sign-on is not set up here. Log in with a password.")
        return redirect("login")
    from records.accounts import openid

    return openid.answer(request, returning=returning)


@sensitive_post_parameters()
def password(request: HttpRequest) -> HttpResponse:
    me, title = request.user, "Change your password"
    assert isinstance(me, User)
    if not me.has_usable_password():
        return render(request, "accounts/no_password.html", {"title": title})

    def change(values: dict[str, Any]) -> HttpResponse:
        saved = accounts.save_user(pk=me.pk, password=values["new_password1"], by=actor(request))
        update_session_auth_hash(request, saved)
        tell(request, "Your password is changed. Your logins in other browsers have ended.")
        return redirect("home" if roles_of(me) else "manual")

    typed = request.POST if request.method == "POST" else None
    form = PasswordChangeForm(me, typed, label_suffix="")
    return form_page(request, form, change, title, "Change")


def users(request: HttpRequest) -> HttpResponse:
    everyone = User.objects.order_by(Natural("username")).prefetch_related("groups", "identity")
    context = {
        "title": "Users",
        "users": everyone,
        "roles": access.ROLES.values(),
        "locked_out": lockouts.locked_out(),
    }
    return render(request, "accounts/users.html", context)


@require_POST
def unlock(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(User, pk=pk)
    lockouts.lift(found)
    tell(request, f"The lockout of {found} is lifted.")
    return redirect("users")


def user(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    found = get_object_or_404(User, pk=pk) if pk else None
    fields = {
        "username": needed(text("Username")),
        "password": forms.CharField(
            required=not found,
            strip=False,
            widget=forms.PasswordInput({"autocomplete": "new-password"}),
            help_text="Leave it blank to keep the present one."
            if found
            else "At least eight characters.",
        ),
        "roles": forms.MultipleChoiceField(
            choices=list(access.ROLES.items()), widget=forms.CheckboxSelectMultiple, required=False
        ),
        "active": tick(
            "Active", "Someone who is not active cannot log in, and their tokens stop working."
        ),
    }
    if hasattr(found, "identity"):
        del fields["password"]
        fields["roles"].help_text = "Their provider's groups set these again at each sign-on."
    initial: dict[str, Any] = {"active": True, "roles": request.GET.getlist("role")}
    if found:
        # The form carries what it was opened with, to tell what its user changed from the rest.
        fields["opened"] = forms.CharField(widget=forms.HiddenInput, required=False)
        initial = described(found) | {"opened": json.dumps(described(found))}

    def save(values: dict[str, Any]) -> HttpResponse:
        opened = values.pop("opened", "")
        changes = _changes(values, opened) if opened else values
        saved = accounts.save_user(**changes, pk=pk, by=actor(request))
        if saved == request.user:
            update_session_auth_hash(request, saved)
        done = f"Saved {saved}."
        if found and values.get("password"):
            done += " The password is changed."
        tell(request, done, _kept_of_others(values, saved))
        return redirect(_page_after_saving(request, saved))

    title = f"Edit {found}" if found else "Add user"
    return form_page(request, make_form(request, fields, initial), save, title)


def _changes(typed: dict[str, Any], opened: str) -> dict[str, Any]:
    """What was not touched is left out, so that it cannot undo what someone else did meanwhile."""
    try:
        seen = json.loads(opened)
        untouched = [name for name in ("username", "active") if typed[name] == seen[name]]
        roles_seen = [str(role) for role in seen["roles"]]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise Refusal("The form is damaged. Load the page again.") from None
    changes = {name: value for name, value in typed.items() if name not in untouched}
    return changes | {"roles_seen": roles_seen}


def _kept_of_others(typed: dict[str, Any], saved: User) -> list[str]:
    """Tells where the user now differs from the form that was sent."""
    facts = []
    if User.normalize_username(typed["username"]) != User.normalize_username(saved.username):
        facts.append(f"is now called {saved}")
    if gained := roles_of(saved) - set(typed["roles"]):
        facts.append(f"was given {listing(sorted(gained))}")
    if lost := set(typed["roles"]) - roles_of(saved):
        facts.append(f"lost {listing(sorted(lost))}")
    if typed["active"] != saved.is_active:
        facts.append("was made active" if saved.is_active else "was disabled")
    if not facts:
        return []
    return [f"Since you opened the form, this user {listing(facts)}. That stands."]


def _page_after_saving(request: HttpRequest, saved: User) -> str:
    """An administrator may just have given up that role."""
    if saved != request.user or access.may(roles_of(saved), "users", "GET"):
        return "users"
    return "home" if roles_of(saved) else "manual"


def tokens(request: HttpRequest) -> HttpResponse:
    names = (
        User.objects.filter(is_active=True).order_by("username").values_list("username", flat=True)
    )
    fields = {
        "username": choose(
            {name: name for name in names}, "User", "The token has this user's roles."
        ),
        "name": forms.CharField(label="What it is for", max_length=100),
        "days": forms.IntegerField(label="Days until it expires"),
    }
    form = make_form(request, fields, {"days": 90, "username": request.user.get_username()})
    now = timezone.now()
    holders = User.objects.filter(tokens__revoked=None, tokens__expires__gt=now).exclude(
        identity=None
    )
    context: dict[str, Any] = {
        "tokens": Token.objects.select_related("user"),
        "now": now,
        # The template calls this, so that a token which has just been issued counts too.
        "unconfirmed": lambda: list(
            filter(is_unconfirmed, holders.distinct().order_by("username"))
        ),
        "lapse_days": settings.CARW_OIDC_TOKEN_DAYS,
    }

    def issue(values: dict[str, Any]) -> HttpResponse:
        _, secret = accounts.issue_token(**values, by=actor(request))
        response = render(
            request,
            "accounts/tokens.html",
            context
            | {"form": form, "secret": secret, "title": "API tokens", "submit": "Issue a token"},
        )
        response["Cache-Control"] = "no-store"
        return took_effect(response)

    return form_page(
        request, form, issue, "API tokens", "Issue a token", "accounts/tokens.html", **context
    )


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    accounts.revoke_token(token=pk, by=actor(request))
    tell(request, "The token is revoked.")
    return redirect("tokens")
