"""The words of the toll control desk: what a station saw, kinds of work, causes of trouble."""

from typing import NamedTuple

REPEAT_DAYS = 30

# What people at a station can tell of one signal.
SEEN = {
    "1": "lamp 1 lit",
    "2": "lamp 2 lit",
    "3": "lamp 3 lit",
    "4": "lamp 4 lit",
    "bell": "bell or siren, no lamp",
    "mistimed": "siren out of time",
    "nothing": "nothing",
}

DISCONNECTED = "service disconnected"
PLANT_CHANGED = "plant changed"
CAUSES = (
    "cable pair", "drop or inside wire", "station apparatus", "jumper or strap", "office equipment",
    "power", "backbone", "customer equipment", "human error", "no trouble found", DISCONNECTED,
    PLANT_CHANGED,
)  # fmt: skip


class Work(NamedTuple):
    title: str
    fault: str  # how it shows in a dry run


WORK = {
    "unit": Work("Unit out of service", "out-of-service"),
    "rco": Work("RCO key operated", "rco"),
    "bay": Work("Work on the bay and its repeaters", "dead"),
    "link": Work("Work on a backbone pair or its repeater", "cut"),
    "patch": Work("Standby link patched in", "patch"),
}


def describe_seen(seen: dict[str, str]) -> str:
    return "; ".join(f"signal {signal}: {SEEN[saw]}" for signal, saw in sorted(seen.items()))
