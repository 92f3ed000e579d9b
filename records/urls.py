"""The pages of the records."""

from django.urls import include, path

from records.views import history, manual, system
from records.views.plant import SECTIONS, limits

urlpatterns = [
    path("healthz", system.health, name="healthz"),
    path("backup/", system.backup, name="backup"),
    path("verify/", system.verify_backup, name="verify"),
    path("restore/", system.restore, name="restore"),
    path("history/", history.history, name="history"),
    path("history/<id:pk>/", history.changeset, name="changesets-detail"),
    path("manual/", manual.chapter, name="manual"),
    path("manual/<slug:name>/", manual.chapter, name="manual-chapter"),
    path("manual/<slug:picture>.png", manual.picture, name="manual-picture"),
    path("limits/", limits, name="limits"),
    *(url for section in SECTIONS for url in section.urls()),
    path("", include("records.accounts.urls")),
    path("", include("records.backbone.urls")),
    path("", include("records.callboxes.urls")),
    path("", include("records.jobs.urls")),
    path("", include("records.notices.urls")),
    path("", include("records.outages.urls")),
    path("", include("records.proof.urls")),
]
