"""Pictures of what will be printed, for pages."""

import io
import threading
from contextlib import closing
from typing import Any

import pypdfium2
from reportlab.graphics import renderPDF

DOTS_TO_A_POINT = 2
_rendering = threading.Lock()  # PDFium takes one caller at a time


def picture_of(pdf: bytes) -> bytes:
    """A PNG of its first sheet."""
    # What is not closed here would be freed by whichever thread next collects garbage.
    with (
        _rendering,
        closing(pypdfium2.PdfDocument(pdf)) as document,
        closing(document[0]) as page,
        closing(page.render(scale=DOTS_TO_A_POINT)) as bitmap,
    ):
        picture = bitmap.to_pil().copy()
    picture.save(out := io.BytesIO(), "PNG")
    return out.getvalue()


def picture_of_drawing(drawing: Any) -> bytes:
    return picture_of(renderPDF.drawToString(drawing))
