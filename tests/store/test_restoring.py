"""A restore turns the clock back, and says so to whoever that concerns."""

import io

import pytest
from django.contrib.auth.models import Group, User
from django.core.files.uploadedfile import SimpleUploadedFile

from records.accounts.operations import issue_token, revoke_token
from records.notices.models import Delivery
from records.store.backup import bring_back
from tests.helpers import BY, Home, text_of, town_tables
from tests.store.test_backup import saved


def restored(content):
    return bring_back(file=io.BytesIO(content), replace=True, by=BY)["notices"]


def token_of(name):
    return issue_token(username="admin", name=name, days=1, by=BY)


def status_with(client, key):
    return client.get("/api/v1/offices/", headers={"Authorization": f"Bearer {key}"}).status_code


def test_a_revoked_token_stays_revoked(admin, plant):
    plant.start()
    (leaked, leaked_key), (_, kept_key) = token_of("Leaked"), token_of("Kept")
    content = saved()
    revoke_token(token=leaked.pk, by=BY)
    _, later_key = token_of("Later")
    about_leaked, about_later = restored(content)
    assert "“Leaked”" in about_leaked and "stays revoked" in about_leaked
    assert "lacks 1 API token" in about_later
    assert [status_with(admin, key) for key in (leaked_key, kept_key, later_key)] == [401, 200, 401]
    assert "stays revoked" in restored(content)[0] and status_with(admin, leaked_key) == 401


def test_the_page_names_each_user_who_gets_something_back(admin, plant):
    plant.start()
    leaver = User.objects.create_user("leaver", password="known to all")
    leaver.groups.add(Group.objects.get_or_create(name="assignment")[0])
    content = saved()
    leaver.groups.clear()
    leaver.is_active = False
    leaver.set_password("changed since")
    leaver.save()
    form = {"file": SimpleUploadedFile("plant.carw", content), "replace": "on"}
    said = text_of(admin.post("/restore/", form, follow=True))
    assert "leaver was disabled, and is enabled again" in said
    assert "leaver is assignment again" in said and "leaver has the backup's password" in said
    assert "The user admin" not in said


def test_a_follower_is_told_once(admin, plant):
    plant.start()
    key = token_of("Follower")[1]

    def follow(after):
        address = f"/api/v1/history/follow/?after={after}&limit=1000"
        return admin.get(address, headers={"Authorization": f"Bearer {key}"}).json()

    behind, content = follow(0), saved()
    plant.office("TWN.EA")
    ahead = follow(behind["cursor"])
    assert not behind["restored"] and not ahead["restored"]
    restored(content)
    for cursor in (behind["cursor"], ahead["cursor"]):
        told = follow(cursor)
        assert told["restored"]
        assert [(each["model"], each["user"]) for each in told["results"]] == [
            ("restore", "tester")
        ]
        assert not follow(told["cursor"])["restored"]


FOLLOW = """
from records.store import feed
from records.store.models import Change
found = feed.follow(Change.objects.all(), {}, 1000)
print(json.dumps([found.cursor, found.restored]))
"""


@pytest.fixture
def lost(tmp_path):
    with Home(tmp_path / "lost") as made:
        yield made


def test_a_follower_of_a_lost_machine_is_told_by_the_new_one(either_home, lost):
    lost.run("load", lost.write(**town_tables()))
    lost.serve()  # it makes the administrator
    lost.token()
    lost.run("backup", "plant.carw")
    lost.run("load", lost.write(networks=[{"network": "Lost"}]))
    cursor, _ = lost.python(FOLLOW.format(0))
    assert (
        "1 API token that this home did not know" in either_home.run("restore", "plant.carw").stdout
    )
    either_home.run("load", lost.write(networks=[{"network": name} for name in "ABC"]))
    cursor, is_told = either_home.python(FOLLOW.format(cursor))
    assert is_told and either_home.python(FOLLOW.format(cursor)) == [cursor, False]


def test_trying_an_older_backup_first_revives_nothing_in_silence(admin, plant):
    plant.start()
    monday = saved()
    User.objects.create_user("leaver")
    leaked, key = token_of("Leaked")
    tuesday = saved()
    revoke_token(token=leaked.pk, by=BY)
    User.objects.filter(username="leaver").update(is_active=False)
    assert restored(monday) == []
    about_token, about_user = restored(tuesday)
    assert "stays revoked" in about_token and status_with(admin, key) == 401
    assert "1 user that this home did not have: leaver" in about_user


def test_a_notice_that_is_waiting_outlives_a_restore(plant, settings):
    settings.CARW_NOTIFY = {"json": "json://127.0.0.1:9/"}
    plant.start().station(1, line=1)
    plant.add("faults", fault="open", subject="1")
    restored(saved())
    assert "BL-0001 TWN.MA unwarned" in Delivery.objects.get(sent=None).notice.title
