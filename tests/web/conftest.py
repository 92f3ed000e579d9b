import pytest
from django.contrib.auth.models import Group, User

from tests.web.pages import keep_busy


@pytest.fixture
def ids(sample):
    return keep_busy()


@pytest.fixture
def log_in(client, db):
    def as_role(role):
        user = User.objects.create(username=f"a-{role}")
        user.groups.set([Group.objects.get_or_create(name=role)[0]] if role else [])
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        return client

    return as_role
