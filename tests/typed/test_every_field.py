"""Each field of each Edit form is set, changed and cleared by page, file and API, and read back.

The fields are taken from the forms, so one that is added fails here until it has its samples.
"""

import pytest
from django.db import transaction

from orders.kinds import KINDS
from tests.helpers import spread
from tests.typed.doors import by_api, by_file, by_page, edit_address, form_on, read_back, section_of
from tests.typed.subjects import BESIDE, DEFAULTS, SAMPLES, SUBJECTS, build_town

DOORS = (by_page, by_file, by_api)
REFUSED, CHOSEN = "refused", "chosen"


@pytest.fixture
def town(plant):
    return build_town(plant)


def is_blank(value):
    return value is None or value is False or value == ""


def same(found, meant):
    if meant == CHOSEN:
        return not is_blank(found)
    return is_blank(found) if is_blank(meant) else found == meant and found is not False


def steps_for(subject, name, door):
    """Each as what is sent, and what must then be read back."""
    samples = subject.samples.get(name) or SAMPLES[name]
    is_key = door is by_file and name in subject.key.split()
    for value in () if is_key else samples:
        yield {name: value}, REFUSED if name in subject.fixed.split() else value
    blank = dict.fromkeys([name, BESIDE.get(name, name)])
    if name in subject.needed.split():
        yield blank, REFUSED
    elif name in subject.chosen.split():
        yield blank, CHOSEN
    elif name == "positive_battery" and door is by_page:  # a tick box is never blank
        yield blank, False
    else:
        yield blank, subject.cleared.get(name, DEFAULTS.get(name))


def mistakes(client, record, subject, name, door):
    for cells, meant in steps_for(subject, name, door):
        before = read_back(client, record)
        refusal = door(client, record, cells)
        after = read_back(client, record)
        said = f"{door.__name__} {cells}"
        if meant == REFUSED:
            if not refusal or after != before:
                yield f"{said}: not refused, and reads {after.get(name)!r}"
            continue
        if refusal:
            yield f"{said}: {refusal}"
        elif not same(after.get(name), meant):
            yield f"{said}: reads {after.get(name)!r}, not {meant!r}"
        may_change = {*cells, "version", "capacity", *subject.follow.get(name, "").split()}
        if others := [n for n in before.keys() - may_change if before[n] != after.get(n)]:
            yield f"{said}: also changed {others}"


@pytest.mark.parametrize("title", SUBJECTS)
def test_each_field_reads_back_as_it_was_meant(town, admin, title):
    subject = SUBJECTS[title]
    record = subject.make(town)
    shown = form_on(admin.get(edit_address(record))).shown
    names = list(filter(subject.tries, shown))
    assert names
    found = []
    for number, door in enumerate(DOORS):
        for name in spread(names, len(DOORS), number):
            with transaction.atomic():
                found += mistakes(admin, record, subject, name, door)
                transaction.set_rollback(True)
    assert not found, "\n".join(found)


def test_every_kind_is_tried_and_every_column_of_it(town, admin):
    tried = {kind.name: set() for kind in KINDS}
    for subject in SUBJECTS.values():
        with transaction.atomic():
            record = subject.make(town)
            shown = form_on(admin.get(edit_address(record))).shown
            tried[section_of(record)] |= set(filter(subject.tries, shown))
            transaction.set_rollback(True)
    untried = {kind.name: kind.layout.by_name.keys() - tried[kind.name] for kind in KINDS}
    # No Edit form shows these. When a fault ended is asked as it is removed.
    assert {name: left for name, left in untried.items() if left} == {
        "orders": {"action", "closed"},
        "faults": {"ended"},
        "plant_orders": {"order", "part", "action", "office", "unit", "terminal", "pair"},
    }
