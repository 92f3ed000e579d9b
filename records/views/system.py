"""Health, history, users, tokens and backups."""

import tempfile
from typing import Any

from django import forms
from django.contrib.auth import logout, update_session_auth_hash
from django.contrib.auth.models import User
from django.db import DatabaseError, connection
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from carw import access
from carw.middleware import roles_of
from records.models import Change, Token
from records.operations import backup as backups
from records.operations import users as accounts
from records.queries.filters import FILTERS
from records.views.forms import actor, choose, form_page, make_form, tell, text, tick
from records.views.lists import Col, list_page


def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        return HttpResponse("The database does not answer.\n", "text/plain", 503)
    return HttpResponse("ok\n", "text/plain")


def history(request: HttpRequest) -> HttpResponse:
    columns = [
        Col("When", "at", "pk"), Col("By", "user"), Col("Record", "label"), Col("Was", "action"),
        Col("Before and after", "summary"), Col("Note", "note"),
    ]  # fmt: skip
    return list_page(
        request,
        "History",
        Change.objects.all(),
        columns,
        FILTERS["history"],
        about="Every change to every record, newest first.",
    )


def users(request: HttpRequest) -> HttpResponse:
    everyone = User.objects.order_by("username").prefetch_related("groups")
    return render(
        request, "accounts/users.html", {"users": everyone, "roles": access.ROLES.values()}
    )


def user(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    found = get_object_or_404(User, pk=pk) if pk else None
    fields = {
        "username": text("Username"),
        "password": forms.CharField(
            required=False,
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
    initial = (
        {"username": found.username, "roles": [*roles_of(found)], "active": found.is_active}
        if found
        else {"active": True}
    )

    def save(values: dict[str, Any]) -> HttpResponse:
        saved = accounts.save_user(**values, pk=pk, by=actor(request))
        if saved == request.user:
            update_session_auth_hash(request, saved)
        tell(request, f"Saved {saved}.")
        return redirect("users")

    return form_page(
        request, make_form(request, fields, initial), save, f"Edit {found}" if found else "Add user"
    )


def tokens(request: HttpRequest) -> HttpResponse:
    names = (
        User.objects.filter(is_active=True).order_by("username").values_list("username", flat=True)
    )
    fields = {
        "username": choose(list(names), "User", "The token has this user's roles."),
        "name": forms.CharField(label="What it is for", max_length=100),
        "days": forms.IntegerField(label="Days until it expires"),
    }
    form = make_form(request, fields, {"days": 90, "username": request.user.get_username()})
    context: dict[str, Any] = {
        "tokens": Token.objects.select_related("user"),
        "now": timezone.now(),
    }

    def issue(values: dict[str, Any]) -> HttpResponse:
        _, secret = accounts.issue_token(**values, by=actor(request))
        response = render(
            request, "accounts/tokens.html", context | {"form": form, "secret": secret}
        )
        response["Cache-Control"] = "no-store"
        return response

    return form_page(request, form, issue, "", template="accounts/tokens.html", **context)


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    accounts.revoke_token(token=pk, by=actor(request))
    tell(request, "The token is revoked.")
    return redirect("tokens")


def backup_file() -> FileResponse:
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    now = timezone.localtime()
    backups.backup(file=file, at=now)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{now:%Y-%m-%d-%H%M}.carw")


def backup(request: HttpRequest) -> HttpResponseBase:
    return backup_file() if request.method == "POST" else render(request, "accounts/backup.html")


def restore(request: HttpRequest) -> HttpResponse:
    fields = {
        "file": forms.FileField(label="Backup file"),
        "replace": tick(
            "Replace all data here",
            "Records, history, users and tokens are discarded for those of the backup.",
        ),
    }

    def bring_back(values: dict[str, Any]) -> HttpResponse:
        backups.restore(file=values["file"].file, replace=values["replace"])
        logout(request)
        tell(request, "Restored. Log in as a user of the backup.")
        return redirect("login")

    return form_page(request, make_form(request, fields), bring_back, "Restore a backup", "Restore")
