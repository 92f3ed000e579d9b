"""What the concentrator shows the office: registers, alarms and trouble records."""

from typing import NamedTuple

from carw.simulation.clock import Clock

REGISTERS = (
    "peg_count_fire", "peg_count_police", "fire_trunk_overflow", "police_trunk_overflow",
    "overflow", "peg_count_trouble", "master_time_out", "peg_count_controller",
    "second_trial_failures",
)  # fmt: skip
MAJOR = (
    "power",
    "line_test",
    "second_trial",
    "master_time_out",
    "all_trunks_busy",
    "call_through_test",
)
MINOR = ("trunk_open", "trunk_test", "first_trial", "sender_test")


class Alarm(NamedTuple):
    alarm: str
    severity: str
    at: float
    subject: str


class TroubleRecord(NamedTuple):
    at: float
    line: int
    trunk: str
    stage: str


class Panel:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.registers = dict.fromkeys(REGISTERS, 0)
        self.alarms: dict[tuple[str, str], Alarm] = {}
        self.troubles: list[TroubleRecord] = []

    def score(self, register: str) -> None:
        self.registers[register] += 1
        self.clock.log("registers", register, self.registers[register])

    def bring_in(self, alarm: str, subject: str) -> None:
        if (alarm, subject) not in self.alarms:
            severity = "major" if alarm in MAJOR else "minor"
            self.alarms[alarm, subject] = Alarm(alarm, severity, self.clock.now / 1000, subject)
            self.clock.log("alarms", "add", f"{severity}: {alarm.replace('_', ' ')}, {subject}")

    def record_trouble(self, line: int, trunk: str, stage: str) -> None:
        self.troubles.append(TroubleRecord(self.clock.now / 1000, line, trunk, stage))
        self.score("peg_count_trouble")
