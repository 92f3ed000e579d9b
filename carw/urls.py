"""Every address. carw.access says who may use each."""

from django.urls import converters, include, path, register_converter


class Id(converters.IntConverter):
    """A primary key: never more than a database can hold."""

    regex = "[0-9]{1,15}"


register_converter(Id, "id")

urlpatterns = [
    path("", include("orders.urls")),
    path("", include("records.urls")),
    path("metrics", include("orders.api.metrics")),
    path("api/v1/", include(("orders.api.urls", "api"))),
]

handler400 = "records.web.failures.bad_request"
handler404 = "records.web.failures.not_found"
handler500 = "records.web.failures.server_error"
