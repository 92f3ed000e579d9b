"""Notices."""

from rest_framework.request import Request

from records.notices.operations import post_a_test
from records.notices.queries import NoticeJson, every_notice, notice_json
from records.web.routes import Routes, by

routes = Routes()
routes.listing("notices/", "notices", every_notice, None, notice_json)


@routes.add("post", "notices/test/", "notices-test", status=201)
def send_a_test(request: Request) -> NoticeJson:
    """Put a test in the outbox, for every receiver."""
    return notice_json(post_a_test(by=by(request)))
