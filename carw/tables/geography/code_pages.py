"""The encoding that a map declares is not always the one that it is in."""

import codecs
import re

from carw.practice.errors import BadValue

# Windows writes these names over text in its own code pages, which have more letters.
_WIDER = {
    "shift_jis": "cp932", "x-sjis": "cp932", "windows-31j": "cp932", "gb2312": "gb18030",
    "gbk": "gb18030", "euc_kr": "cp949", "big5": "cp950", "tis-620": "cp874",
    "iso8859-11": "cp874", "windows-874": "cp874", "iso8859-1": "cp1252", "iso8859-9": "cp1254",
}  # fmt: skip


def meant_by(label: str, content: bytes) -> str:
    """`content` may be cut short. A label that Python does not know raises LookupError."""
    name = _WIDER.get(label) or codecs.lookup(label).name
    name = _WIDER.get(name, name)
    # These take almost any bytes, so a wrong label would garble names without an error.
    if name.startswith(("iso8859", "cp125")) and not content.isascii() and _is_utf8(content):
        return "utf-8"
    if name.startswith("iso8859") and re.search(rb"[\x80-\x9f]", content):
        raise BadValue(
            f"It says that it is in {label}, but has letters of another code page, such as"
            " cp1250 or cp1252. State the encoding (--encoding)."
        )
    return name


def _is_utf8(content: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(content)
    except UnicodeDecodeError:
        return False
    return True
