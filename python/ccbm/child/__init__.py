"""A Python process that calls functions for its parent, and that can be killed at any moment.

It is a plain subprocess. `multiprocessing` needs a `__main__` guard in the user's script, and neither it nor
loky can start from a daemon process, such as a worker of a user's `Pool` or of a Dask cluster.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Self, TypeVar, cast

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
            [sys.executable, "-P", os.path.join(os.path.dirname(__file__), "serve.py")],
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
            raise CcbmError(error) if isinstance(error, str) else error
        return value


def call_apart(function: Callable[..., _T], *arguments: object, seconds: float) -> _T:
    """Call a function in a quiet process of its own, which loads only the function's file and so starts fast.

    That file must import nothing of ccbm. Raises `TimeoutError`, `ChildDied`, or `CcbmError` with the type
    and the text of an error that the function raised.
    """
    with Child(quiet=True) as child:
        by_path = function.__code__.co_filename, function.__name__
        return child.submit(cast(Callable[..., _T], by_path), *arguments).result(seconds)
