"""The test frame of a concentrator, left to run by itself at its three intervals (520C 6.04)."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from carw.simulation import SIMULATION_NOTICE
from carw.simulation.concentrator.frame import Frame, Result
from carw.simulation.concentrator.system import System
from carw.tables.columns import Column, Layout
from carw.tables.rows import read_values
from carw.tables.values import Number
from records.callboxes.calls import alarms_of
from records.callboxes.models import Concentrator
from records.callboxes.proof import as_it_stands
from records.callboxes.results import AutomaticTests
from records.store import clock

PERIOD = Layout("period", [Column("hours", Number(0.1, 72), "For how long it runs.", default=24.0)])


def run_test_frame(
    concentrator: Concentrator, period: Mapping[str, Any], now: datetime, faults: Sequence[str] = ()
) -> AutomaticTests:
    """What `carw testframe --json` prints. Faults are there from the first line test on."""
    hours, wiring = read_values(PERIOD, period)["hours"], as_it_stands(concentrator, faults)
    system = System(wiring, start=clock.local(now, concentrator), answer=1)
    frame = Frame(system).run(math.ceil(hours * 60 / wiring.line_test_minutes))
    made = Counter(test for _, test in frame.tests_made)
    first: dict[tuple[str, str, str], Result] = {}
    for each in frame.failures:
        first.setdefault((each.test, each.subject, each.detail), each)
    return {
        "simulation": SIMULATION_NOTICE,
        "hours": hours,
        "tests": [
            {"test": test, "every_minutes": every * wiring.line_test_minutes, "made": made[test]}
            for test, every in wiring.test_cycles.items()
        ],
        "found": [
            {
                "minutes": round(f.at / 60, 1),
                "test": f.test,
                "subject": f.subject,
                "detail": f"vertical {f.detail}" if f.test == "crosspoint" else f.detail,
            }
            for f in first.values()
        ],
        "alarms": alarms_of(system),
    }
