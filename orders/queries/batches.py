"""The orders of one job: those that a load or a plan entered, or that an assignment took up."""

from django.db.models import Q

from records.jobs.models import Job


def orders_of_job(number: str) -> list[int]:
    """A job that is unknown, or no longer kept, has none."""
    is_id = number.isascii() and number.isdigit() and len(number) < 16
    job = Job.objects.filter(pk=number).first() if is_id else None
    if job is None:
        return []
    if job.kind == "assign":
        return [order["id"] for order in job.result.get("orders", [])]
    return list(job.result.get("order_ids", []))


def of_job(number: str) -> Q:
    """For the filter `job`, which keeps a link short however many orders it means."""
    return Q(pk__in=orders_of_job(number))
