"""The paper of the toll control desk."""

from datetime import date, datetime

from carw.practice import craft
from carw.practice.equipment import Kind
from carw.practice.maintenance import describe_seen
from carw.practice.wording import count, figure, listing, moment
from carw.printing.document import Block, Caution, Facts, Form, Heading, Note, Steps, Table
from carw.simulation import SIMULATION_NOTICE
from carw.tables.writing import Grid
from orders.desk import queries as desk
from orders.desk.models import UNCLEARED, Authorization, Trouble
from orders.desk.results import Summary
from orders.desk.silencing import silenced_by
from records.models import Network
from records.outages import wording
from records.proof.queries import dial_reports_in
from records.proof.real_times import BEGAN, ENDED
from records.queries.installations import as_installed


def call_list(network: Network) -> Form:
    total, stations = desk.call_list(network)
    rows = [
        [
            s["call_number"] or "none on record",
            s["station"],
            f"{s['customer']}\n{s['address']}".strip(),
            s["why"] + (f". The dial at {s['alternate']} reaches it" if s["alternate"] else ""),
            "",
        ]
        for s in stations
    ]
    table = Table(
        ["Telephone", "Station No.", "Customer", "Why", "Called"], rows, [2.4, 3, 4, 5.5, 1.3]
    )
    note = Note(
        f"{count(total, 'station')} would not be warned. In an alert, telephone each.", strong=True
    )
    doubts = [
        Note(f"No warning is proved: {trouble} is of {trouble.doubt}.", strong=True)
        for trouble in dial_reports_in(network)
    ]
    return Form(
        f"Call list: {network}",
        "Worked out by simulation from the records",
        [*doubts, note, table],
        SIMULATION_NOTICE,
    )


def log_grid(network: Network, day: date) -> Grid:
    zone = network.zone
    rows = [
        [entry.pk, entry.at.astimezone(zone), entry.kind, entry.user, entry.text, entry.corrects_id]
        for entry in desk.log_of(network, day)
    ]
    return Grid("log", ["entry", "at", "kind", "user", "text", "corrects"], rows)


def summary_facts(summary: Summary) -> Facts:
    median, longest = summary["median_hours_to_clear"], summary["longest_hours_to_clear"]
    hours = ""
    if median is not None and longest is not None:
        hours = f"median {figure(median)}, longest {figure(longest)}"
    return Facts(
        [
            ("Troubles", f"{summary['reported']} reported, {summary['cleared']} cleared"),
            (
                "By cause",
                "; ".join(f"{cause} {times}" for cause, times in summary["by_cause"].items()),
            ),
            ("Hours to clear", hours),
            *_from_the_record(summary),
        ]
    )


def _from_the_record(summary: Summary) -> list[tuple[str, str]]:
    since, to_repair = summary["record_since"], summary["median_hours_to_repair"]
    runs = f"from {moment(since)}" if since else "has not begun"
    if not summary["on_record"]:
        return [("Station-hours without warning", "unknown"), ("Record of outages", runs)]
    if summary["unknown_hours"]:
        runs += "; earlier time is unknown, and is not counted"
    lost = figure(summary["station_hours_without_warning"])
    if planned := summary["planned_station_hours"]:
        lost += f", of which {figure(planned)} by planned work"
    return [
        ("Station-hours without warning", lost),
        ("Availability", wording.percent(summary["availability"])),
        ("Hours to repair", "" if to_repair is None else f"median {wording.hours(to_repair)}"),
        ("Record of outages", runs),
    ]


def service_log(network: Network, day: date, now: datetime) -> Form:
    rows = [
        [
            number,
            f"{at:%H:%M}",
            kind,
            user,
            f"Corrects entry {corrects}: {text}" if corrects else text,
        ]
        for number, at, kind, user, text, corrects in log_grid(network, day).rows
    ]
    blocks: list[Block] = [
        Table(["Entry", "Time", "Kind", "By", "What"], rows, [1.1, 1.1, 2.2, 2, 11]),
        Heading("Summary"),
        summary_facts(desk.summary(network, day, day, now)),
    ]
    return Form(f"Daily service log: {network}", f"{day}, local time ({network.zone})", blocks)


