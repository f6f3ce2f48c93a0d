"""The line that shows a terminal that a command is at work, whatever that work is."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Timer
from time import monotonic
from typing import Any

from ccbm.text.words import PHASES, printable

_QUIET_SECONDS = 0.5  # Shorter work needs no line.
_WORKING = "Working"


class ProgressLine:
    """It appears once a command has printed nothing for a while, so no work has to ask for it.

    Work that can tell how far it is gets a bar, and all other work a pulse.
    """

    def __init__(self) -> None:
        self._live: Any = None
        self._task = _WORKING
        self._phase, self._done, self._began, self._reported = "", 0.0, 0.0, 0.0

    def report(self, phase: str, done: float) -> None:
        """The `on_progress` of every command."""
        self._phase, self._done, self._reported = phase, done, monotonic()

    @contextmanager
    def task(self, text: str) -> Iterator[None]:
        """Name the work within this block."""
        self._task, self._phase = text, ""
        yield
        self._task = _WORKING

    @contextmanager
    def shown(self) -> Iterator[None]:
        """Draw the line within this block, if stderr is a terminal."""
        try:
            if sys.stderr and sys.stderr.isatty():
                self._began = monotonic()
                self._start()
            yield
        finally:
            self._stop()

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """Take the line away, so that something can be printed."""
        was_shown = self._live is not None
        self._stop()
        yield
        if was_shown:
            self._start()

    def _start(self) -> None:
        from rich.console import Console
        from rich.live import Live

        live = Live(
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
            get_renderable=self._drawn,
        )
        self._timer, self._live = Timer(_QUIET_SECONDS, _appear, [live]), live
        self._timer.start()

    def _stop(self) -> None:
        if self._live is not None:
            self._timer.cancel()
            if self._timer.is_alive():
                self._timer.join()
            self._live.stop()
            self._live = None

    def _drawn(self) -> Any:
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        now, line = monotonic(), Table.grid(padding=(0, 1))
        # The core reports many times a second, so a phase of its that has fallen silent is over.
        is_known = now - self._reported < _QUIET_SECONDS if self._phase in PHASES else bool(self._phase)
        line.add_row(
            Text(printable(PHASES.get(self._phase, self._phase) if is_known else self._task)),
            ProgressBar(1 if is_known else None, self._done, width=30),
            f"{min(self._done, 0.99):.0%}" if is_known else "",
            f"{now - self._began:.0f} s",
        )
        return line


def _appear(live: Any) -> None:
    """Ctrl-C must not come to the threads that draw, since it would not wake a main thread that waits."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    live.start(refresh=True)


PROGRESS = ProgressLine()
