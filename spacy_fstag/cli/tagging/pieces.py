"""Sharing one stream of input among worker processes, with the output of a single process."""

import mmap
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from itertools import chain, count
from typing import TYPE_CHECKING, Any

from ...core.processes import SHARING_START_METHOD, process_pool
from ...errors import FormatError
from ...formats.corpus.input_block import InputBlock

if TYPE_CHECKING:
    from ...pipeline.streaming.runner import FileTagger
    from .job import Job

BlockEncoder = Callable[["FileTagger", Iterable[InputBlock]], Iterator[Any]]

_BLOCKS_PER_WORKER = 2  # in flight
# Output is some fifteen times the size of its text, and a pipe would copy it five times. So a
# forked worker leaves it in shared memory, where each block in flight has a slot of this size.
_SLOT_SIZE = 16 << 20

# What a forked worker inherits.
_tagger: "FileTagger | None" = None
_slots: mmap.mmap | None = None


def in_pieces(
    job: "Job", encode: BlockEncoder, tagger: "FileTagger", blocks: Iterable[InputBlock], jobs: int
) -> Iterator[Any]:
    """As `encode(tagger, blocks)`. A part is valid until the next one is asked for."""
    global _tagger, _slots
    n_slots = _BLOCKS_PER_WORKER * jobs
    _tagger, _slots = tagger, mmap.mmap(-1, n_slots * _SLOT_SIZE)
    shared, blocks, numbers = memoryview(_slots), iter(blocks), count()
    running: deque[Future[Any]] = deque()

    def finished(leaving: int) -> Iterator[Any]:
        while len(running) > leaving or (running and running[0].done()):
            part = running.popleft().result()
            yield shared[part] if isinstance(part, slice) else part

    try:
        with process_pool(jobs, SHARING_START_METHOD) as pool:
            try:
                for block in blocks:
                    if block.is_unfinished:
                        # The pieces of one text depend on each other, so they are tagged here.
                        yield from finished(0)
                        yield from encode(tagger, _rest_of_text(block, blocks))
                        continue
                    yield from finished(n_slots - 1)
                    running.append(
                        pool.submit(_encode, job, encode, block, next(numbers) % n_slots)
                    )
            except FormatError:
                # As with one process, all that comes before a bad line is written.
                yield from finished(0)
                raise
            yield from finished(0)
    finally:
        _tagger = _slots = None


def _rest_of_text(first: InputBlock, blocks: Iterator[InputBlock]) -> Iterator[InputBlock]:
    for block in chain([first], blocks):
        yield block
        if not block.is_unfinished:
            return


def _encode(job: "Job", encode: BlockEncoder, block: InputBlock, slot: int) -> Any:
    """In a worker: the block's part of the output, or its place in shared memory."""
    global _tagger
    _tagger = _tagger or job.load()
    [part] = encode(_tagger, [block])
    if not isinstance(part, bytes | memoryview):
        return part
    if _slots is None or len(part) > _SLOT_SIZE:
        return bytes(part)
    place = slice(slot * _SLOT_SIZE, slot * _SLOT_SIZE + len(part))
    _slots[place] = part
    return place
