"""The Celery application. A message holds only a job's id, so losing one loses nothing."""

import os

from celery import Celery
from django.conf import settings

from carw import broker

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "carw.settings")
# Celery lets these outrank any setting, and they can only be meant for another application.
for variable in [name for name in os.environ if name.startswith("CELERY_")]:
    del os.environ[variable]

_redis = broker.read(settings.REDIS_URL or "memory://")

app = Celery("carw", include=["records.jobs.tasks", "records.proof.nightly"])
app.conf.update(
    broker_url=_redis.url,
    broker_use_ssl=_redis.tls,
    # From Celery's usual queue, our workers would take other applications' tasks.
    task_default_queue="carw",
    broker_transport_options={
        # Else Redis is told of each message taken, under keys that all applications share. And if
        # Redis is down at that moment, the worker counts the message as in hand for ever.
        "ack_emulation": False,
        # Without these a page would wait for ever on a Redis that has stopped answering.
        "socket_timeout": 3,
        "socket_connect_timeout": 2,
        "max_retries": 0,
    },
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
    worker_enable_remote_control=False,
    timezone=settings.TIME_ZONE,
)
