"""Pictures of what will be printed, for pages."""

import io
import threading
from typing import Any

import pypdfium2
from reportlab.graphics import renderPDF

DOTS_TO_A_POINT = 2
_rendering = threading.Lock()  # PDFium takes one caller at a time


def picture_of(pdf: bytes) -> bytes:
    """A PNG of its first sheet."""
    out = io.BytesIO()
    with _rendering:
        document = pypdfium2.PdfDocument(pdf)
        try:
            document[0].render(scale=DOTS_TO_A_POINT).to_pil().save(out, "PNG")
        finally:
            document.close()
    return out.getvalue()


def picture_of_drawing(drawing: Any) -> bytes:
    return picture_of(renderPDF.drawToString(drawing))
