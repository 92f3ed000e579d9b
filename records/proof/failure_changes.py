"""Which single failures have been covered, or exposed, between two resilience runs.

Offices are compared, and not counts of stations: a new station exposes nothing, and an office that
has gone dark is not saved from anything.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from carw.practice.wording import count, listing
from carw.simulation.checks.resilience import FailureJson, Node
from records.proof.models import DryRun
from records.proof.results import ChangedFailure, FailureChanges

LOST, STANDBY, SAFE = FATES = ("lost", "standby", "safe")  # worst first
MOST_LINES = 40
_IN_TITLE = "every single failure in turn"
# All that a run of an earlier release says of its standby links.
_PATCH = re.compile(r"Patch standby link (.+), which restores ([0-9,]+) stations?\.")
_WORDS = {
    (LOST, SAFE): "are no longer lost",
    (STANDBY, SAFE): "no longer need a standby link patched in",
    (LOST, STANDBY): "can now be restored by patching in a standby link",
    (SAFE, STANDBY): "are now lost until a standby link is patched in",
    (SAFE, LOST): "are now lost",
    (STANDBY, LOST): "can no longer be restored by a standby link",
}
Failures = Mapping[Node, FailureJson]


def failure_changes(run: DryRun, earlier: DryRun) -> FailureChanges | None:
    """If `earlier` tried no single failures, the last standard run that did stands in for it."""
    if not run.report["resilience"]:
        return None
    other = earlier if earlier.report["resilience"] else _last_to_try_them(run)
    if other is None:
        return None
    now, then = _by_element(run), _by_element(other)
    changed = sorted(_changes(now, then), key=lambda each: (-each["stations"], each["subject"]))
    return {
        "since": other.pk,
        "links_added": _links_only_in(now, then),
        "links_removed": _links_only_in(then, now),
        "covered": [each for each in changed if _is_better(each)],
        "exposed": [each for each in changed if not _is_better(each)],
    }


def failure_lines(changes: FailureChanges, compared_with: int) -> list[str]:
    """What is worse comes first, since a long list is cut short."""
    lines = []
    for names, words in ((changes["links_added"], "added"), (changes["links_removed"], "gone")):
        if names:
            lines.append(f"{count(len(names), 'live link')} {words}: {listing(names)}.")
    for entries, word in ((changes["exposed"], "exposed"), (changes["covered"], "covered")):
        lines += [f"Newly {word}: {_in_words(each)}" for each in entries[:MOST_LINES]]
        if len(entries) > MOST_LINES:
            lines.append(f"…and {len(entries) - MOST_LINES:,} more newly {word}.")
    if lines and changes["since"] != compared_with:
        lines.insert(0, f"Single failures are compared with run {changes['since']}.")
    return lines


def _in_words(change: ChangedFailure) -> str:
    whom = count(change["stations"], "station")
    if change["offices"]:
        whom += f" at {listing(change['offices'])}"
    fate = _WORDS[change["was"], change["now"]]
    if change["stations"] == 1:
        fate = fate.replace("are ", "is ").replace("need ", "needs ")
    return f"if {change['element']} {change['subject']} fails, {whom} {fate}."


def _last_to_try_them(run: DryRun) -> DryRun | None:
    runs = DryRun.objects.filter(network=run.network_id, pk__lt=run.pk, standard=True)
    if not run.network_id:
        runs = runs.filter(name=run.name)
    return runs.filter(title__endswith=_IN_TITLE).first()


def _by_element(run: DryRun) -> Failures:
    return {(each["element"], each["subject"]): each for each in run.report["resilience"]}


def _links_only_in(one: Failures, other: Failures) -> list[str]:
    return sorted(name for element, name in one.keys() - other.keys() if element == "link")


def _is_better(change: ChangedFailure) -> bool:
    return FATES.index(change["now"]) > FATES.index(change["was"])


def _served(failures: Failures) -> dict[str, int]:
    """By office, where there are any: the stations that it loses, less those of offices beyond."""
    served: dict[str, int] = {}
    offices = [each for each in failures.values() if each["element"] == "office"]
    for office in sorted(offices, key=lambda each: len(each["offices_lost"])):
        beyond = sum(served.get(code, 0) for code in office["offices_lost"])
        if office["stations_lost"] > beyond:
            served[office["subject"]] = office["stations_lost"] - beyond
    return served


def _changes(now: Failures, then: Failures) -> Iterator[ChangedFailure]:
    served, served_then = _served(now), _served(then)
    in_both = served.keys() & served_then.keys()
    both_tell = all("offices_restored" in each for each in (*now.values(), *then.values()))
    for node, failure in now.items():
        fates_now = _fates(failure, with_standbys=both_tell)
        fates_then = _fates(then[node], with_standbys=both_tell) if node in then else {}
        offices = defaultdict(list)
        for code in sorted((fates_now.keys() | fates_then.keys()) & in_both):
            offices[fates_then.get(code, SAFE), fates_now.get(code, SAFE)].append(code)
        for (was, fate), codes in offices.items():
            if was != fate:
                yield _change(failure, was, fate, sum(served[code] for code in codes), codes)
        if not both_tell and (LOST, LOST) in offices:
            yield from _by_its_cure(failure, then[node])


def _fates(failure: FailureJson, *, with_standbys: bool) -> dict[str, str]:
    fates = dict.fromkeys(failure["offices_lost"], LOST)
    if with_standbys:
        fates |= dict.fromkeys(failure["offices_restored"], STANDBY)
    return fates


def _by_its_cure(now: FailureJson, then: FailureJson) -> Iterator[ChangedFailure]:
    """A cure names one standby link, and counts its stations. So only another name is news."""
    (link, restored), (link_then, restored_then) = _patch_in(now), _patch_in(then)
    if link == link_then:
        return
    gained = restored - min(restored_then, now["stations_lost"])
    if gained > 0:
        yield _change(now, LOST, STANDBY, gained, [])
    if gained < 0:
        yield _change(now, STANDBY, LOST, -gained, [])


def _patch_in(failure: FailureJson) -> tuple[str, int]:
    match = _PATCH.fullmatch(failure["cure"])
    return (match[1], int(match[2].replace(",", ""))) if match else ("", 0)


def _change(
    failure: FailureJson, was: str, now: str, stations: int, offices: list[str]
) -> ChangedFailure:
    return {
        "element": failure["element"],
        "subject": failure["subject"],
        "was": was,
        "now": now,
        "stations": stations,
        "offices": offices,
        "cure": failure["cure"],
    }
