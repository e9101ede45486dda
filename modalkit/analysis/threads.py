"""Holding BLAS to one thread. It does nothing if threadpoolctl is missing."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_state = threading.local()


@contextmanager
def one_thread() -> Iterator[None]:
    """One BLAS thread: more slow these small matrices down, and change the rounding."""
    controller = _controller()
    if controller is None or getattr(_state, "limited", False):
        yield
        return
    try:
        _state.limited = True
        with controller.limit(limits=1, user_api="blas"):
            yield
    finally:
        _state.limited = False


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be found)

    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:
        return None
    return ThreadpoolController()
