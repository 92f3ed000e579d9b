"""An Idempotency-Key header makes a retried POST safe."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response

from carw.tables.problems import Conflict, Refusal
from records.store.locks import lock_name
from records.web.models import KeptAnswer

HEADER = "Idempotency-Key"


def _digest(request: Request) -> str:
    def uploaded(file: Any) -> str:
        digest = hashlib.file_digest(file.file, "sha256").hexdigest()
        file.seek(0)
        return digest

    body = dict(request.data.lists()) if hasattr(request.data, "lists") else request.data
    return hashlib.sha256(
        json.dumps([request.get_full_path(), body], sort_keys=True, default=uploaded).encode()
    ).hexdigest()


def once(request: Request, handle: Callable[[], Any], *, writes: bool = True) -> Any:
    """The answer is kept in the work's transaction, so there is never one without the other.

    Work that `writes` nothing, such as a simulation, is done before any lock is taken.
    """
    if not (key := request.headers.get(HEADER)):
        return handle()
    if len(key) > 200 or not key.isprintable():
        raise Refusal("A key is up to 200 printable characters.", column=HEADER)
    user, digest = request.user.get_username(), _digest(request)
    answered = None if writes else _replay(user, key, digest) or handle()
    with transaction.atomic():
        lock_name(f"{user} {key}")
        if replayed := _replay(user, key, digest):
            return replayed
        response = answered or handle()
        if isinstance(response, Response):
            body = json.dumps(response.data, cls=DjangoJSONEncoder)
            KeptAnswer.objects.create(
                user=user,
                key=key,
                request_digest=digest,
                at=timezone.now(),
                status=response.status_code,
                body=body,
            )
    return response


def _replay(user: str, key: str, digest: str) -> Response | None:
    if not (kept := KeptAnswer.objects.filter(user=user, key=key).first()):
        return None
    if kept.request_digest != digest:
        raise Conflict("This key has been used for a different request.", column=HEADER)
    return Response(json.loads(kept.body), kept.status, headers={"Idempotent-Replay": "true"})
