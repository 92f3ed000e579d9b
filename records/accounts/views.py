"""The pages of users and tokens."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from carw import access
from carw.middleware import roles_of
from records.accounts import links
from records.accounts import operations as accounts
from records.accounts.authentication import is_unconfirmed
from records.accounts.models import Token
from records.store.sorting import Natural
from records.web.editing import keep_changes_of_others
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


def users(request: HttpRequest) -> HttpResponse:
    everyone = User.objects.order_by(Natural("username")).prefetch_related("groups", "identity")
    return render(
        request,
        "accounts/users.html",
        {"title": "Users", "users": everyone, "roles": access.ROLES.values()},
    )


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
    initial = (
        {"username": found.username, "roles": [*roles_of(found)], "active": found.is_active}
        if found
        else {"active": True, "roles": request.GET.getlist("role")}
    )

    def save(values: dict[str, Any]) -> HttpResponse:
        values.pop("opened", None)
        saved = accounts.save_user(**values, pk=pk, by=actor(request))
        if saved == request.user:
            update_session_auth_hash(request, saved)
        tell(request, f"Saved {saved}.")
        return redirect("users")

    form = make_form(request, fields, initial)
    if found:
        keep_changes_of_others(form, initial)
    return form_page(request, form, save, f"Edit {found}" if found else "Add user")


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
