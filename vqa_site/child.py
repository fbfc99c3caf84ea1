"""The entry point of the server and worker processes: `python -m vqa_site.child web HOST PORT | worker`."""

import os
import signal
import sys
import threading
import warnings


def _die_with_parent() -> None:
    """The parent holds our standard input open, so its end, even by `kill -9`, is ours and ffmpeg's too."""
    os.read(0, 1)
    os.killpg(0, signal.SIGKILL)


def _web(host: str, port: int) -> None:
    from granian import Granian
    from granian.constants import Interfaces
    from granian.log import LogLevels

    Granian(
        "vqa_site.wsgi:application",
        address=host,
        port=port,
        interface=Interfaces.WSGI,
        blocking_threads=16,  # a download holds one for as long as it lasts
        websockets=False,
        log_level=LogLevels.error,
        respawn_failed_workers=True,
    ).serve()


def _worker() -> None:
    from .celery import app

    # Its advice names an option that `vqa` does not have, and the workers take nothing but JSON.
    warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")
    # A solo pool: prefork is ten times slower on the SQLite broker, and ffmpeg is a process of its own anyway.
    options = ["--pool=solo", "--concurrency=1", "--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.worker_main(["--quiet", "worker", "--loglevel=ERROR", *options])


if __name__ == "__main__":
    threading.Thread(target=_die_with_parent, daemon=True).start()
    if sys.argv[1] == "web":
        _web(sys.argv[2], int(sys.argv[3]))
    else:
        _worker()
