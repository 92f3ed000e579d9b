"""The laws. Each compares the product with itself, and none asks the judge what a station gets.

A law takes a Transition, and raises Mismatch where it does not hold.
"""

from tests.proof.machine.laws import (
    assignment,
    bad_news,
    defects,
    field,
    loss,
    one_answer,
    ordered,
    outages,
    ranges,
    undo,
    work,
)

LAWS = {
    "defects": defects.never_help,
    "bad-news": bad_news.stays,
    "assignment": assignment.shuns_what_is_faulty,
    "field": field.reports_count,
    "loss": loss.is_the_difference,
    "shortfalls": loss.shortfalls_are_what_each_dial_gives,
    "strict": loss.is_what_strict_refuses,
    "work-hides-nothing": work.hides_nothing,
    "silenced": work.silences_whom_it_says,
    "one-answer": one_answer.is_given,
    "outages": outages.are_what_the_runs_imply,
    "ranges": ranges.are_never_left_in_silence,
    "ordered-is-not-built": ordered.is_not_built,
    "undo": undo.takes_back,
}