def _subject_facts(trouble: Trouble) -> list[tuple[str, object]]:
    if station := trouble.station:
        return [
            ("Station No.", station),
            ("Customer", ", ".join(filter(None, [station.customer, station.address]))),
            ("Nearest telephone (RMKS)", station.call_number),
        ]
    service = "may be affected" if trouble.stands else "not counted as affected"
    return [
        (trouble.about.capitalize(), trouble.part or f"{trouble.former}, since taken out"),
        ("Service", service if trouble.state in UNCLEARED else ""),
    ]


def trouble_facts(trouble: Trouble) -> list[tuple[str, object]]:
    network = trouble.network
    reporter = f" by {trouble.reporter}" if trouble.reporter else ""
    cleared = trouble.cleared and f"{network.moment(trouble.cleared)}; cause: {trouble.cause}"
    return [
        *_subject_facts(trouble),
        ("Switch room telephone (C OFC)", trouble.home.switchroom_phone),
        ("Reported", network.moment(trouble.reported) + reporter),
        ("Seen", describe_seen(trouble.seen)),
        ("Remarks", trouble.remarks),
        ("Repeat of", trouble.repeat_of_id and f"trouble {trouble.repeat_of_id}"),
        ("Found", trouble.found),
        ("Dispatched to", trouble.dispatched_to),
        ("Cleared", cleared),
        (BEGAN.title, trouble.began and network.moment(trouble.began)),
        (ENDED.title, trouble.ended and network.moment(trouble.ended)),
        ("Work done", trouble.work_done),
    ]


def trouble_report(trouble: Trouble) -> Form:
    title = "Abnormal plant condition: false signal" if trouble.false_signal else "Trouble report"
    station = trouble.station
    is_a_siren = station and station.kind == Kind.BS
    blocks: list[Block] = [Caution(craft.SIREN_CAUTION)] if is_a_siren else []
    blocks.append(Facts(trouble_facts(trouble)))
    if parts := list(trouble.parts.select_related(*desk.STATION_RELATED).order_by("pk")):
        blocks += [
            Heading(f"{count(len(parts), 'further report')} of the same fault"),
            Note(listing((each.subject for each in parts), 500)),
        ]
    elif trouble.state in UNCLEARED and station and (installed := as_installed(station)):
        method = craft.method_of(installed)
        blocks += [Heading(f"Test it {method}"), Steps(craft.station_test(installed))]
    return Form(title, f"Trouble {trouble.pk}; {trouble.state}", blocks)


def authorization_form(work: Authorization) -> Form:
    network = work.area
    facts = [
        ("Work", work.title),
        ("To be done", work.reason),
        ("Toll control", work.office.exchange.trouble_phone if work.office else ""),
        ("Requested", f"{network.moment(work.requested)} by {work.requested_by}"),
        ("Decided by", work.decided_by),
        ("Begun", work.began and network.moment(work.began)),
        ("Told before", work.told_before),
        ("Restored", work.restored and network.moment(work.restored)),
        ("Told after", work.told_after),
    ]
    blocks: list[Block] = [Facts(facts)]
    if work.state in ("requested", "refused"):
        blocks.insert(0, Caution("Toll control has not granted this. Do not begin the work."))
    for heading, steps in work.steps.items():
        blocks += [Heading(heading), Steps(steps)]
    if lost := silenced_by(work):
        blocks += [
            Heading(f"{count(len(lost), 'station')} without warning meanwhile"),
            Note("By simulation. Work quickly; in an alert, these must be warned by telephone."),
            Note(listing(lost, 500)),
        ]
    return Form(f"Authorization {work.pk}", f"{work.office or network}; {work.state}", blocks)
