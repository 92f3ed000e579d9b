"""The manual's pages."""

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from records.web import manual


def chapter(request: HttpRequest, name: str = manual.CHAPTERS[0]) -> HttpResponse:
    if name not in manual.CHAPTERS:
        raise Http404
    found = manual.chapter(name)
    context = {"title": found.title, "chapter": found, "name": name, "chapters": manual.titles()}
    return render(request, "records/manual.html", context)


def picture(request: HttpRequest, picture: str) -> HttpResponse:
    path = settings.CARW_MANUAL / f"{picture}.png"
    if not path.is_file():
        raise Http404
    return HttpResponse(path.read_bytes(), "image/png")
