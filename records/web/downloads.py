"""Answering with a file."""

from django.http import HttpRequest, HttpResponse
from django.http.request import split_domain_port
from django.utils.http import content_disposition_header

from carw.tables.writing import CONTENT_TYPES, Grid, to_bytes

ANY_FILE = "application/octet-stream"
TYPES = CONTENT_TYPES | {
    "pdf": "application/pdf",
    "png": "image/png",
    "geojson": "application/geo+json",
}


def download(content: bytes, name: str, *, inline: bool = False) -> HttpResponse:
    response = HttpResponse(content, TYPES.get(name.rpartition(".")[2], ANY_FILE))
    response["Content-Disposition"] = (
        content_disposition_header(not inline, " ".join(name.split())) or ""
    )
    return response


def spreadsheet(grid: Grid, form: str, name: str = "") -> HttpResponse:
    form = form if form in CONTENT_TYPES else "csv"
    return download(to_bytes(grid, form), f"{name or grid.name}.{form}")


def site_of(request: HttpRequest) -> str:
    """The address that a request came to, if a phone could reach carw by it too."""
    name, _ = split_domain_port(request.get_host())
    is_local = name in ("127.0.0.1", "localhost", "[::1]")
    return "" if is_local else request.build_absolute_uri("/").removesuffix("/")
