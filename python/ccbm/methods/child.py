"""A Python process that calls functions for its parent, and that can be killed at any moment.

It is a plain subprocess, because `multiprocessing` needs a `__main__` guard in the user's script and
cannot start from the daemon processes of a cluster.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import Any, Self, TypeVar, cast

from ccbm.errors import CcbmError

_T = TypeVar("_T")


class ChildDied(CcbmError):
    """The process ended before it answered."""


class Child:
    """The process, from its parent's side. It ends with `close`, or with the parent however that ends.

    With `quiet`, what it prints is dropped. Otherwise all of it goes to the parent's stderr.
    """

    def __init__(self, quiet: bool = False) -> None:
        paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": paths},
            # Ctrl-C in a terminal must reach the parent alone.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._thread = ThreadPoolExecutor(1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def submit(self, function: Callable[..., _T], *arguments: object) -> Future[_T]:
        """Call a module's function there, after the calls submitted before."""
        return self._thread.submit(lambda: cast(_T, self._call(function, arguments)))

    def close(self) -> None:
        """Kill it, whatever it is doing."""
        self._process.kill()
        self._process.wait()
        self._thread.shutdown(cancel_futures=True)
        for pipe in (self._process.stdin, self._process.stdout):
            assert pipe
            with suppress(OSError):
                pipe.close()

    def _call(self, function: Callable[..., object], arguments: tuple[object, ...]) -> object:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        try:
            pickle.dump(pickle.dumps((function, arguments)), requests)
            requests.flush()
            value, error = pickle.load(replies)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise ChildDied(f"its process ended with code {self._process.wait()}") from None
        if error:
            raise error
        return value


def serve() -> None:
    """The process, from its own side."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # native libraries print, and must not do so among the replies
    calls: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(requests))
        finally:
            os._exit(0)  # the parent is gone

    Thread(target=listen, daemon=True).start()
    while True:
        reply: tuple[Any, CcbmError | None]
        try:
            function, arguments = pickle.loads(calls.get())
            reply = function(*arguments), None
        except CcbmError as error:
            reply = None, error
        except Exception as error:
            reply = None, CcbmError(f"{type(error).__name__}: {error}")
        sys.stdout.flush()
        pickle.dump(reply, replies)
        replies.flush()
