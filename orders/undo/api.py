"""Undoing through the API."""

from rest_framework.request import Request

from carw.middleware import roles_of
from orders.undo import operations
from orders.undo.results import Undone
from records.web.routes import Routes, by, flag, words

routes = Routes()


@routes.add(
    "post",
    "changesets/<id:pk>/undo/",
    "changesets-undo",
    body={"fingerprint": words("Of a preview. If the undo would now do anything else: 409.")},
    changes_plant=True,
)
def undo(request: Request, pk: int, fingerprint: str) -> Undone:
    """Undo a change set, as a new one. If a later change stands in the way, 409 names it."""
    result = operations.undo(
        changeset=pk, by=by(request), roles=roles_of(request.user), fingerprint=fingerprint
    )
    # The route itself rehearses a preview.
    result["written"] = not flag().to_internal_value(request.query_params.get("preview") or False)
    return result
