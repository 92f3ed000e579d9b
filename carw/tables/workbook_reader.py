"""Reads a workbook in a process of its own, which a bad file can end without harm.

Run as a script, with its memory in bytes as the argument. The workbook comes on standard input,
and a pickle leaves on standard output: the sheets, or the reason why there are none.
"""

import io
import pickle
import sys
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

# By name; a hidden sheet has no cells.
Grids = list[tuple[str, list[list[Any]] | None]]


def _grids(content: bytes) -> Grids:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    grids: Grids = []
    for about in book.sheets_metadata:
        cells = None
        if about.visible == SheetVisibleEnum.Visible:
            cells = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
        grids.append((about.name, cells))
    return grids


def limit_memory(memory: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has such limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))


def _main(memory: int) -> None:
    limit_memory(memory)
    answer: Grids | str
    try:
        answer = _grids(sys.stdin.buffer.read())
    except MemoryError:
        raise
    except BaseException as error:  # a panic in the reader's Rust code is no Exception
        answer = str(error)
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    _main(int(sys.argv[1]))
