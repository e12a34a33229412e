"""A tagged corpus as arrays of numbers: what every part of a model is estimated from."""

from array import array
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..formats.bundle import (
    Bundle,
    get_indices,
    get_starts,
    get_strings,
    pack_strings,
    read_bundle,
    reading,
    require,
    write_bundle,
)
from ..formats.sentence import Sentence
from ..formats.text import StrPath
from ..lexicon.normalize import normalize
from ..rows import starts_of
from ..search.lattice import MAX_SENTENCE_LENGTH

SUFFIX = ".counts"
_KIND = "counts"
_COLUMNS = ("words", "tags", "pos", "morphs", "lemmas")


class Numbering(dict[Any, int]):
    """Numbers its keys in the order of their first use."""

    def __missing__(self, key: Hashable) -> int:
        number = self[key] = len(self)
        return number


@dataclass(frozen=True)
class Column:
    strings: list[str]  # in the order of their first use
    ids: np.ndarray  # by token

    def mapped(self, strings: Iterable[str], numbers: Numbering) -> np.ndarray:
        """The ids that the tokens have once the strings are replaced and numbered anew."""
        return np.array([numbers[string] for string in strings], np.int32)[self.ids]


@dataclass(frozen=True)
class Counts:
    """The order of the sentences is kept, because training holds out runs of them.

    Merging the counts of shards, in order, therefore gives exactly the counts of one pass.
    """

    words: Column  # in their plain form
    tags: Column
    pos: Column
    morphs: Column
    lemmas: Column
    sentence_starts: np.ndarray

    @classmethod
    def from_sentences(cls, sentences: Iterable[Sentence]) -> "Counts":
        """Whitespace is left out, and a sentence that is too long for the search is cut."""
        columns = [(name, Numbering(), array("i")) for name in _COLUMNS]
        lengths: list[int] = []
        for sentence in sentences:
            spaced = any(map(str.isspace, sentence.words))
            for name, numbers, ids in columns:
                values = getattr(sentence, name)
                if spaced:
                    pairs = zip(sentence.words, values, strict=True)
                    values = [value for word, value in pairs if not word.isspace()]
                ids.extend(map(numbers.__getitem__, values))
            whole, rest = divmod(len(values), MAX_SENTENCE_LENGTH)
            lengths += [MAX_SENTENCE_LENGTH] * whole + [rest] * (rest > 0)
        words, *others = (
            Column(list(numbers), np.array(ids, np.int32)) for _, numbers, ids in columns
        )
        plain = Numbering()
        word_ids = words.mapped(map(normalize, words.strings), plain)
        tags, pos, morphs, lemmas = others
        return cls(Column(list(plain), word_ids), tags, pos, morphs, lemmas, starts_of(lengths))

    @classmethod
    def merged(cls, parts: Sequence["Counts"]) -> "Counts":
        if not parts:
            return cls.from_sentences([])
        columns = {}
        for name in _COLUMNS:
            numbers = Numbering()
            shards = [getattr(part, name) for part in parts]
            ids = np.concatenate([shard.mapped(shard.strings, numbers) for shard in shards])
            columns[name] = Column(list(numbers), ids)
        lengths = np.concatenate([np.diff(part.sentence_starts) for part in parts])
        return cls(**columns, sentence_starts=starts_of(lengths))

    def __len__(self) -> int:
        """The number of tokens."""
        return int(self.sentence_starts[-1])

    @property
    def n_sentences(self) -> int:
        return len(self.sentence_starts) - 1

    def to_disk(self, path: StrPath) -> None:
        bundle: Bundle = {"sentence_starts": self.sentence_starts}
        for name in _COLUMNS:
            column = getattr(self, name)
            bundle[name] = {"strings": pack_strings(column.strings), "ids": column.ids}
        write_bundle(path, _KIND, bundle)

    @classmethod
    def from_disk(cls, path: StrPath) -> "Counts":
        bundle = read_bundle(path, _KIND)
        with reading(path):
            size = len(bundle["words"]["ids"])
            starts = get_starts(bundle, "sentence_starts", size)
            lengths = np.diff(starts)
            require(((lengths > 0) & (lengths <= MAX_SENTENCE_LENGTH)).all(), "a sentence is wrong")
            columns = {}
            for name in _COLUMNS:
                strings = get_strings(bundle[name], "strings")
                ids = get_indices(bundle[name], "ids", np.int32, len(strings), size)
                require(
                    len(set(strings)) == len(strings) == len(np.unique(ids)), f"{name} are wrong"
                )
                columns[name] = Column(strings, ids)
            return cls(**columns, sentence_starts=starts)
