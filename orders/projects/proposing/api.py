"""A route for each kind of project that can be proposed."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from carw.tables.values import YesNo
from orders.projects.proposing.operations import propose_project
from orders.projects.proposing.proposal import Proposer, Sheet
from orders.projects.proposing.proposers import PROPOSERS
from orders.projects.proposing.results import Proposed
from records.jobs.files import uploaded
from records.web.parameters import Fields
from records.web.routes import Routes, an_id, by, flag, many, words
from records.web.trying import TrialQuery

routes = Routes()


def _body(proposer: Proposer) -> Fields:
    body: dict[str, Any] = {"project": words("Its name.", required=True)}
    if proposer.takes_a_sheet:
        body["file"] = serializers.FileField()
    for column in proposer.options.columns:
        about = column.help or column.title
        if isinstance(column.value, YesNo) and column.default is not None:
            body[column.name] = flag(about, default=column.default)
        else:
            body[column.name] = words(about, required=column.required)
    if proposer.takes_stations:
        about = "The ids of a selection. Without it, every station that the work concerns."
        body["stations"] = many(an_id(), about, required=False, min_length=1)
    body["apply"] = flag("Without this, nothing is written.")
    body["fingerprint"] = words("Of a preview. If the project would now be another: 409.")
    return body


def _declare(proposer: Proposer) -> None:
    def propose(request: Request, project: str, apply: bool, **values: Any) -> Proposed:
        (asked := TrialQuery(data=request.query_params)).is_valid(raise_exception=True)
        file = values.get("file")
        return propose_project(
            proposer=proposer,
            name=project,
            cells={name: values[name] for name in proposer.options.by_name},
            stations=values.get("stations"),
            sheet=Sheet(*uploaded([file])[0]) if file else None,
            apply=apply and not asked.validated_data["preview"],
            fingerprint=values["fingerprint"],
            by=by(request),
        )

    propose.__doc__ = f"{proposer.title}. {proposer.about} Nothing is written without `apply`."
    address, name = f"projects/propose/{proposer.name}/", f"projects-{proposer.name}"
    routes.add("post", address, name, body=_body(proposer), changes_plant=True)(propose)


for _proposer in PROPOSERS.values():
    _declare(_proposer)
