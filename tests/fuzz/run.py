"""Fuzzes one parser, or measures how its time grows. Fuzzing needs `pip install atheris`.

    python -m tests.fuzz.run PARSER FOLDER [SECONDS]
    python -m tests.fuzz.run growth

An input that fails, or takes over 10 s or 2 GB, is left in the folder.
"""

import os
import random
import sys
import time
from pathlib import Path

import django

PIECES = 100  # tried on each parser
SIGNS = [bytes([sign]) for sign in b'   \n\t011a,.;:+-"\\([<#']
SIZES = (3000, 30_000)  # bytes; the larger is about the most that a cell may hold


def _parsers():
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from tests.fuzz.parsers import PARSERS

    return PARSERS


def fuzz(name, folder, seconds="600"):
    import atheris

    with atheris.instrument_imports(include=["carw", "records.store.backup_file"]):
        parser = _parsers()[name]
    from carw.tables import workbook_reader, workbooks

    def read_here(content):
        """A process for each input would be too slow. The survey still stands before it."""
        try:
            return workbook_reader._grids(content)
        except BaseException as error:
            raise ValueError(error) from None

    workbooks._read_apart = read_here
    (corpus := Path(folder) / name).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(parser.seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    limits = [f"-max_total_time={seconds}", "-timeout=10", "-rss_limit_mb=2048"]
    atheris.Setup([name, str(corpus), f"-artifact_prefix={corpus}-", *limits], parser.__call__)
    atheris.Fuzz()


def _seconds(parser, data):
    def once():
        start = time.process_time()
        parser(data)
        return time.process_time() - start

    first = once()
    return first if first > 1 else min(first, once(), once())


def growth():
    """A sign or a piece of a good input is repeated within it, to each of two sizes."""
    dice = random.Random(1959)
    for name, parser in _parsers().items():
        seeds, found = parser.seeds(), []
        for _ in range(PIECES):
            seed = dice.choice([seed for seed in seeds if seed])
            start = dice.randrange(len(seed))
            piece = seed[start : start + dice.choice((1, 2, 3, 8, 60))]
            piece = dice.choice((piece, dice.choice(SIGNS)))
            small, large = (
                _seconds(parser, seed[:start] + piece * (size // len(piece)) + seed[start:])
                for size in SIZES
            )
            found.append(
                (large / max(small, 0.001), large, seed[max(start - 8, 0) : start] + piece)
            )
        ratio, large, piece = max(found)
        print(
            f"{name:10} at worst × {ratio:.1f}, to {1000 * large:.0f} ms, on {piece!r}", flush=True
        )


if __name__ == "__main__":
    growth() if sys.argv[1] == "growth" else fuzz(*sys.argv[1:])
