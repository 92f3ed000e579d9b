"""Where the recordings are kept: a folder for each released version."""

from pathlib import Path

HERE = Path(__file__).parent
VERSIONS = sorted(folder.name for folder in HERE.glob("[0-9]*") if folder.is_dir())

HOME = "carw.sqlite3.xz"
BACKUP = "backup.carw"
ROWS = "rows.json.xz"
MIGRATIONS = "migrations.json"
LOGIN = "login.json"
SURFACE = "surface"
