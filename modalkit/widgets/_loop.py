"""Work that goes on between a notebook's messages, on an asyncio task."""

import asyncio
import threading
from collections.abc import Callable

_BREATH = 0.004  # s between slices of work; sleep(0) would starve the sliders


class Loop:
    """Calls `work` again and again until it returns False or `stop` is called.

    JupyterLab may deliver widget messages on a thread with an event loop of its own. Drawing
    from two threads blanks a figure, so the task runs where those messages arrive.
    """

    def __init__(self, work: Callable[[], bool]) -> None:
        self.lock = threading.RLock()  # held during work; cells and callbacks take it too
        self._work = work
        self._home: asyncio.AbstractEventLoop | None = None
        self._turn: object | None = None
        self._task: object = None

    @property
    def running(self) -> bool:
        return self._turn is not None

    def settle_here(self) -> None:
        """To be called while a message from the browser is being handled."""
        self._home = _current_loop()

    def start(self) -> None:
        """Returns at once under an event loop. Without one, as in a script, it works to the end."""
        if self.running:
            return
        self._turn = turn = object()
        home = self._home if self._home and self._home.is_running() else _current_loop()
        if home is None:
            asyncio.run(self._repeat(turn))
        else:
            self._task = asyncio.run_coroutine_threadsafe(self._repeat(turn), home)

    def stop(self) -> None:
        self._turn = None

    async def _repeat(self, turn: object) -> None:
        try:
            while True:
                with self.lock:
                    if self._turn is not turn or not self._work():
                        return
                await asyncio.sleep(_BREATH)
        finally:
            if self._turn is turn:
                self._turn = None


def _current_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None
