"""Answering with a file."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from carw.tables.writing import CONTENT_TYPES, Grid, to_bytes


def download(content: bytes, name: str, *, inline: bool = False) -> HttpResponse:
    types = CONTENT_TYPES | {"pdf": "application/pdf"}
    response = HttpResponse(content, types.get(name.rpartition(".")[2], "application/octet-stream"))
    response["Content-Disposition"] = (
        content_disposition_header(not inline, " ".join(name.split())) or ""
    )
    return response


def spreadsheet(grid: Grid, form: str, name: str = "") -> HttpResponse:
    form = form if form in CONTENT_TYPES else "csv"
    return download(to_bytes(grid, form), f"{name or grid.name}.{form}")
