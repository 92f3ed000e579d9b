"""The Celery application. A message holds only a job's id, so losing one loses nothing."""

import os

from celery import Celery
from celery.schedules import crontab
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "carw.settings")

app = Celery("carw", include=["records.jobs.tasks", "records.proof.nightly"])
app.conf.update(
    broker_url=settings.REDIS_URL or "memory://",
    # Without these a page would wait for ever on a Redis that has stopped answering.
    broker_transport_options={"socket_timeout": 3, "socket_connect_timeout": 2, "max_retries": 0},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
    worker_enable_remote_control=False,
    timezone=settings.TIME_ZONE,
    beat_schedule={
        "nightly": {"task": "carw.nightly", "schedule": crontab(0, settings.CARW_NIGHTLY_HOUR)}
    },
)
