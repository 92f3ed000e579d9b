"""Signing on in a browser, against a real OpenID provider on loopback."""

from contextlib import contextmanager
from datetime import timedelta
from urllib.parse import parse_qs, urlsplit

import requests
from oidc_provider_mock import User, run_server_in_thread
from playwright.sync_api import expect

PASSWORD = "tall-green-door"
CLERKS = "cn=clerks,ou=plant"
PEOPLE = [
    User(sub="u1", claims={"preferred_username": "clerk", "groups": [CLERKS, "frame", "choir"]}),
    User(sub="u2", claims={"preferred_username": "visitor", "groups": ["choir"]}),
    User(
        sub="u3",
        claims={"preferred_username": "admin", "email": "admin@example.org", "groups": ["frame"]},
    ),
]
USERS = """
from django.contrib.auth.models import User
print(json.dumps({u.username: sorted(g.name for g in u.groups.all()) for u in User.objects.all()}))
"""


@contextmanager
def provider(home, **options):
    with run_server_in_thread(user_claims=PEOPLE, require_nonce=True, **options) as server:
        server.app.after_request(without_its_stylesheet)
        issuer = f"http://127.0.0.1:{server.server_port}"
        home.env |= {
            "CARW_OIDC_ISSUER": issuer,
            "CARW_OIDC_CLIENT_ID": "carw",
            "CARW_OIDC_CLIENT_SECRET": "client-secret",
            "CARW_OIDC_ROLES": f"{CLERKS}=commercial; frame=central-office",
            "CARW_ADMIN_PASSWORD": PASSWORD,
            "NO_PROXY": "127.0.0.1",
        }
        yield issuer


def without_its_stylesheet(response):
    """The provider's own page would fetch one from afar."""
    response.set_data(response.get_data().replace(b"<link", b"<meta"))
    response.status_code = 204 if response.status_code == 404 else response.status_code  # its icon
    return response


def sign_on(page, subject, to="/"):
    page.context.clear_cookies()
    page.goto(to)
    page.get_by_role("link", name="Sign on with your company account").click()
    page.get_by_role("button", name=subject).first.click()


def test_people_sign_on_with_the_roles_of_their_groups(home, visit):
    with provider(home) as issuer:
        page = visit("serve", logged_in=False)
        sign_on(page, "u1", "/orders/")
        expect(page.get_by_role("link", name="New order").first).to_be_visible()
        assert urlsplit(page.url).path == "/orders/"

        sign_on(page, "u2")
        expect(page.get_by_text("None of the groups of visitor has a role here")).to_be_visible()

        sign_on(page, "u3")  # who goes by the name of our administrator
        expect(page.get_by_text("admin-2").first).to_be_visible()
        assert page.request.get("/users/").status == 403
        assert home.python(USERS) == {
            "admin": ["administrator"],
            "clerk": ["central-office", "commercial"],
            "admin-2": ["central-office"],
        }

        # Someone else's code, under a state that this browser was never given.
        page.context.clear_cookies()
        asked = page.request.get("/login/openid/", max_redirects=0).headers["location"]
        assert parse_qs(urlsplit(asked).query)["code_challenge_method"] == ["S256"]
        back = page.request.post(asked, form={"sub": "u1"}, max_redirects=0).headers["location"]
        page.goto(back.replace("state=", "state=x"))
        expect(page.get_by_text("was not begun in this browser")).to_be_visible()
        assert page.request.get("/api/v1/orders/").status == 401

        session = requests.Session()
        session.trust_env = False
        assert session.put(f"{issuer}/users/u1", json={"groups": ["choir"]}).ok
        sign_on(page, "u1")
        expect(page.get_by_text("has a role here")).to_be_visible()
        assert home.python(USERS)["clerk"] == []

    page.goto("/login/")  # with the provider gone
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    expect(page.get_by_role("navigation", name="Main")).to_be_visible()


def test_an_expired_token_is_refused(home, visit):
    with provider(home, access_token_max_age=timedelta(minutes=-10)):
        page = visit("serve", logged_in=False)
        sign_on(page, "u1")
        expect(page.get_by_text("token has expired")).to_be_visible()
    assert home.python(USERS).keys() == {"admin"}
