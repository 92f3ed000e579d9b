"""The words of GP-250, the instruction card of a control dial."""

from carw.practice import procedures
from carw.practice.equipment import AUTO_STOP_SECONDS
from carw.practice.signals import NAMES, SIGNALS, Edition
from carw.practice.sirens import Sound, respond
from carw.practice.wording import duration
from carw.printing.design import Section, parse_wording

CAUTION = "LET THE DIAL RUN BACK BY ITSELF. NEVER HURRY IT OR HOLD IT BACK."
_SOUNDS = {Sound.STEADY: "sirens sound steadily", Sound.WARBLE: "sirens warble", None: "no sirens"}
_COLOUR_MEANINGS = {1: "attack expected", 2: "reserved", 3: "attack imminent", 4: "all clear"}


def _name(edition: Edition, signal: int) -> str:
    return NAMES[edition][signal].upper()


def _hole(edition: Edition, signal: int) -> str:
    """The cdw dial has only numbers on it (CDW 3.01)."""
    return f"hole {signal}" if edition == Edition.CDW else _name(edition, signal)


def _steps(edition: Edition, signal: int, procedure: procedures.Procedure) -> list[str]:
    start = f"Dial {_hole(edition, signal)} twice."
    steps = [] if procedure else [start, "Dial STOP once when told to end it."]
    for _, seconds, pause in procedure:
        is_open_ended = (edition, seconds, signal) == (Edition.CDW, 180, 2)
        long = "3 to 5 minutes" if is_open_ended else duration(seconds)
        then = f" Pause for {duration(pause)}." if pause else ""
        steps += [start, f"Let it run {long}; dial STOP once.{then}"]
    return [f"{number}. {step}" for number, step in enumerate(steps, 1)]


def warnings(edition: Edition) -> list[Section]:
    sections = []
    for signal in SIGNALS if edition == Edition.COLOUR else SIGNALS[1:]:
        sound = _SOUNDS[respond(edition, signal, False)[0]]
        steps = _steps(edition, signal, procedures.WARNINGS[edition].get(signal, ()))
        if edition == Edition.COLOUR:
            title = f"{_name(edition, signal)}, {_COLOUR_MEANINGS[signal]} ({sound})"
            steps += [
                "If only YELLOW or BLUE came before, send it just once: a second one starts the"
                " sirens."
            ] * (signal == 4)
        else:
            title = f"“{signal}” {_name(edition, signal)} ({sound})"
        sections.append((title, steps))
    return sections


def tests(edition: Edition) -> list[Section]:
    if edition == Edition.COLOUR:
        order = ", ".join(_name(edition, burst.signal) for burst in procedures.FIVE_SIGNAL_TEST)
        brief = (
            "Keep each far shorter than a real warning. Leave BLUE out unless it has been given a"
            " meaning."
        )
        return [
            (
                "System test, when ordered",
                [f"Send {order} in turn: each twice, then STOP once.", brief],
            )
        ]
    pacific = edition == Edition.PACIFIC_1959
    daily = _steps(edition, 1, procedures.DAILY_TEST)
    daily.append(
        f"{_name(edition, 2)} and {_name(edition, 3)} start the sirens: keep them out of this test."
    )
    return [
        (
            (
                "“1” TEST of bells and lights,"
                f" {'daily at 10:00 a.m.' if pacific else 'as scheduled locally'}"
            ),
            daily,
        ),
        (
            f"Siren test, {'Wednesdays at 12:00 noon' if pacific else 'as scheduled locally'}",
            _steps(edition, 2, procedures.siren_test(edition)),
        ),
    ]


def rules(*, auto_stop: bool) -> list[Section]:
    """They hold for a real warning and a test alike."""
    lines = [
        "AFTER A SLIP: a wrong hole on either pull, a finger that slipped, or the wrong lamp or "
        "none. Dial STOP once straight away, then the right signal twice.",
        "TO CHANGE A RUNNING SIGNAL: dial STOP once straight away, then the new signal twice, and "
        "follow its steps.",
        "THE COVER stays locked. Open it with the key, or by hand if the key is not there. It "
        "closes only with the key; do not try without.",
    ]
    if auto_stop:
        lines.append(
            f"Some offices end a signal by themselves after {duration(AUTO_STOP_SECONDS)}."
        )
    return [("", [line]) for line in lines]


def wording(
    edition: Edition, own: str = "", *, auto_stop: bool = False
) -> dict[str, list[Section]]:
    """By part of the card. A network's `own` wording takes the place of the parts that it has."""
    ours: dict[str, list[Section]] = {
        "caution": [(CAUTION, [])],
        "warnings": warnings(edition),
        "tests": tests(edition),
        "rules": rules(auto_stop=auto_stop),
        "foot": [],
    }
    return ours | parse_wording(own)
