"""Running one function on many shards: in this process, in several, or on a Dask cluster."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import islice
from typing import Annotated, Any, TypeVar

import typer

from ...core.processes import as_finished, process_pool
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


def _in_processes(
    function: Callable[[Item], Result], items: list[Item], jobs: int
) -> Iterator[tuple[Item, Result]]:
    with process_pool(jobs, "spawn") as pool:
        yield from as_finished(pool, function, items, 2 * jobs)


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
