"""Every route of the API."""

from importlib import import_module
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.urls import path
from drf_spectacular.renderers import OpenApiJsonRenderer
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.request import Request

from carw.middleware import POLICY
from records.jobs.api import describe_results
from records.web.parameters import Takes
from records.web.routes import words

ROOMS = (
    "records.api.history",
    "records.api.plant",
    "records.api.system",
    "records.accounts.api",
    "records.backbone.api",
    "records.callboxes.api",
    "records.jobs.api",
    "records.notices.api",
    "records.outages.api",
    "records.proof.api",
    "orders.api.files",
    "orders.api.orders",
    "orders.plant.api",
    "orders.projects.api",
    "orders.projects.proposing.api",
    "orders.capacity.api",
    "orders.desk.api",
    "orders.field.rounds.api",
    "orders.field.meters.api",
    "orders.field.uses.api",
    "orders.field.audits.api",
    "orders.planning.api",
    "orders.undo.api",
)


class Docs(SpectacularSwaggerSplitView):
    url_name = "api:schema"
    template_name = "api.html"

    def finalize_response(self, *args: Any, **kwargs: Any) -> Any:
        response = super().finalize_response(*args, **kwargs)
        response["Content-Security-Policy"] = (
            f"{POLICY}; style-src 'self' 'unsafe-inline'"  # Swagger UI's own
        )
        return response

    def handle_exception(self, error: Exception) -> Any:
        if not self.request.user.is_authenticated:
            return redirect_to_login(self.request.get_full_path())
        raise PermissionDenied from error


class Description(SpectacularAPIView):
    renderer_classes = [OpenApiJsonRenderer]

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        Takes(query={"lang": words(), "version": words()}, body={}).check(request)


urlpatterns = [
    path("", Docs.as_view(), name="docs"),
    path("schema/", Description.as_view(), name="schema"),
    *(url for room in ROOMS for url in import_module(room).routes.urls()),
]
describe_results()
