"""Batches that are a fixed share of the corpus, so that steps count epochs."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from spacy.util import minibatch, registry

from ..errors import FstagError

_STREAMED_BATCH = 128


@registry.batchers("spacy_fstag.batch_by_epoch.v1")
def make_batcher(steps: int = 1) -> Callable[[Iterable[Any]], Iterable[list[Any]]]:
    """Cut each epoch into `steps` batches. A streamed corpus comes in batches of 128 docs."""
    if steps < 1:
        raise FstagError(f"steps must be at least 1, not {steps}")
    return partial(_batches, steps=steps)


def _batches(examples: Iterable[Any], steps: int) -> Iterator[list[Any]]:
    if isinstance(examples, list):
        return (examples[step::steps] for step in range(min(steps, len(examples))))
    return minibatch(examples, _STREAMED_BATCH)
