"""The script that a `Child` runs: calls come on stdin, and replies go to stdout.

It imports nothing of ccbm, so that it starts fast.
"""

import os
import pickle
import sys
from importlib.machinery import SourceFileLoader
from queue import SimpleQueue
from threading import Thread
from types import ModuleType
from typing import Any


def serve() -> None:
    """Answer each call with its value and its error. An error that is not ccbm's own goes as text."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # Native libraries print, and must not do so among the replies.
    calls: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(requests))
        finally:
            os._exit(0)  # The parent is gone.

    Thread(target=listen, daemon=True).start()
    while True:
        reply: tuple[Any, BaseException | str | None]
        try:
            function, arguments = pickle.loads(calls.get())
            reply = (function if callable(function) else _loaded(*function))(*arguments), None
        except BaseException as error:  # A panic in a Rust library is no `Exception`.
            is_own = type(error).__module__.partition(".")[0] == "ccbm"
            reply = None, error if is_own else f"{type(error).__name__}: {error}"
        sys.stdout.flush()
        pickle.dump(reply, replies)
        replies.flush()


def _loaded(path: str, name: str) -> Any:
    """A function of a file, without the package that the file is in."""
    module = ModuleType("apart")
    SourceFileLoader("apart", path).exec_module(module)
    return getattr(module, name)


if __name__ == "__main__":
    serve()
