"""The answer to a page whose login has ended. What was typed in it is kept."""

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.csrf import csrf_failure

from records.web import once
from records.web.failures import failure, is_api


def _is_from_a_script(request: HttpRequest) -> bool:
    """By htmx, or by `ask` in connection.js."""
    return "HX-Request" in request.headers or "X-Requested-With" in request.headers


def ask_to_log_in(request: HttpRequest) -> HttpResponse:
    """For someone who is not logged in, at a page that needs it."""
    assert request.resolver_match
    if _is_from_a_script(request):
        # A script would follow a redirect, and take the login page for its answer.
        return HttpResponse("Your login has ended. Log in again.", "text/plain", status=401)
    if request.resolver_match.view_name == "logout":
        return redirect("login")
    if request.method == "POST" and once.FIELD in request.POST:
        return _offer_to_send_again(request, status=401)
    return redirect_to_login(request.get_full_path())


def expired(request: HttpRequest, reason: str = "") -> HttpResponse:
    """For a request whose key against forgery is wrong, as it is after logging in again."""
    if is_api(request):
        return failure(request, 403, "", "This address takes no such request.")
    is_our_own = request.headers.get("Origin") == f"{request.scheme}://{request.get_host()}"
    if _is_from_a_script(request) and not request.user.is_authenticated:
        return ask_to_log_in(request)
    if is_our_own and once.FIELD in request.POST and request.path != reverse("login"):
        return _offer_to_send_again(request, status=403)
    return csrf_failure(request, reason)


def _offer_to_send_again(request: HttpRequest, *, status: int) -> HttpResponse:
    """Only for a form that is known to come from our own pages, as one click would carry it out."""
    sent = [
        (name, value)
        for name, values in request.POST.lists()
        for value in values
        if name != "csrfmiddlewaretoken"
    ]
    # A page cannot hold a file, and must not hold a password.
    has_password = any("password" in name and value for name, value in sent)
    context = {"sent": [] if has_password or request.FILES else sent}
    response = render(request, "accounts/send_again.html", context, status=status)
    response["Cache-Control"] = "no-store"
    return response
