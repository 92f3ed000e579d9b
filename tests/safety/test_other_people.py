"""What one user must not undo, keep or see of another's."""

from django.contrib.auth.models import User
from django.test import Client

from records.accounts import operations as users
from records.models import Office
from tests.helpers import BY, text_of


def as_shown(page):
    """What a browser would send back of a form."""
    values = {field.name: field.value() for field in page.context["form"]}
    return {name: value for name, value in values.items() if value not in (None, False)}


def test_a_stale_form_saved_again_keeps_the_other_person_s_changes(admin, plant):
    plant.start()
    office = Office.objects.get()
    url = f"/offices/{office.pk}/edit/"
    typed = as_shown(admin.get(url)) | {"name": "Main", "switchroom_phone": "5-0111"}
    plant.edit(office, ac_volts=80, positive_battery="no", switchroom_phone="5-0122")
    refused = admin.post(url, typed)
    assert refused.status_code == 409
    assert admin.post(url, as_shown(refused)).status_code == 302
    office.refresh_from_db()
    assert (office.ac_volts, office.positive_battery) == (80, False)
    assert (office.name, office.switchroom_phone) == ("Main", "5-0111")


def test_enabling_a_user_again_does_not_revive_their_login(admin):
    user = users.save_user(username="pat", roles=["commercial"], password="a long phrase", by=BY)
    (browser := Client()).force_login(user, "django.contrib.auth.backends.ModelBackend")
    assert browser.get("/").status_code == 200
    for active in (False, True):
        users.save_user(username="pat", roles=["commercial"], active=active, pk=user.pk, by=BY)
    assert (browser.get("/").status_code, admin.get("/").status_code) == (302, 200)


def test_history_shows_users_and_tokens_to_administrators_alone(log_in, plant):
    plant.start()
    users.save_user(username="pat.secret", roles=[], password="a long phrase", by=BY)
    users.issue_token(username="pat.secret", name="secret script", days=1, by=BY)
    for role, sees in (("assignment", False), ("administrator", True)):
        client = log_in(role)
        for path in ("/history/", "/history/?export=csv", "/api/v1/history/"):
            assert ("secret" in text_of(client.get(path))) == sees
            assert "TWN.MA" in text_of(client.get(path))
    assert User.objects.count() == 3


def test_a_stale_form_does_not_enable_a_user_again(admin):
    user = users.save_user(username="pat", roles=["commercial"], password="a long phrase", by=BY)
    typed = as_shown(admin.get(f"/users/{user.pk}/")) | {"roles": ["commercial", "assignment"]}
    users.save_user(username="pat", roles=["commercial"], active=False, pk=user.pk, by=BY)
    assert admin.post(f"/users/{user.pk}/", typed).status_code == 302
    user.refresh_from_db()
    assert (user.is_active, user.groups.count()) == (False, 2)
