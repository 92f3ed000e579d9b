"""The words of the toll control desk: what a station saw, kinds of work, causes of trouble."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from carw.practice.craft import PUTTING_BACK, TAKING_OUT

REPEAT_DAYS = 30
PARTS = ("office", "unit", "link", "cable")  # what a trouble can be about, besides a station

# What people at a station can tell of one signal.
SEEN = {
    "1": "lamp 1 lit",
    "2": "lamp 2 lit",
    "3": "lamp 3 lit",
    "4": "lamp 4 lit",
    "bell": "bell or siren, no lamp",
    "lamp": "lamp but no bell",
    "cadence": "wrong cadence",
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
    fault: str  # the fault that has the same effect in a dry run; blank where service goes on
    before: Sequence[str] = ()  # the steps that take the plant out of service
    after: Sequence[str] = ()
    is_of_a_network: bool = False


_TELL_KEYPOINT = TAKING_OUT[0]
_TELL_AGAIN = "Tell the keypoint and the same people that service is back."
_TELL_EVERY_OFFICE = "Tell the keypoint and every office of the network when the work will be done."
WIRING, TEST_ROUND = "wiring", "tests"
WORK = {
    "unit": Work("Unit out of service", "out-of-service", TAKING_OUT, PUTTING_BACK),
    "rco": Work(
        "RCO key operated",
        "rco",
        (_TELL_KEYPOINT, "Operate the RCO key, and see that the CO lamp lights."),
        ("Restore the RCO key, and see that the CO lamp goes out.", _TELL_AGAIN),
    ),
    "bay": Work("Work on the bay and its repeaters", "dead", TAKING_OUT, PUTTING_BACK),
    "link": Work(
        "Work on a backbone pair or its repeater", "cut", (_TELL_KEYPOINT,), (_TELL_AGAIN,)
    ),
    "patch": Work("Standby link patched in", "patch"),
    WIRING: Work("Wiring or cleaning at the bay, with its units in service", ""),
    # PP 5.07
    "rco-all": Work(
        "RCO keys operated at every bay",
        "rco",
        (_TELL_EVERY_OFFICE, "Have each office operate its RCO keys, and report its CO lamps lit."),
        ("Have each office restore its RCO keys, and report its CO lamps out.", _TELL_AGAIN),
        is_of_a_network=True,
    ),
    # PP 5.04
    TEST_ROUND: Work(
        "Round of routine tests",
        "",
        (_TELL_EVERY_OFFICE,),
        ("Tell the keypoint and the same people that the round is over.",),
        is_of_a_network=True,
    ),
}
# A project prepares this one, and nobody asks for it by hand. Its own steps make the outage.
PROJECT = "project"
EVERY_WORK = WORK | {
    PROJECT: Work("Planned outage of a project", "", (_TELL_KEYPOINT,), (_TELL_AGAIN,))
}


def describe_seen(seen: Mapping[str, str]) -> str:
    return "; ".join(f"signal {signal}: {SEEN[saw]}" for signal, saw in sorted(seen.items()))
