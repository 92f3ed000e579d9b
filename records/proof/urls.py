"""Dry runs, standing faults and the console."""

from django.urls import path

from records.proof import views

urlpatterns = [
    path("dryruns/", views.dry_runs, name="dryruns"),
    path("dryruns/<id:pk>/", views.dry_run, name="dryruns-detail"),
    path("networks/<id:pk>/console/", views.console, name="console"),
    *(url for section in views.SECTIONS for url in section.urls()),
]
