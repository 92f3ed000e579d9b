"""Fuzzes one parser, or measures how its time grows. Fuzzing needs `pip install atheris`.

    python -m tests.fuzz.run PARSER FOLDER [SECONDS]
    python -m tests.fuzz.run growth

An input that fails, or takes more time or memory than a small file is allowed, is left in the
folder.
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
    from carw.tables import graphs, reading
    from tests.fuzz.parsers import PARSERS, read_here

    reading.read_apart = graphs.read_apart = read_here
    return PARSERS


def fuzz(name, folder, seconds="600"):
    import atheris

    with atheris.instrument_imports(include=["carw", "records.store.backup_file"]):
        parser = _parsers()[name]
    from carw.tables import limits

    (corpus := Path(folder) / name).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(parser.seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    options = [
        f"-artifact_prefix={corpus}-",
        f"-max_total_time={seconds}",
        f"-timeout={limits.READER_SECONDS}",
        f"-rss_limit_mb={limits.READER_BYTES // 2**20}",
        "-print_final_stats=1",
    ]
    atheris.Setup([name, str(corpus), *options], parser.__call__)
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
