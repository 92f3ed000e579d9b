"""Parsing XML, for every format that is written in it."""

import codecs
from collections.abc import Callable
from typing import IO
from xml.parsers import expat

from carw.practice.errors import BadValue
from carw.tables import limits

Attributes = dict[str, str]
# Expat reads an unfinished tag again from its start with each block, so blocks are large.
_BLOCK = 2**20


def parse_xml(
    stream: IO[bytes],
    start: Callable[[str, Attributes], None] | None = None,
    text: Callable[[str], None] | None = None,
    end: Callable[[str], None] | None = None,
    encoding: str = "",
) -> None:
    """Damage is left to the caller to explain, as Expat raises it.

    Expat itself knows few encodings. With `encoding`, the text is turned into UTF-8 for it.
    """
    parser = expat.ParserCreate("utf-8" if encoding else None)
    blocks = iter(lambda: stream.read(_BLOCK), b"")
    if encoding:
        blocks = (part.encode() for part in codecs.iterdecode(blocks, encoding))
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = text, _refuse_entities
    given = parsed = 0
    for block in blocks:
        parser.Parse(block, False)
        given += len(block)
        parsed = max(parsed, parser.CurrentByteIndex)  # which is -1 while Expat waits for more
        if given - parsed > limits.XML_TOKEN_BYTES:
            raise BadValue(
                f"Line {parser.CurrentLineNumber} of the XML has a tag or comment of over"
                f" {limits.XML_TOKEN_BYTES // 2**20} MB. Take it out, or save the file again."
            )
    parser.Parse(b"", True)


def _refuse_entities(*_: object) -> None:
    raise BadValue("The file declares XML entities, which it has no need of. Save it without them.")
