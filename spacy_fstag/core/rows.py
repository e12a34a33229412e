"""Sparse rows of weighted tags: the shape of nearly every table in a model."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .validation import Bundle, get_array, get_indices, get_starts


def starts_of(lengths: Sequence[int] | np.ndarray) -> np.ndarray:
    starts = np.zeros(len(lengths) + 1, np.int32)
    np.cumsum(lengths, out=starts[1:])
    return starts


def gather(starts: np.ndarray, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The starts of the chosen rows laid end to end, and where their items come from."""
    lengths = starts[chosen + 1] - starts[chosen]
    new_starts = starts_of(lengths)
    shifts = np.repeat(starts[chosen] - new_starts[:-1], lengths)
    return new_starts, np.arange(new_starts[-1]) + shifts


@dataclass(frozen=True)
class Rows:
    """Row `i` pairs `tags[starts[i]:starts[i + 1]]` with the same slice of `values`."""

    starts: np.ndarray
    tags: np.ndarray
    values: np.ndarray

    @classmethod
    def summed(
        cls, size: int, rows: ArrayLike, tags: ArrayLike, values: ArrayLike | None = None
    ) -> "Rows":
        """Add up (row, tag, value) triples. Each row comes out in the order of its tags."""
        keys = np.asarray(rows, np.int64) << 16 | np.asarray(tags, np.int64)
        if values is None:
            keys, sums = np.unique(keys, return_counts=True)
        else:
            keys, inverse = np.unique(keys, return_inverse=True)
            sums = np.bincount(inverse, values, len(keys))
        starts = starts_of(np.bincount(keys >> 16, minlength=size))
        return cls(starts, (keys & 0xFFFF).astype(np.int32), sums.astype(np.float32))

    @classmethod
    def empty(cls, size: int, dtype: DTypeLike = np.float32) -> "Rows":
        return cls(np.zeros(size + 1, np.int32), np.zeros(0, np.int32), np.zeros(0, dtype))

    @classmethod
    def of_lists(cls, lists: Sequence[Sequence[int]]) -> "Rows":
        """Each item has the value 1."""
        items = np.fromiter(chain.from_iterable(lists), np.int32)
        return cls(starts_of([len(row) for row in lists]), items, np.ones(len(items), np.float32))

    @classmethod
    def stacked(cls, *parts: "Rows") -> "Rows":
        return cls(
            starts_of(np.concatenate([part.lengths for part in parts])),
            np.concatenate([part.tags for part in parts]),
            np.concatenate([part.values for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def lengths(self) -> np.ndarray:
        return np.diff(self.starts)

    @property
    def owners(self) -> np.ndarray:
        """The row of each item."""
        return np.repeat(np.arange(len(self)), self.lengths)

    def row(self, index: int) -> dict[int, float]:
        span = slice(self.starts[index], self.starts[index + 1])
        return dict(zip(self.tags[span].tolist(), self.values[span].tolist(), strict=True))

    def totals(self) -> np.ndarray:
        return np.bincount(self.owners, self.values, len(self))

    def with_values(self, values: np.ndarray) -> "Rows":
        return Rows(self.starts, self.tags, values)

    def scaled(self, factors: np.ndarray) -> "Rows":
        """Each row times its factor."""
        return self.with_values((self.values * np.repeat(factors, self.lengths)).astype(np.float32))

    def normalized(self) -> "Rows":
        return self.scaled(1 / np.maximum(self.totals(), 1e-30))

    def take(self, chosen: np.ndarray) -> "Rows":
        starts, items = gather(self.starts, chosen)
        return Rows(starts, self.tags[items], self.values[items])

    def where(self, mask: np.ndarray) -> "Rows":
        return Rows(starts_of(mask)[self.starts], self.tags[mask], self.values[mask])

    def plus(self, other: "Rows") -> "Rows":
        both = Rows.stacked(self, other)
        rows = np.concatenate([self.owners, other.owners])
        return Rows.summed(len(self), rows, both.tags, both.values)

    def best(self, limit: ArrayLike, ratio: float = 0.0) -> "Rows":
        """Largest first: at most `limit` positive values a row, none under `ratio` of the top."""
        owners = self.owners
        # The bits of a positive float sort as it does, and one integer sort is the fastest.
        bits = np.maximum(self.values, 0).astype(np.float32).view(np.int32)
        order = np.argsort((owners << 32) - bits, kind="stable")
        ranked = Rows(self.starts, self.tags[order], self.values[order])
        firsts = self.starts[owners]
        limits = np.broadcast_to(limit, len(self))[owners]
        large = (ranked.values > 0) & (ranked.values >= ratio * ranked.values[firsts])
        return ranked.where((np.arange(len(owners)) - firsts < limits) & large)

    def find(self, rows: np.ndarray, tags: np.ndarray) -> np.ndarray:
        """The item of each (row, tag), or -1. The rows must be in the order of their tags."""
        keys = np.append(self.owners << 16 | self.tags, np.iinfo(np.int64).max)
        wanted = np.asarray(rows, np.int64) << 16 | tags
        places = np.searchsorted(keys, wanted)
        return np.where(keys[places] == wanted, places, -1)

    def to_bundle(self) -> Bundle:
        return {"starts": self.starts, "tags": self.tags.astype(np.uint16), "values": self.values}

    @classmethod
    def from_bundle(cls, bundle: Bundle, size: int | None, n_tags: int, dtype: DTypeLike) -> "Rows":
        tags = get_indices(bundle, "tags", np.uint16, n_tags).astype(np.int32)
        starts = get_starts(bundle, "starts", len(tags), size)
        return cls(starts, tags, get_array(bundle, "values", dtype, len(tags)))
