"""What today's code is meant to change in each release's rows, on a migration or a restore.

Any other change fails the test, and so does one that is stated here and not made. For example:

    Changed("records_fault", where={"kind": "trunk"}, to={"value": "Fire Alarm Office 1"}),
    Added("records_change", {"model": "fault", "action": "changed"}),
    Removed("records_link", where={"id": 7}),
"""

from tests.release.differences import Added, Changed, Removed

EXPECTED: dict[str, list[Changed | Added | Removed]] = {
    "0.1.0": [],
}
