"""What would explain the failures that people have seen. Each type is also JSON."""

from typing import TypedDict


class LookAlike(TypedDict):
    fault: str  # its kind
    subject: str
    value: str
    meaning: str
    test: str  # that would confirm it


class Cause(LookAlike):
    """One of the fewest faults that explain all the failures and contradict no pass."""

    stations: list[str]
    troubles: list[int]  # their reports, on which it can be confirmed
    on_record: bool  # the records show it already, so there is nothing to confirm
    alternatives: list[LookAlike]  # which the results cannot tell from it


class Explanation(TypedDict):
    causes: list[Cause]
    unexplained: list[str]  # the stations whose results no fault that can be simulated gives
    fewest_proved: bool  # false where the search was cut short
