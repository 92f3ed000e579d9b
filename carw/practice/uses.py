"""The tests for which the whole network is used, and when they are due (GP-250; GD 7.01)."""

import re
from datetime import time

from carw.practice import procedures
from carw.practice.errors import BadValue
from carw.practice.signals import Edition
from carw.practice.wording import listing

DAILY, SIREN, TEST_9 = "daily", "siren", "test-9"
USES = {DAILY: "Daily test", SIREN: "Siren test", TEST_9: "Test 9"}
# The daily test is made at 10:00. The hour that is allowed for recording it is ours.
DAILY_MISSED_AT = time(11)
WEDNESDAY = 2  # of the siren test, as date.weekday counts

# What an office can report. Its lamp is TST in test 9, and the bay's indicator in the others.
GOOD, DARK, ALARM, DARK_AND_ALARM = "good", "dark", "alarm", "dark and alarm"
OFFICE_REPORTS = (GOOD, DARK, ALARM, DARK_AND_ALARM)


def signal_of(use: str, edition: Edition) -> int | None:
    """Test 9 sends no signal to the stations."""
    if use == TEST_9:
        return None
    (burst,) = procedures.DAILY_TEST if use == DAILY else procedures.siren_test(edition)
    return burst.signal


def office_report_in_words(use: str, report: str) -> str:
    lamp = "the TST lamp" if use == TEST_9 else "the bay's indicator"
    return {
        GOOD: f"{lamp} lit, and there was no alarm",
        DARK: f"{lamp} stayed dark",
        ALARM: "there was an alarm",
        DARK_AND_ALARM: f"{lamp} stayed dark, and there was an alarm",
    }[report]


def parse_expected_uses(text: str) -> str:
    """In their usual order and spelling."""
    spelled = re.sub(r"test[ -]?9", TEST_9, text.lower())
    named = set(re.findall(r"[^\s,;]+", spelled))
    if not named or named - USES.keys():
        raise BadValue(f"Expected one or more of {listing(USES)}, with commas between them.")
    return ", ".join(use for use in USES if use in named)
