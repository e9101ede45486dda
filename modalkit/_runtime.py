"""Comforts around a computation. Each does nothing if its library is missing."""

import sys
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


class Progress:
    """`remark` is printed when the bar closes."""

    def __init__(self, bar: Any) -> None:
        self._bar, self.remark = bar, ""

    def advance(self, figures: str) -> None:
        if self._bar is not None:
            self._bar.set_postfix_str(figures, refresh=False)
            self._bar.update()


@contextmanager
def progress_bar(
    total: int, done: int, unit: str, wanted: bool, note: str = ""
) -> Iterator[Progress]:
    """A widget in a notebook, and a line on standard error elsewhere. `note` goes before it."""
    bar = None
    if wanted:
        if note:
            print(note, file=sys.stderr)
        try:
            from tqdm.auto import tqdm

            bar = tqdm(total=total, initial=done, unit=unit)
        except ImportError:
            pass
    progress = Progress(bar)
    try:
        yield progress
    finally:
        if bar is not None:
            bar.close()
    if progress.remark:
        print(progress.remark, file=sys.stderr)
