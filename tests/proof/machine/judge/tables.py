"""Exported tables: each row is its cells as text, and the `id` of its record."""

import re
from typing import NamedTuple

# By kind of work: the fault that does the same to the plant.
AS_A_FAULT = {
    "unit": "out-of-service",
    "rco": "rco",
    "bay": "dead",
    "link": "cut",
    "patch": "patch",
}


class Ruling(NamedTuple):
    """What the model finds of one network or concentrator. Stations are known by id."""

    stations: set
    failed: set
    verdict: str
    unwarned: frozenset = frozenset()  # who would miss a signal from the primary dial


def rows_of(tables, name, **cells):
    return [row for row in tables[name] if cells.items() <= row.items()]


def row_of(tables, name, **cells):
    return next(iter(rows_of(tables, name, **cells)), None)


def figure(text, blank=None):
    return float(text) if text else blank


def yes(text):
    return text == "yes"


def kind_of(row):
    """Of an order, a station or a box."""
    if "box" in row:
        return "box" if row["concentrator"] else "direct"
    item = row["item"]
    if item.startswith("520C"):
        return "direct" if item.endswith("DIRECT") else "box"
    if "CONT D" in item:
        return "dial"
    return "BL" if " REC" in item else "BS"


def denied(item):
    """The signals that an item withholds."""
    restriction = item.partition("Restrict")[2]
    if "Test" in restriction:
        return {1, 2} if item.startswith("CARW B REC") else {1}
    return {int(digit) for digit in re.findall(r"\d", restriction)}


def timing_of(row):
    return (float(row["siren_on"]), float(row["siren_off"])) if row["siren_on"] else None


def name_of(row):
    """A station's or box's name, as the subject of a fault gives it."""
    if "box" in row:
        return f"Box {row['box']} {row['concentrator'] or row['headquarters']}"
    return row["station"] + (" dial" if kind_of(row) == "dial" else "")


def faults_on(tables, subject):
    """By kind: the value of each fault that stands on a subject."""
    return {row["fault"]: row["value"] for row in rows_of(tables, "faults", subject=subject)}


def figures_of(tables, subject, kind, recorded):
    """What the record gives, and what faults give instead. The worst of them counts."""
    found = rows_of(tables, "faults", subject=subject, fault=kind)
    return [float(text) for text in (recorded, *(row["value"] for row in found)) if text != ""]


def with_work(tables):
    """To the plant, work in force is as a fault."""
    work = [
        {"fault": AS_A_FAULT[row["work"]], "subject": row["part"], "value": ""}
        for row in rows_of(tables, "authorizations", state="in force")
        if row["work"] in AS_A_FAULT
    ]
    work += [
        {"fault": "rco", "subject": office["office"], "value": ""}
        for row in rows_of(tables, "authorizations", state="in force", work="rco-all")
        for office in rows_of(tables, "offices", network=row["part"])
    ]
    return tables | {"faults": tables["faults"] + work}
