"""`make release-record`: keeps this checkout's data and surface, under its version."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import django

from carw import __version__
from tests.release.releases import HERE


def main():
    target = HERE / __version__
    if target.exists():
        sys.exit(f"{__version__} is already recorded. Raise the version in carw/__init__.py.")
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from tests.release import recording  # it imports models

    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        recording.record(scratch / "draft", scratch)
        if missed := recording.never_called(scratch / "draft"):
            sys.exit(f"Add a call to tour_api.py or tour_commands.py for: {', '.join(missed)}.")
        shutil.copytree(scratch / "draft", target)
    print(f"Recorded {target}.")


if __name__ == "__main__":
    main()
