"""A pool of worker processes that never outlive their parent."""

import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from ..errors import FstagError

Item = TypeVar("Item")
Result = TypeVar("Result")

# Forked workers share a loaded model. Elsewhere forking is not safe, and each loads its own.
SHARING_START_METHOD = "fork" if sys.platform == "linux" else "spawn"


def as_finished(
    executor: Executor, function: Callable[[Item], Result], items: Iterable[Item], window: int
) -> Iterator[tuple[Item, Result]]:
    """Each item with its result. At most `window` items are handed out at once."""
    items = iter(items)
    running: dict[Future[Result], Item] = {}
    while True:
        for item in islice(items, window - len(running)):
            running[executor.submit(function, item)] = item
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future.result()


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
