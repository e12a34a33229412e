"""Running one function on many shards: in this process, in several, or on a Dask cluster."""

import logging
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Annotated, Any, TypeVar

import typer

from ...errors import FstagError

Item = TypeVar("Item")
Result = TypeVar("Result")

Jobs = Annotated[int, typer.Option("--jobs", "-j", min=1, help="Worker processes.")]
Dask = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        help="Run on this Dask scheduler; 'local' starts one with --jobs workers.",
    ),
]

_DASK_TASKS_IN_FLIGHT = 1024


def run_all(
    function: Callable[[Item], Result], items: list[Item], jobs: int, dask: str | None
) -> Iterator[tuple[Item, Result]]:
    """Yield each item with its result as it is finished. `function` may be run twice on one."""
    if not items:
        return
    if dask is not None:
        yield from _on_dask(function, items, jobs, dask)
    elif jobs > 1 and len(items) > 1:
        yield from _in_processes(function, items, min(jobs, len(items)))
    else:
        yield from zip(items, map(function, items), strict=True)


def _as_finished(
    executor: Executor, function: Callable[[Item], Result], items: Iterable[Item], window: int
) -> Iterator[tuple[Item, Result]]:
    items = iter(items)
    running: dict[Future[Result], Item] = {}
    while True:
        for item in islice(items, window - len(running)):
            running[executor.submit(function, item)] = item
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future.result()


def _in_processes(
    function: Callable[[Item], Result], items: list[Item], jobs: int
) -> Iterator[tuple[Item, Result]]:
    with process_pool(jobs, "spawn") as pool:
        yield from _as_finished(pool, function, items, 2 * jobs)


@contextmanager
def process_pool(jobs: int, start_method: str) -> Iterator[Executor]:
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import Pipe, get_context

    # Workers end when this pipe closes: after an error, and even if this process is killed.
    lifeline, held = Pipe(duplex=False)
    ends = lifeline, held if start_method == "fork" else None
    pool = ProcessPoolExecutor(jobs, get_context(start_method), _end_with, ends)
    try:
        yield pool
        pool.shutdown()
    except BrokenExecutor:
        raise FstagError("a worker process died; run the command again") from None
    finally:
        held.close()
        pool.shutdown(cancel_futures=True)


def _end_with(lifeline: Any, inherited: Any) -> None:
    import signal

    def watch() -> None:
        try:
            lifeline.poll(None)
        finally:
            os._exit(1)

    if inherited is not None:
        inherited.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _on_dask(
    function: Callable[[Item], Result], items: list[Item], jobs: int, address: str
) -> Iterator[tuple[Item, Result]]:
    try:
        from distributed import Client, KilledWorker, LocalCluster
    except ImportError:
        raise FstagError('--dask needs Dask: pip install "dask[distributed]"') from None
    from concurrent.futures import CancelledError

    with ExitStack() as stack:
        cluster: Any = address
        if address == "local":
            cluster = LocalCluster(
                n_workers=jobs,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.ERROR,
            )
            stack.enter_context(cluster)
        try:
            client = stack.enter_context(Client(cluster, set_as_default=False))
        except (OSError, ValueError) as error:
            raise FstagError(f"no Dask scheduler answers at {address} ({error})") from None
        # Dask's own futures, since those of its executor never end if the scheduler is lost.
        try:
            yield from _as_finished_on_dask(client, function, items)
        except KilledWorker as error:
            raise FstagError(f"one file killed several Dask workers in turn ({error})") from None
        except (CancelledError, OSError) as error:
            cause = f"the Dask cluster was lost ({error!r}); run the command again"
            raise FstagError(cause) from None


def _as_finished_on_dask(
    client: Any, function: Callable[[Item], Result], items: Iterable[Item]
) -> Iterator[tuple[Item, Result]]:
    from distributed import as_completed

    items = iter(items)
    running: dict[Any, Item] = {}
    finished = as_completed(loop=client.loop)
    while True:
        for item in islice(items, _DASK_TASKS_IN_FLIGHT - len(running)):
            future = client.submit(function, item, pure=False)
            running[future] = item
            finished.add(future)
        if not running:
            return
        future = next(finished)
        yield running.pop(future), future.result()
