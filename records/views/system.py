"""Health, history and backups."""

import tempfile
from typing import Any

from django import forms
from django.contrib.auth import logout
from django.db import DatabaseError, connection
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone

from records.queries.filters import FILTERS
from records.store import backup as backups
from records.store.models import Change
from records.web.forms import form_page, make_form, tell, tick
from records.web.lists import Col, list_page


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


def backup_file() -> FileResponse:
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    now = timezone.localtime()
    backups.backup(file=file, at=now)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{now:%Y-%m-%d-%H%M}.carw")


def backup(request: HttpRequest) -> HttpResponseBase:
    return backup_file() if request.method == "POST" else render(request, "records/backup.html")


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
