"""Django's command, held to the same rule for names as the pages and the API."""

from copy import copy
from typing import Any

from django.contrib.auth.management.commands import createsuperuser
from django.core.exceptions import ValidationError

from records.accounts import names


def _validate(name: str) -> None:
    if objection := names.objections_to()(name):
        raise ValidationError(objection)


class Command(createsuperuser.Command):
    changes_plant = False
    username_field: Any

    def handle(self, *args: Any, **options: Any) -> None:
        # A copy, since the model's own field also checks the names of users who exist.
        self.username_field = copy(self.username_field)
        self.username_field.validators = [*self.username_field.validators, _validate]
        super().handle(*args, **options)
