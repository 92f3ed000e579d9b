"""Dry runs, standing faults and the console."""

from django.urls import path

from records.backbone.views import of_first_network
from records.proof import console_views, views

urlpatterns = [
    path("dryruns/", views.dry_runs, name="dryruns"),
    path("dryruns/<id:pk>/", views.dry_run, name="dryruns-detail"),
    path("console/", of_first_network, {"route": "console", "title": "Console"}, name="consoles"),
    path("exhibit/", of_first_network, {"route": "exhibit", "title": "Exhibit"}, name="exhibits"),
    path("networks/<id:pk>/console/", console_views.console, name="console"),
    path("networks/<id:pk>/exhibit/", console_views.exhibit, name="exhibit"),
    *(url for section in views.SECTIONS for url in section.urls()),
]
