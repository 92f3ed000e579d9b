"""How the JSON of a write carries its impact, alike from a command, a route and a job."""

from typing import Any

from records.store.trial import Impact


def with_its_impact(answer: Any, impact: Impact) -> Any:
    """An object gains the key `impact`. A list stays a list, and each of its items has that key.

    Together the items hold the whole impact once. Unless the operation has shared it out among
    them, all of it goes to the first.
    """
    if not isinstance(answer, list):
        return {**(answer or {}), "impact": impact.as_json()}
    if not answer or "impact" in answer[0]:
        return answer
    first, *others = answer
    nothing = Impact()
    return [with_its_impact(first, impact), *(with_its_impact(each, nothing) for each in others)]
