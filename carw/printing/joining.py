"""Joins PDFs that ReportLab has written, one after the other.

ReportLab keeps every page in memory until it saves, at many times its size in the file. So a long
run is printed in parts. Each part's objects are renumbered, and its pages hung under one root.
"""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

_ROOT, _CATALOG = 1, 2  # the numbers of the two objects that are added
_REFERENCE = re.compile(rb"(\d+) 0 (R|obj)\b")
_STREAM = b"\nstream\n"


def joined(parts: Iterable[bytes]) -> bytes:
    """The title and the viewer's settings are the last part's."""
    out, offsets = io.BytesIO(), [0, 0]
    kids, pages, catalog, info = [], 0, b"", 0
    out.write(b"%PDF-1.4\n%\x93\x8c\x8b\x9e\n")
    for part in parts:
        shift = len(offsets)
        info = shift + _number_after(b"/Info", part[part.rindex(b"trailer") :])
        for each in _objects(part):
            head, mark, stream = each.partition(_STREAM)
            head = _renumbered(head, shift)
            if re.search(rb"/Type /Pages\b", head):
                kids.append(b"%d 0 R" % (len(offsets) + 1))
                pages += _number_after(b"/Count", head)
                head = head.replace(b"/Type /Pages", b"/Parent %d 0 R /Type /Pages" % _ROOT)
            elif b"/Type /Catalog" in head:
                catalog = head[head.index(b"<<") :]
            offsets.append(out.tell())
            out.write(head + mark + stream)
    root = b"<< /Count %d /Kids [ %b ] /Type /Pages >>\nendobj\n" % (pages, b" ".join(kids))
    catalog = re.sub(rb"/Pages \d+", b"/Pages %d" % _ROOT, catalog)
    for number, body in ((_ROOT, root), (_CATALOG, catalog)):
        offsets[number - 1] = out.tell()
        out.write(b"%d 0 obj\n%b" % (number, body))
    table, size = out.tell(), len(offsets) + 1
    out.write(b"xref\n0 %d\n0000000000 65535 f \n" % size)
    out.writelines(b"%010d 00000 n \n" % offset for offset in offsets)
    out.write(b"trailer\n<< /Info %d 0 R /Root %d 0 R /Size %d >>\n" % (info, _CATALOG, size))
    out.write(b"startxref\n%d\n%%%%EOF\n" % table)
    return out.getvalue()


def _objects(pdf: bytes) -> Iterator[bytes]:
    """ReportLab writes them in the order of their numbers, from 1."""
    table = _number_after(b"startxref", pdf[pdf.rindex(b"startxref") :])
    starts = map(int, re.findall(rb"(\d{10}) 00000 n", pdf[table:]))
    return (pdf[start:end] for start, end in pairwise([*starts, table]))


def _renumbered(head: bytes, shift: int) -> bytes:
    return _REFERENCE.sub(lambda found: b"%d 0 %b" % (int(found[1]) + shift, found[2]), head)


def _number_after(key: bytes, text: bytes) -> int:
    return int(text.partition(key)[2].split(maxsplit=1)[0])
