"""How the JSON of a write carries its impact, alike from a command, a route and a job."""

from typing import Any

from records.store.trial import Impact


def with_its_impact(answer: Any, impact: Impact, changeset: int | None = None) -> Any:
    """An object gains the keys `impact` and `changeset`. A list stays a list, of such objects.

    Together the items hold the whole impact once. Unless the operation has shared it out among
    them, all of it goes to the first.
    """
    if not isinstance(answer, list):
        return {**(answer or {}), "impact": impact.as_json(), "changeset": changeset}
    nothing = Impact()
    return [
        {
            **each,
            "impact": each.get("impact") or (nothing if place else impact).as_json(),
            "changeset": changeset,
        }
        for place, each in enumerate(answer)
    ]
