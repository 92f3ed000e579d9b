"""The words of GP-250, the instruction card of a control dial."""

from carw.practice import procedures
from carw.practice.equipment import AUTO_STOP_SECONDS
from carw.practice.signals import NAMES, SIGNALS, Edition
from carw.practice.sirens import Sound, respond
from carw.practice.wording import duration

Section = tuple[str, list[str]]
_SOUNDS = {Sound.STEADY: "sirens sound steadily", Sound.WARBLE: "sirens warble", None: "no sirens"}
_COLOUR_MEANINGS = {1: "attack expected", 2: "reserved", 3: "attack imminent", 4: "all clear"}


def _name(edition: Edition, signal: int) -> str:
    return NAMES[edition][signal].upper()


def _steps(edition: Edition, signal: int, procedure: procedures.Procedure) -> list[str]:
    steps = (
        []
        if procedure
        else [f"Dial {_name(edition, signal)} twice.", "Dial STOP once when told to end it."]
    )
    for _, seconds, pause in procedure:
        long = (
            "3 to 5 minutes"
            if (edition, seconds, signal) == (Edition.CDW, 180, 2)
            else duration(seconds)
        )
        steps += [f"Dial {_name(edition, signal)} twice.", f"Let it run {long}; dial STOP once."]
        steps += [f"Pause for {duration(pause)}."] * bool(pause)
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
            title = f"{signal}  {_name(edition, signal)} ({sound})"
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
                "1  TEST of bells and lights,"
                f" {'daily at 10:00 a.m.' if pacific else 'as scheduled locally'}"
            ),
            daily,
        ),
        (
            f"Siren test, {'Wednesdays at 12:00 noon' if pacific else 'as scheduled locally'}",
            _steps(edition, 2, procedures.siren_test(edition)),
        ),
    ]


def cautions(auto_stop: bool) -> list[Section]:
    automatic = f"Some offices end a signal by themselves after {duration(AUTO_STOP_SECONDS)}."
    return [
        (
            "After a slip",
            [
                "Wrong hole on either pull, a finger that slipped, or the wrong lamp or none: dial"
                " STOP once straight away, then the right signal twice."
            ],
        ),
        (
            "To change a running signal",
            [
                "Dial STOP once straight away, then the new signal twice, and follow its steps.",
                *[automatic] * auto_stop,
            ],
        ),
        (
            "The dial and its cover",
            [
                "Let the dial return at its own speed; neither hurry it nor hold it back.",
                (
                    "The cover stays locked. Open it with the key, or by hand if the key is not at"
                    " hand. It closes only with the key; do not try without."
                ),
            ],
        ),
    ]
