"""Answering with a file."""

import tempfile
from collections.abc import Callable
from contextlib import closing
from typing import IO, cast

from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.request import split_domain_port
from django.utils.http import content_disposition_header

from carw.tables.writing import CONTENT_TYPES, Grid, write_table
from records.store.reading import consistent_read

IN_MEMORY = 2**20
ANY_FILE = "application/octet-stream"
TYPES = CONTENT_TYPES | {
    "pdf": "application/pdf",
    "png": "image/png",
    "geojson": "application/geo+json",
}


def download(content: bytes, name: str, *, inline: bool = False) -> HttpResponse:
    return HttpResponse(content, headers=_headers(name, inline))


def _headers(name: str, inline: bool) -> dict[str, str]:
    return {
        "Content-Type": TYPES.get(name.rpartition(".")[2], ANY_FILE),
        "Content-Disposition": content_disposition_header(not inline, " ".join(name.split())) or "",
    }


def spreadsheet(grid: Grid, form: str, name: str = "") -> HttpResponse:
    form = form if form in CONTENT_TYPES else "csv"

    def write(file: IO[bytes]) -> None:
        with consistent_read(), closing(grid):
            write_table(grid, form, file)

    return written(write, f"{name or grid.name}.{form}")


def written(write: Callable[[IO[bytes]], None], name: str) -> HttpResponse:
    """It is written whole before it is sent, so that a failure never passes for a short table."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    write(file)
    size = file.tell()
    file.seek(0)
    if size <= IN_MEMORY:
        with file:
            return download(file.read(), name)
    response = FileResponse(file)
    for header, value in _headers(name, inline=False).items():
        response[header] = value
    return cast(HttpResponse, response)  # views use the two alike


def site_of(request: HttpRequest) -> str:
    """The address that a request came to, if a phone could reach carw by it too."""
    name, _ = split_domain_port(request.get_host())
    is_local = name in ("127.0.0.1", "localhost", "[::1]")
    return "" if is_local else request.build_absolute_uri("/").removesuffix("/")
