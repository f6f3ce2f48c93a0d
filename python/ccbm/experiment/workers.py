"""Where runs are made: in local processes, or on a Dask cluster. Either gives rows as they finish."""

from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from logging import getLogger
from time import monotonic, sleep
from typing import Any

from ccbm.child import Child
from ccbm.errors import CcbmError, InputError, missing_extra
from ccbm.experiment.row import Row
from ccbm.experiment.task import Task, failed, perform

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.01
_LOOK_SECONDS = 1  # After this long without a result, the workers are counted.
_REMINDER_SECONDS = 60
_QUEUED_PER_THREAD = 4  # on a cluster: enough to keep it busy, and no more projects in memory than that


def run_locally(tasks: Iterator[Task], workers: int) -> Generator[Row, None, None]:
    """A process that dies takes only its own run with it, and is replaced."""
    idle: list[Child] = []
    busy: dict[Future[Row], tuple[Child, Row]] = {}
    try:
        while True:
            for task in islice(tasks, workers - len(busy)):
                child = idle.pop() if idle else Child()
                busy[child.submit(perform, task)] = child, task.row
            if not busy:
                return
            # With a timeout, because an endless wait does not see Ctrl-C on Windows.
            for call in wait(busy, 0.5, FIRST_COMPLETED).done:
                child, row = busy.pop(call)
                if error := call.exception():
                    child.close()
                    yield failed(row, CcbmError(f"the worker was lost: {error}"))
                else:
                    idle.append(child)
                    yield call.result()
    finally:
        for child in (*idle, *(child for child, _ in busy.values())):
            child.close()


def run_on_cluster(tasks: Iterator[Task], scheduler: str) -> Generator[Row, None, None]:
    """Dask gives the runs of a lost worker to another. Workers need ccbm, but not the files."""
    try:
        import distributed
    except ImportError:
        raise missing_extra("experiment", "A cluster") from None
    dask: Any = distributed
    try:
        client = dask.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        cure = 'start one with "dask scheduler", and give the address that it prints'
        raise InputError(f'no Dask scheduler answers at "{scheduler}" ({error}); {cure}') from None
    with client:
        try:
            yield from _feed(client, dask.as_completed(loop=client.loop), tasks)
        except Exception as error:
            if client.status == "running" and not isinstance(error, OSError):
                raise
            raise CcbmError(f'the Dask scheduler at "{scheduler}" was lost; run again to resume') from None


def _feed(client: Any, finished: Any, tasks: Iterator[Task]) -> Iterator[Row]:
    rows: dict[str, Row] = {}
    while True:
        room = _QUEUED_PER_THREAD * max(sum(client.nthreads().values()), 4) - len(rows)
        for task in islice(tasks, max(room, 0)):
            call = client.submit(_perform_sealed, _Sealed(task), pure=False)
            rows[call.key] = task.row
            finished.add(call)
        if not rows:
            return
        _await_a_run(client, finished)
        for call in finished.next_batch():
            row = rows.pop(call.key)
            try:
                row = call.result()
            except Exception as error:
                if call.status != "error":
                    raise ConnectionError from error
                row = failed(row, error)  # it killed its workers, or they could not load it
            yield row


def _await_a_run(client: Any, finished: Any) -> None:
    """Workers may still be in a queue, so a cluster that has none is waited for, but not in silence."""
    next_look = monotonic() + _LOOK_SECONDS
    while not finished.has_ready():
        sleep(_POLL_SECONDS)
        if monotonic() >= next_look:
            is_empty = not client.nthreads()
            if is_empty:
                cure = f"start one with: dask worker {client.scheduler.address}"
                getLogger("ccbm").warning("The cluster has no workers, so the runs are waiting; %s", cure)
            next_look = monotonic() + (_REMINDER_SECONDS if is_empty else _LOOK_SECONDS)


class _Sealed:
    """Keeps Dask from taking a task's tuples and dicts apart in search of its own futures."""

    def __init__(self, task: Task) -> None:
        self.task = task


def _perform_sealed(sealed: _Sealed) -> Row:
    return perform(sealed.task)
