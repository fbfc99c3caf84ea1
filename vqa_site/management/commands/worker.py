from typing import Any

from vqa_site.management.base import VqaCommand
from vqa_site.processes import Supervisor
from vqa_site.terminal import messages


class Command(VqaCommand):
    help = "Run the Celery workers that prepare clips. VQA_WORKERS sets how many."

    def handle(self, **_: Any) -> None:
        with Supervisor() as supervisor:
            supervisor.start_workers()
            messages.print("Waiting for clips to prepare. Press Ctrl-C to stop.")
            supervisor.run_until_stopped()
