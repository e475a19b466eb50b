"""Where the work is done: here, in a pool of processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from standby._checks import whole_number
from standby._errors import EstimationError, InputError, warn

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
#: Enough to keep a cluster busy, and few enough to cancel at once.
_TASKS_IN_FLIGHT = 1024
MOST_WORKERS = 1024
_GRACE_SECONDS = 1.0


def checked_executor(executor: Any) -> futures.Executor | None:
    """The executor that an argument stands for."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InputError(
            f"executor is {executor!r}. Give a concurrent.futures executor, such as "
            "ProcessPoolExecutor(4), or a Dask client."
        )
    checked: futures.Executor | None = executor
    return checked


def in_order(
    function: Callable[[_Task], _Result], tasks: Iterable[_Task], executor: futures.Executor | None
) -> Generator[_Result, None, None]:
    """Like `executor.map`, but it submits only so far ahead, and cancels the rest when closed."""
    if executor is None:
        yield from map(function, tasks)
        return
    waiting = deque[futures.Future[_Result]]()
    try:
        for task in tasks:
            waiting.append(executor.submit(function, task))
            if len(waiting) >= _TASKS_IN_FLIGHT:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    except futures.BrokenExecutor:
        # A broken pool is failing its futures, and a cancelled one would stop it cleaning up.
        waiting.clear()
        raise
    finally:
        for future in waiting:
            future.cancel()


@contextmanager
def open_executor(workers: int | None, scheduler: str | None) -> Iterator[futures.Executor | None]:
    """The executor for the flags --workers and --scheduler."""
    if scheduler is not None:
        with _cluster(scheduler) as executor:
            yield executor
    elif workers is None or whole_number("--workers", workers, 1) == 1:
        yield None
    else:
        with _pool(workers) as executor:
            yield executor


@contextmanager
def _pool(workers: int) -> Iterator[futures.Executor]:
    if workers > MOST_WORKERS:
        raise InputError(f"--workers is past the limit of {MOST_WORKERS:,}. Use --scheduler.")
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    pool = futures.ProcessPoolExecutor(workers, context, _end_when_cut, (lifeline,))
    try:
        yield pool
    except futures.BrokenExecutor:
        raise EstimationError(
            "A worker process died, perhaps for lack of memory. Run the command again, with fewer "
            "--workers if it recurs."
        ) from None
    finally:
        # The pool must drop its cancelled tasks before any worker ends, or it fails on them.
        cut = threading.Timer(_GRACE_SECONDS, held.close)
        cut.start()
        pool.shutdown(cancel_futures=True)
        cut.cancel()
        cut.join()
        held.close()
        lifeline.close()


def _end_when_cut(lifeline: Any) -> None:
    """End this worker as soon as its parent is interrupted or killed, and not before."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[futures.Executor | None]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "standby[dask]"') from None
    cure = "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
    if not address.strip():
        raise InputError(f"--scheduler is empty. {cure}")
    try:
        client = Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address!r}: {error}. {cure}") from None
    with client:
        if not client.nthreads():  # type: ignore[no-untyped-call]
            warn(f"The scheduler at {address} has no workers. The work waits until one joins.")
        try:
            yield checked_executor(client)
        except (KilledWorker, futures.CancelledError) as error:
            raise EstimationError(
                f"The cluster lost the work ({type(error).__name__}). Check its scheduler and its "
                "workers' memory, and run the command again."
            ) from None
