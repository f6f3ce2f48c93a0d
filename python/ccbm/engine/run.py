"""One call's seed, threads, clock, progress and Ctrl-C."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from types import FrameType
from typing import Any, Self

from ccbm import limits
from ccbm.errors import InputError
from ccbm.model.numbers import count_faults, is_number

ProgressCallback = Callable[[str, float], None]
"""Called now and then with the name of a phase and the share of it that is done.

If it raises StopIteration, the search ends as after Ctrl-C, with the best plan so far.
"""


class Run:
    """Inside `with`, a first Ctrl-C only sets `interrupted`, and a second raises KeyboardInterrupt.

    `follow_ups` is how many simulations as large as the plan's will follow it within the time limit.
    """

    def __init__(
        self,
        seed: int = 0,
        threads: int | None = None,
        time_limit: float | None = None,
        on_progress: ProgressCallback | None = None,
    ) -> None:
        faults = [*count_faults("seed", seed, 0, 2**63 - 1)]
        if threads is not None:
            faults += count_faults("threads", threads, 1, limits.THREADS)
        if time_limit is not None and not (is_number(time_limit) and 0 < time_limit <= 1e8):
            faults.append(f"the time limit is {time_limit!r}; give a number of seconds above 0")
        if faults:
            raise InputError(faults)
        self.seed = int(seed)
        self.threads = int(threads or cores())
        self.time_limit = time_limit
        self.interrupted = False
        self.follow_ups = 0
        self._deadline = None if time_limit is None else monotonic() + time_limit
        self._on_progress = on_progress
        self._previous: Any = None

    def __enter__(self) -> Self:
        on_main = threading.current_thread() is threading.main_thread()
        if on_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            self._previous = signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        if self._previous is not None:
            signal.signal(signal.SIGINT, self._previous)
            self._previous = None

    def seconds_left(self, share: float = 1) -> float | None:
        """A share of the time that is left, or None without a time limit."""
        return None if self._deadline is None else max(self._deadline - monotonic(), 0) * share

    def reserve(self, seconds: float) -> None:
        """Keep time back for work that comes after the method."""
        if self._deadline is not None:
            self._deadline -= seconds

    @contextmanager
    def share(self, share: float) -> Iterator[None]:
        """Inside `with`, only this share of the time is left."""
        rest = self.seconds_left(1 - share) or 0
        self.reserve(rest)
        try:
            yield
        finally:
            self.reserve(-rest)

    @contextmanager
    def untimed(self) -> Iterator[None]:
        """Inside `with`, work is counted and not timed. It is for work that takes next to no time."""
        deadline, self._deadline = self._deadline, None
        try:
            yield
        finally:
            self._deadline = deadline

    def report(self, phase: str, done: float) -> None:
        """Pass progress on to whoever asked for it."""
        try:
            if self._on_progress:
                self._on_progress(phase, done)
        except StopIteration:
            self.interrupted = True

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
