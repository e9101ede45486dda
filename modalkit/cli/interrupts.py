"""Ctrl-C, and the signals with which a queue, a container or a closing terminal ends a job."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP")  # Windows has no SIGHUP


@contextmanager
def as_ctrl_c() -> Iterator[threading.Event]:
    """The first of these signals raises KeyboardInterrupt, and sets the event.

    A search takes that for its end and returns the best so far, so only the event tells.
    Of the later signals only Ctrl-C counts, so that nothing but the user cuts the saving short.
    """
    interrupted = threading.Event()

    def interrupt(number: int, _: object) -> None:
        if number == signal.SIGINT or not interrupted.is_set():
            interrupted.set()
            raise KeyboardInterrupt

    before = {}
    if threading.current_thread() is threading.main_thread():
        for number in (getattr(signal, name) for name in _NAMES if hasattr(signal, name)):
            if signal.getsignal(number) not in (signal.SIG_IGN, None):  # as under nohup
                before[number] = signal.signal(number, interrupt)
    try:
        yield interrupted
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
