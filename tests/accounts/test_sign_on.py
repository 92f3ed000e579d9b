"""The checks on a provider's token, and the users that it makes."""

import time

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from django.contrib.auth.models import User

from carw import environment
from carw.tables.problems import Refusal
from records.accounts import openid
from records.accounts.operations import first_administrator, save_user, sign_on
from tests.helpers import BY

ISSUER = "https://id.example.org"
KEY, OTHER_KEY = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
GOOD = {"iss": ISSUER, "aud": "carw", "sub": "u1", "nonce": "n", "exp": time.time() + 10**6}
GROUPS = [("frame", "central-office")]


@pytest.fixture
def relying(settings, monkeypatch):
    """With what the provider publishes, so that nothing is fetched."""
    settings.CARW_OIDC = environment.Provider(ISSUER, "carw", "x" * 32, GROUPS, "realm.roles", "")
    names = ("authorization_endpoint", "token_endpoint", "jwks_uri", "issuer")
    monkeypatch.setattr(openid, "_discovery", lambda: dict.fromkeys(names, ISSUER))
    keys = {"keys": [jwt.algorithms.ECAlgorithm.to_jwk(KEY.public_key(), as_dict=True)]}
    monkeypatch.setattr(jwt.PyJWKClient, "fetch_data", lambda _: keys)
    return openid.Client()


@pytest.mark.parametrize(
    "token",
    [
        jwt.encode(GOOD | {"aud": "another client"}, KEY, "ES256"),
        jwt.encode(GOOD | {"aud": ["carw", "other"], "azp": "other"}, KEY, "ES256"),
        jwt.encode(GOOD | {"iss": "https://other.example.org"}, KEY, "ES256"),
        jwt.encode(GOOD | {"nonce": "of another sign-on"}, KEY, "ES256"),
        jwt.encode({name: GOOD[name] for name in GOOD if name != "exp"}, KEY, "ES256"),
        jwt.encode(GOOD, OTHER_KEY, "ES256"),
        jwt.encode(GOOD, "x" * 32, "HS256"),
        jwt.encode(GOOD, None, "none"),
    ],
    ids="audience party issuer nonce endless key secret unsigned".split(),  # noqa: SIM905
)
def test_only_the_providers_own_token_for_this_sign_on_is_taken(relying, token):
    assert relying.verify_token(jwt.encode(GOOD, KEY, "ES256"), nonce="n")["sub"] == "u1"
    with pytest.raises(jwt.InvalidTokenError):
        relying.verify_token(token, nonce="n")


@pytest.mark.parametrize(("verified", "name"), [(False, "u1"), (True, "a@example.org-2")])
def test_an_address_never_matches_an_account(relying, db, verified, name):
    local = User.objects.create_superuser("a@example.org", "a@example.org")
    claims = GOOD | {
        "email": local.email,
        "email_verified": verified,
        "realm": {"roles": ["frame"]},
    }
    user = relying.get_or_create_user("", "", claims)
    assert (user.username, user.is_superuser, user.has_usable_password()) == (name, False, False)
    assert relying.get_or_create_user("", "", claims | {"email": "b@example.org"}) == user


def test_a_disabled_user_is_refused_and_a_local_administrator_must_stay(db):
    first_administrator(password="tall-green-door")
    chief = {"issuer": ISSUER, "subject": "u1", "name": "chief", "roles": ["administrator"]}
    user = sign_on(**chief)
    with pytest.raises(Refusal, match="no administrator who can log in with a password"):
        save_user(username="admin", roles=[], pk=User.objects.get(username="admin").pk, by=BY)
    save_user(username="chief", roles=["administrator"], active=False, pk=user.pk, by=BY)
    with pytest.raises(Refusal, match="disabled"):
        sign_on(**chief)


@pytest.mark.parametrize(
    "wrong",
    [
        {"ISSUER": "http://id.example.org"},
        {"CLIENT_SECRET": ""},
        {"ROLES": ""},
        {"ROLES": "clerks=clerk"},
        {"ROLES": "clerks=commercial, chiefs=administrator"},
    ],
)
def test_a_setting_that_cannot_be_right_is_refused(monkeypatch, wrong):
    right = {"ISSUER": ISSUER, "CLIENT_ID": "c", "CLIENT_SECRET": "s"}
    right["ROLES"] = "cn=commercial,ou=x=commercial;"
    for name, value in right.items():
        monkeypatch.setenv(f"CARW_OIDC_{name}", value)
    assert environment.provider().roles == [("cn=commercial,ou=x", "commercial")]
    for name, value in wrong.items():
        monkeypatch.setenv(f"CARW_OIDC_{name}", value)
        with pytest.raises(environment.BadSetting, match=name):
            environment.provider()
