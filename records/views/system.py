"""Health and backups."""

import tempfile
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import logout
from django.db import DatabaseError, InterfaceError
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone

from carw.lanes import STALLED
from carw.outages import Superseded
from carw.schema import refuse_if_upgraded
from records.store import backup as backups
from records.store.backup_file import verdict_of, verify
from records.web.fields import tick
from records.web.forms import actor, form_page, make_form, pressed, tell


def health(request: HttpRequest) -> HttpResponse:
    if f"HTTP_{STALLED}" in request.META:
        return HttpResponse("Pages are waiting too long for a thread.\n", "text/plain", 503)
    try:
        refuse_if_upgraded()
    except Superseded:
        return HttpResponse("A newer carw has upgraded the records.\n", "text/plain", 503)
    except (DatabaseError, InterfaceError):
        return HttpResponse("The database does not answer.\n", "text/plain", 503)
    return HttpResponse("ok\n", "text/plain")


def backup_file() -> FileResponse:
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    now = timezone.localtime()
    backups.backup(file=file, at=now)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{now:%Y-%m-%d-%H%M}.carw")


def backup(request: HttpRequest) -> HttpResponseBase:
    file: FileResponse | None = pressed(request, backup_file) if request.method == "POST" else None
    return file or render(request, "records/backup.html", {"title": "Backup"})


def verify_backup(request: HttpRequest) -> HttpResponse:
    def check(values: dict[str, Any]) -> HttpResponse:
        tell(request, verdict_of(verify(file=values["file"].file)))
        return redirect("backup")

    form = make_form(request, {"file": forms.FileField(label="Backup file")})
    about = "Every row is read and checked. Nothing is restored."
    return form_page(request, form, check, "Verify a backup", "Verify", about=about)


def restore(request: HttpRequest) -> HttpResponse:
    fields = {
        "file": forms.FileField(label="Backup file"),
        "replace": tick(
            "Replace all data here",
            "Records, history, users and tokens give way to the backup's. They are saved first.",
        ),
    }

    def bring_back(values: dict[str, Any]) -> HttpResponse:
        restored = backups.bring_back(
            file=values["file"].file, replace=values["replace"], by=actor(request)
        )
        logout(request)
        tell(request, "Restored. Log in as a user of the backup.")
        if restored["replaced"]:
            tell(
                request, f"What was here before is saved on the server, in {restored['replaced']}."
            )
        for notice in restored["notices"]:
            messages.warning(request, notice)
        return redirect("login")

    return form_page(
        request,
        make_form(request, fields),
        bring_back,
        "Restore a backup",
        "Restore",
        look="danger",
    )
