"""Logging in, users and tokens."""

from django.conf import settings
from django.contrib.auth import views as auth
from django.urls import path

from records.accounts import views

urlpatterns = [
    path(
        "login/",
        auth.LoginView.as_view(
            template_name="accounts/login.html", extra_context={"sign_on": bool(settings.CARW_OIDC)}
        ),
        name="login",
    ),
    path("login/link/", views.log_in_by_link, name="login-link"),
    path("login/openid/", views.sign_on, name="sign-on"),
    path("login/openid/done/", views.sign_on, {"returning": True}, name="sign-on-done"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path("password/", views.password, name="password"),
    path("users/", views.users, name="users"),
    path("users/add/", views.user, name="users-add"),
    path("users/<id:pk>/", views.user, name="users-detail"),
    path("users/<id:pk>/unlock/", views.unlock, name="users-unlock"),
    path("tokens/", views.tokens, name="tokens"),
    path("tokens/<id:pk>/revoke/", views.revoke_token, name="tokens-revoke"),
]
