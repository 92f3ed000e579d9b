"""What real providers ask of a client: encoded secrets, queries, overage, private authorities."""

from urllib.parse import parse_qs, urlsplit

import pytest
from django.contrib.auth.models import User

from carw import environment
from tests.accounts.provider import running
from tests.helpers import text_of


def is_in(browser):
    return browser.get("/orders/").status_code == 200


def roles(name):
    return [group.name for group in User.objects.get(username=name).groups.all()]


@pytest.mark.parametrize("way", ["client_secret_basic", "client_secret_post"])
@pytest.mark.parametrize(
    ("client_id", "secret"),
    [("carw", "a+b/c="), ("urn:carw", "plain"), ("carw", "100%41 sure"), ("carw", "clé€")],
)
def test_any_client_id_and_secret_reach_the_provider(provider, sign_on, way, client_id, secret):
    provider.client, provider.secret, provider.ways = client_id, secret, [way]
    assert is_in(sign_on(provider, "ann", groups=["clerks"]))


def test_an_endpoint_keeps_its_query(provider, sign_on):
    provider.query = "?p=sign+in&realm=&client_id=carw"
    browser = sign_on(provider, "ann", groups=["clerks"])
    asked = parse_qs(urlsplit(browser.sent_to).query, keep_blank_values=True)
    assert (asked["p"], asked["realm"], asked["client_id"]) == (["sign in"], [""], ["carw"])
    assert browser.sent_to.count("?") == 1 and is_in(browser)


@pytest.mark.parametrize("sign", ["pointer", "hasgroups", "pointer in the user info"])
def test_groups_that_were_left_out_are_not_taken_for_none(provider, sign_on, sign):
    earlier = sign_on(provider, "ann", groups=["clerks"])
    pointer = {
        "_claim_names": {"groups": "src1"},
        "_claim_sources": {"src1": {"endpoint": f"{provider.issuer}/graph"}},
    }
    claims = {"pointer": pointer, "hasgroups": {"hasgroups": True}}.get(sign, {})
    provider.user_info = {} if claims else pointer
    for name in ("ann", "newcomer"):
        browser = sign_on(provider, name, **claims)
        assert "too many groups" in text_of(browser.get("/login/")) and not is_in(browser)
    assert roles("ann") == ["commercial"] and is_in(earlier)
    assert User.objects.count() == 1 and "/graph" not in provider.asked


def test_an_overage_of_groups_does_not_bear_on_another_claim(provider, sign_on, monkeypatch):
    monkeypatch.setenv("CARW_OIDC_GROUPS_CLAIM", "roles")
    overage = {"_claim_names": {"groups": "src1"}, "hasgroups": True}
    assert is_in(sign_on(provider, "ann", roles=["clerks"], **overage))
    assert not is_in(sign_on(provider, "ann", **overage)) and roles("ann") == []


def test_one_setting_names_a_private_authority(sign_on, tmp_path, monkeypatch):
    with running(authority=tmp_path / "authority.pem") as provider:
        provider.user_info = {"groups": ["clerks"]}
        refused = sign_on(provider, "ann")
        assert "CARW_OIDC_CA_FILE" in text_of(refused.get("/login/")) and provider.asked == []
        monkeypatch.setenv("CARW_OIDC_CA_FILE", str(tmp_path / "authority.pem"))
        assert is_in(sign_on(provider, "ann"))
    assert provider.asked == ["/.well-known/openid-configuration", "/token", "/keys", "/userinfo"]


@pytest.mark.parametrize("content", [None, "", "not a certificate"])
def test_an_authority_that_cannot_be_read_is_refused(provider, tmp_path, monkeypatch, content):
    file = tmp_path / "authority.pem"
    if content is not None:
        file.write_text(content)
    for name, value in (provider.env | {"CARW_OIDC_CA_FILE": str(file)}).items():
        monkeypatch.setenv(name, value)
    with pytest.raises(environment.BadSetting, match=r"CARW_OIDC_CA_FILE .* PEM"):
        environment.provider()
