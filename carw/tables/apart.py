"""Reading a file in a process of its own, which a bad file can end without harm."""

import os
import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

from carw.practice.errors import BadValue
from carw.tables import limits

_ROOT = Path(__file__).parents[2]


def read_apart(script: str, content: bytes, what: str, *arguments: str) -> Any:
    """The script gets its memory in bytes, the `arguments`, and the file on standard input.

    It answers with a pickle.
    """
    command = [sys.executable, "-P", script, str(limits.READER_BYTES), *arguments]
    path = os.pathsep.join(filter(None, [str(_ROOT), os.environ.get("PYTHONPATH")]))
    try:
        reader = subprocess.run(
            command,
            input=content,
            capture_output=True,
            check=True,
            timeout=limits.READER_SECONDS,
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        )
    except subprocess.SubprocessError:
        raise BadValue(
            f"The {what} took more memory or time to read than is allowed. Save it as CSV, or"
            " divide it into smaller files."
        ) from None
    return pickle.loads(reader.stdout)
