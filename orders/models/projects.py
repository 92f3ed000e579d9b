"""A project: a named set of orders of any kind. It is no branch of the records."""

from enum import StrEnum

from django.db import models

from records.store.models import Named, choices


class Purpose(StrEnum):
    PLAN = "plan"
    CUTOVER = "cutover"
    THROW = "throw"
    CLOSING = "closing"
    OTHER = "other"  # put together from orders that were open


REARRANGING = (Purpose.CUTOVER, Purpose.THROW, Purpose.CLOSING)


class Project(Named):
    """Its orders point at it. How far it has come, and its order of work, are worked out."""

    section = "projects"
    purpose = models.CharField(max_length=7, choices=choices(Purpose), default="other")
    begun = models.DateTimeField()
    remarks = models.TextField(blank=True)
    given_up = models.BooleanField(default=False)  # it was cancelled, whatever had been completed
    # By station id: what its posted work has taken away. See orders.desk.project_outages.
    lost = models.JSONField(default=dict)

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["name"], name="project_name")]
