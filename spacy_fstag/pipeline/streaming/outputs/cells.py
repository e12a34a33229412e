"""What the writers of lines share: columns of cells, and the numbering of sentences."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ....text.batch import TokenBatch
from .formats import WriteOptions
from .lines import NEXT_NUMBER, CellTable, LineWriter, SentenceNumberer

# As `LineWriter` takes it.
WrittenColumn = tuple[CellTable | None, np.ndarray]

_PIECE_SIZE = 1 << 18  # bytes, which are still in the processor's cache when they are written


def form_column(
    batch: TokenBatch, forms: np.ndarray, encode: Callable[[str], str]
) -> WrittenColumn:
    """The workspace remembers what `encode` makes of each form, so it must not be made anew."""
    table = batch.workspace.state(encode, partial(CellTable, encode=encode))
    return table, np.ascontiguousarray(forms, np.int32)


def listed_column(cells: list[bytes], places: Sequence[int] | np.ndarray) -> WrittenColumn:
    return CellTable(cells), np.ascontiguousarray(places, np.int32)


def values_of(batch: TokenBatch, name: str) -> np.ndarray:
    """The forms of a column, which are empty if the pipeline lacks it."""
    return batch.columns[name] if name in batch.columns else np.zeros(len(batch), np.int32)


def as_forms(batch: TokenBatch, values: np.ndarray, spell: Callable[[Any], str]) -> np.ndarray:
    distinct, places = np.unique(values, return_inverse=True)
    return batch.forms.add_all(list(map(spell, distinct.tolist())))[places]


def confidence_forms(batch: TokenBatch, prefix: str = "") -> np.ndarray:
    assert batch.confidence is not None
    return as_forms(batch, batch.confidence.round(3), f"{prefix}{{:.3f}}".format)


def writer_of(batch: TokenBatch) -> LineWriter:
    return batch.workspace.state(LineWriter, LineWriter)


def plain_cell(value: str) -> str:
    """No value may break its row or be empty."""
    return value if value.isalnum() else " ".join(value.split()) or "_"


def in_ud_order(features: str) -> str:
    """spaCy sorts NumType before Number; Universal Dependencies ignores case."""
    return "|".join(sorted(features.split("|"), key=str.lower))


def numbered(parts: Iterable[bytes | memoryview], _: WriteOptions) -> Iterator[bytes]:
    """A part is used up before the next is asked for, since that may overwrite it."""
    number = SentenceNumberer()
    for part in parts:
        start = 0
        while start < len(part):
            end = min(start + _PIECE_SIZE, len(part))
            end += part[end - 1] == NEXT_NUMBER[0]
            yield number(part[start:end])
            start = end
