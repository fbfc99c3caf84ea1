"""What a Celery worker does: run jobs, and keep a heartbeat beside them."""

import logging
import threading
import time
from typing import Any

from celery import shared_task
from celery.signals import worker_ready
from django.db import connection

from . import jobs, workers

logger = logging.getLogger(__name__)


@shared_task(name="stimuli.run_job")  # type: ignore[untyped-decorator]
def run_job(pk: int) -> None:
    jobs.run(pk, workers.worker_name())


@worker_ready.connect  # type: ignore[untyped-decorator]
def _start_heartbeat(**_: Any) -> None:
    threading.Thread(target=_beat, name="heartbeat", daemon=True).start()


def _beat() -> None:
    while True:
        try:
            workers.heartbeat(workers.worker_name())
        except Exception as error:  # the database may be restarting
            logger.warning("No heartbeat this time: %s", error)
            connection.close()
        time.sleep(workers.HEARTBEAT_SECONDS)
