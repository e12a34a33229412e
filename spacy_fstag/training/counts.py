"""A tagged corpus as arrays of numbers: what every part of a model is estimated from."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ..core.rows import starts_of
from ..core.validation import (
    Bundle,
    get_array,
    get_indices,
    get_starts,
    get_strings,
    pack_strings,
    require,
)
from ..formats.bundle import read_bundle, reading, write_bundle
from ..formats.text import StrPath
from ..search.lattice import MAX_SENTENCE_LENGTH
from ..text.columns import COLUMNS
from ..text.normalize import normalize
from ..text.punctuation import with_punctuation
from ..text.sentence import Sentence

SUFFIX = ".counts"
_KIND = "counts"
_FIELDS = {"word": "words"} | {name: column.field for name, column in COLUMNS.items()}


class Numbering(dict[str, int]):
    """Numbers its keys in the order of their first use."""

    def __missing__(self, key: str) -> int:
        number = self[key] = len(self)
        return number


@dataclass(frozen=True)
class StringColumn:
    strings: list[str]  # in the order of their first use
    ids: np.ndarray  # by token

    @classmethod
    def of(cls, values: Iterable[str]) -> "StringColumn":
        numbers = Numbering()
        ids = np.fromiter(map(numbers.__getitem__, values), np.int32)
        return cls(list(numbers), ids)

    def values(self) -> list[str]:
        return list(map(self.strings.__getitem__, self.ids.tolist()))

    def mapped(self, function: Callable[[str], str]) -> "StringColumn":
        """With each string replaced; those that become equal share an id."""
        new = StringColumn.of(map(function, self.strings))
        return StringColumn(new.strings, new.ids[self.ids])

    def where(self, test: Callable[[str], bool]) -> np.ndarray:
        """By token, whether its string passes the test."""
        return np.array(list(map(test, self.strings)), bool)[self.ids]


@dataclass(frozen=True)
class Counts:
    """The order of the sentences is kept, because training holds out runs of them.

    Merging the counts of shards, in order, therefore gives exactly the counts of one pass.
    """

    columns: dict[str, StringColumn]  # "word", in its plain form, and those of COLUMNS
    sentence_starts: np.ndarray

    @classmethod
    def from_sentences(cls, sentences: Iterable[Sentence]) -> "Counts":
        """Whitespace is left out, and a sentence that is too long for the search is cut."""
        columns = [(name, Numbering(), array("i")) for name in _FIELDS]
        lengths: list[int] = []
        for sentence in sentences:
            spaced = any(map(str.isspace, sentence.words))
            for name, numbers, ids in columns:
                values = getattr(sentence, _FIELDS[name])
                if spaced:
                    pairs = zip(sentence.words, values, strict=True)
                    values = [value for word, value in pairs if not word.isspace()]
                ids.extend(map(numbers.__getitem__, values))
            whole, rest = divmod(len(values), MAX_SENTENCE_LENGTH)
            lengths += [MAX_SENTENCE_LENGTH] * whole + [rest] * (rest > 0)
        found = {name: StringColumn(list(n), np.array(ids, np.int32)) for name, n, ids in columns}
        return cls(found | {"word": found["word"].mapped(normalize)}, starts_of(lengths))

    @classmethod
    def merged(cls, parts: Sequence["Counts"]) -> "Counts":
        columns = {}
        for name in _FIELDS:
            numbers = Numbering()
            shards = [part.columns[name] for part in parts]
            ids = [np.array([numbers[s] for s in x.strings], np.int32)[x.ids] for x in shards]
            columns[name] = StringColumn(list(numbers), np.concatenate(ids))
        lengths = np.concatenate([np.diff(part.sentence_starts) for part in parts])
        return cls(columns, starts_of(lengths))

    def sentences(self) -> Iterator[Sentence]:
        values = [self.columns[name].values() for name in _FIELDS]
        for start, end in pairwise(self.sentence_starts.tolist()):
            columns: list[Any] = [each[start:end] for each in values]
            yield Sentence(*columns, [True] * (end - start))  # type: ignore[call-arg]

    def with_punctuation(self) -> "Counts":
        return Counts.from_sentences(map(with_punctuation, self.sentences()))

    def __len__(self) -> int:
        """The number of tokens."""
        return int(self.sentence_starts[-1])

    @property
    def words(self) -> StringColumn:
        return self.columns["word"]

    @property
    def n_sentences(self) -> int:
        return len(self.sentence_starts) - 1

    def to_disk(self, path: StrPath) -> None:
        bundle: Bundle = {"sentence_starts": self.sentence_starts}
        for name, column in self.columns.items():
            bundle[_FIELDS[name]] = {"strings": pack_strings(column.strings), "ids": column.ids}
        write_bundle(path, _KIND, bundle)

    @classmethod
    def from_disk(cls, path: StrPath) -> "Counts":
        bundle = read_bundle(path, _KIND)
        with reading(path):
            size = len(get_array(bundle["words"], "ids", np.int32))
            starts = get_starts(bundle, "sentence_starts", size)
            lengths = np.diff(starts)
            require(((lengths > 0) & (lengths <= MAX_SENTENCE_LENGTH)).all(), "a sentence is wrong")
            columns = {}
            for name, key in _FIELDS.items():
                strings = get_strings(bundle[key], "strings")
                ids = get_indices(bundle[key], "ids", np.int32, len(strings), size)
                require(
                    len(set(strings)) == len(strings) == len(np.unique(ids)), f"{key} are wrong"
                )
                columns[name] = StringColumn(strings, ids)
            return cls(columns, starts)
