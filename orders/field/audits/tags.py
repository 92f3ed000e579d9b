"""For the page of an office, whose view is in a room further down."""

from django.template import Library

from orders.field.audits.queries import Bay, audits
from orders.field.audits.results import OfficeAudit
from records.models import Office

register = Library()


@register.simple_tag
def audit_of(office: Office) -> OfficeAudit | None:
    return Bay(office).summary() if audits().filter(office=office).exists() else None
