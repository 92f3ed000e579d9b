"""Named scripts for a dry run."""

from carw.practice import procedures
from carw.practice.errors import BadValue, did_you_mean
from carw.practice.signals import NETWORK_TEST, Edition
from carw.simulation.warning.script import Script, Step, script_of

DRILLS = {
    "daily": "Daily test: signal 1 for 15 seconds",
    "weekly": "Weekly siren test: the steady signal for a minute",
    "five-signal": "Five-signal test: 4, 1, 2, 3, 4",
    "test-9": "Test 9: lights TST in every office and rings nothing",
    "alert": "A real alert, step by step as on the instruction card",
}


def drill_script(name: str, edition: Edition) -> Script:
    if name not in DRILLS:
        hint = did_you_mean(name, DRILLS) or f" The drills are {', '.join(DRILLS)}."
        raise BadValue(f"There is no drill “{name}”.{hint}")
    if name == "test-9":
        return (Step(0, "dial", value=NETWORK_TEST),)
    alert = tuple(burst for bursts in procedures.WARNINGS[edition].values() for burst in bursts)
    return script_of(
        {
            "daily": procedures.DAILY_TEST,
            "weekly": procedures.siren_test(edition),
            "five-signal": procedures.FIVE_SIGNAL_TEST,
            "alert": alert,
        }[name]
    )
