"""/metrics, in Prometheus's text. It lies outside /api/v1/, where a scraper looks for it."""

from types import SimpleNamespace
from typing import Any

from django.http import HttpResponse
from django.urls import path
from django.utils import timezone
from rest_framework.request import Request
from rest_framework.views import APIView

from carw.telemetry import request_collector
from records.store.reading import consistent_read


class Metrics(APIView):
    schema = None

    def get(self, request: Request) -> HttpResponse:
        from prometheus_client import generate_latest  # the other pages do without it

        from orders.queries.metrics import gauges

        with consistent_read():
            families = [*gauges(timezone.now()), *request_collector().collect()]
        everything: Any = SimpleNamespace(collect=lambda: families)
        return HttpResponse(generate_latest(everything), "text/plain; version=0.0.4; charset=utf-8")


urlpatterns = [path("", Metrics.as_view(), name="metrics")]
