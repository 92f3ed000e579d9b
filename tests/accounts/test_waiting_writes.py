"""A write that has waited its turn is made only if its user may still make it."""

import pytest
from django.contrib.auth.models import Group, User
from django.utils import timezone

from records.accounts import authentication
from records.accounts.logins import notes
from records.accounts.logins.models import LoginNote
from records.accounts.models import Token
from records.accounts.operations import issue_token
from records.models import Exchange
from records.store import locks
from tests.helpers import BY


@pytest.fixture
def eve(db, settings):
    settings.CARW_OIDC = "a provider"
    user = User.objects.create_user("eve")
    user.groups.add(Group.objects.create(name="administrator"))
    return user


MEANWHILE = {
    "nothing": (lambda eve: None, 201),
    "revoked": (lambda eve: Token.objects.update(revoked=timezone.now()), 403),
    "disabled": (lambda eve: User.objects.update(is_active=False), 403),
    "demoted": (lambda eve: eve.groups.clear(), 403),
    "demoted at the provider": (lambda eve: notes.note(eve, at=None, roles=["read-only"]), 403),
}


@pytest.mark.parametrize("meanwhile", MEANWHILE)
def test_rights_are_checked_again_after_a_wait(eve, client, monkeypatch, meanwhile):
    happen, status = MEANWHILE[meanwhile]
    _, key = issue_token(username="eve", name="Script", days=1, by=BY)
    monkeypatch.setattr(authentication, "RECHECK_SECONDS", 0)
    monkeypatch.setattr(locks, "lock_plant", lambda: happen(eve))
    exchange = {"exchange": "Town", "trouble_phone": "MA 5-0100"}
    answer = client.post(
        "/api/v1/exchanges/",
        exchange,
        "application/json",
        headers={"Authorization": f"Bearer {key}"},
    )
    assert (answer.status_code, Exchange.objects.exists()) == (status, status == 201)
    assert not LoginNote.objects.filter(recorded=True).exists()


def test_someone_whose_role_is_being_swapped_may_still_read(eve):
    notes.note(eve, at=timezone.now(), roles=["toll-control"])
    notes.hold_to_provider(eve, may_record=False)
    assert eve.carw_roles == {"read-only"}
