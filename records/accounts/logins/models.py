from django.db import models


class LoginNote(models.Model):
    """What is known of a user from logging in, which the records may have yet to be told."""

    # No foreign key reaches another file. After a restore an id may be someone else's, so a user
    # is known by when they joined too.
    user = models.IntegerField(primary_key=True)
    joined = models.DateTimeField()
    last_login = models.DateTimeField(null=True)
    roles = models.JSONField(null=True)  # as their provider last gave them, if they have one
    recorded = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Login of user {self.user}"


class Revocation(models.Model):
    """A revoked token, noted before a restore, so that no later restore brings it back either."""

    digest = models.CharField(max_length=64, primary_key=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Token revoked at {self.at}"
