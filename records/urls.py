"""The pages of the records."""

from django.contrib.auth import views as auth
from django.urls import path

from records.views import checks, system
from records.views.plant import SECTIONS

urlpatterns = [
    path("healthz", system.health, name="healthz"),
    path("login/", auth.LoginView.as_view(template_name="accounts/login.html"), name="login"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path(
        "password/",
        auth.PasswordChangeView.as_view(
            template_name="form.html",
            success_url="/",
            extra_context={"title": "Change your password", "submit": "Change"},
        ),
        name="password",
    ),
    path("users/", system.users, name="users"),
    path("users/add/", system.user, name="users-add"),
    path("users/<id:pk>/", system.user, name="users-detail"),
    path("tokens/", system.tokens, name="tokens"),
    path("tokens/<id:pk>/revoke/", system.revoke_token, name="tokens-revoke"),
    path("backup/", system.backup, name="backup"),
    path("restore/", system.restore, name="restore"),
    path("history/", system.history, name="history"),
    path("limits/", checks.limits, name="limits"),
    path("dryruns/", checks.dry_runs, name="dryruns"),
    path("dryruns/<id:pk>/", checks.dry_run, name="dryruns-detail"),
    path("networks/<id:pk>/console/", checks.console, name="console"),
    path("networks/<id:pk>/map/", checks.map_page, name="map"),
    path("networks/<id:pk>/backbone/", checks.backbone, name="backbone"),
    path("concentrators/<id:pk>/traffic/", checks.traffic, name="traffic"),
    *(url for section in SECTIONS for url in section.urls()),
]
