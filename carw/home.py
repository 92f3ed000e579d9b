"""The folder that holds a user's data, and the secrets kept in it."""

import os
import secrets
import tempfile
from pathlib import Path

from platformdirs import user_data_path


def home() -> Path:
    return Path(os.environ.get("CARW_HOME") or user_data_path("carw", False)).expanduser().resolve()


def secret(name: str, length: int = 50) -> str:
    """A random secret, made on first use and readable by its owner alone."""
    path = home() / name
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=path.parent)
        with os.fdopen(handle, "w") as file:
            file.write(secrets.token_urlsafe(length))
        try:
            os.link(draft, path)  # fails if another process got there first
        except FileExistsError:
            pass
        except OSError:  # a file system without links
            Path(draft).replace(path)
        Path(draft).unlink(missing_ok=True)
    return path.read_text().strip()
