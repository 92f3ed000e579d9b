"""Full dry runs, and what they find of each station. Nothing here reads a stored verdict."""

from datetime import UTC, datetime
from typing import NamedTuple

from records.proof.subjects import Question, ask, networks_and_concentrators

NOON = datetime(1959, 10, 31, 12, tzinfo=UTC)
IN_THE_FIELD = "failed_in_field"


class Run(NamedTuple):
    subject: object
    report: object

    @property
    def ok(self):
        """By station name: whether it is as ordered."""
        return self._ok(self.report.errors)

    @property
    def simulated_errors(self):
        return [finding for finding in self.report.errors if finding.code != IN_THE_FIELD]

    @property
    def dials_failed_in_the_field(self):
        """And links."""
        errors = [each for each in self.report.errors if each.code == IN_THE_FIELD]
        return {each.subject for each in errors if each.path[0].startswith(("dial ", "link "))}

    @property
    def simulated_ok(self):
        """As `ok`, had nobody reported anything."""
        return self._ok(self.simulated_errors)

    def _ok(self, errors):
        named = {name for finding in errors for name in finding.stations}
        return {
            each.station: each.expected == each.received and each.station not in named
            for each in self.report.stations
        }

    def causes(self, station):
        """The codes and causes of the errors that name a station."""
        naming = [finding for finding in self.report.errors if station in finding.stations]
        return {word for finding in naming for word in (finding.code, finding.cause)}

    @property
    def proof(self):
        """All that must survive an export and a load. Troubles are not exported."""
        errors = [(f.code, f.subject, f.cause, sorted(f.stations)) for f in self.simulated_errors]
        unchecked = [(each["subject"], each["reason"]) for each in self.report.unchecked]
        return sorted(self.report.stations), sorted(errors), sorted(unchecked)


def run_of(subject, **asked):
    return Run(subject, ask(subject, Question(**asked), now=NOON).report)


def runs(**asked):
    """The standard dry run of every network and concentrator, by table and name."""
    subjects = networks_and_concentrators()
    return {(each.section, each.name): run_of(each, **asked) for each in subjects}
