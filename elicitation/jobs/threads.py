"""Work on threads that no request looks after."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta

from django.db import DatabaseError, connections

log = logging.getLogger(__name__)


@contextmanager
def in_background() -> Iterator[None]:
    """Logs what goes wrong, so that the thread outlives it, and closes the thread's database connection."""
    try:
        yield
    except DatabaseError as error:
        log.warning("The database cannot be reached: %s", error)
    except Exception:
        log.exception("Background work failed")
    finally:
        connections.close_all()


def stopping() -> bool:
    """Whether the server is only waiting for its jobs' threads. The next server takes their jobs over."""
    return not threading.main_thread().is_alive()


def start_sweeper(sweeps: Sequence[Callable[[], None]], every: timedelta) -> None:
    """Call each sweep in turn, on one thread, for as long as the process lives."""

    def forever() -> None:
        while True:
            for sweep in sweeps:
                with in_background():
                    sweep()
            time.sleep(every.total_seconds())

    threading.Thread(target=forever, name="sweeper", daemon=True).start()
