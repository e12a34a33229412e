"""Lemmas of tagged words: known ones from the lexicon, learned edits for the rest."""

import random
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..core.validation import Bundle, get_array, get_indices, get_starts, get_strings, require
from ..errors import FstagError
from ..text.normalize import normalize
from ..text.tagset import TagSet
from .kernel import CASINGS, MAX_AFFIX, MAX_MARK_LENGTH, MAX_MARKS, SHAPES, LemmaKernel
from .training import TABLE_WIDTHS, build_tables

_LEARNING_RATES = (0.06, 0.05, 0.04, 0.03, 0.02, 0.01)
_MAX_WEIGHT = 1e4

# A word in its plain form, a tag and a lemma that the user has given.
ListedLemma = tuple[str, int, str]
ListedLemmas = Mapping[str, Sequence[ListedLemma]]  # by word, in small letters


class Lemmatizer:
    """Never changes once built, so threads share it freely."""

    def __init__(
        self, bundle: Bundle, classes: np.ndarray, listed: ListedLemmas | None = None
    ) -> None:
        """`classes` numbers the word class of each tag. Use `train` or `from_bundle`."""
        self._bundle, self._classes, self.listed = bundle, classes, listed or {}
        self._kernel = _checked_kernel(bundle, classes)

    @classmethod
    def train(cls, counts: Mapping[tuple[str, int, str], int], tagset: TagSet) -> "Lemmatizer":
        """Learn from how often each (word, tag id, lemma) was seen; empty lemmas are skipped."""
        classes = _word_classes(tagset)
        bundle, examples = build_tables(counts, classes)
        lemmatizer = cls(bundle, classes)
        shuffle = random.Random(0).shuffle
        for rate in _LEARNING_RATES:
            shuffle(examples.edits)
            shuffle(examples.marks)
            lemmatizer._kernel.learn_edits(examples.edits, bundle["weights"], rate)
            lemmatizer._kernel.learn_marks(examples.marks, bundle["weights"], rate)
        return lemmatizer

    def lemmatize(self, words: Sequence[str], tags: np.ndarray) -> list[str]:
        """A word with a negative tag, or of over 100 characters, is its own lemma."""
        tags = np.ascontiguousarray(tags, np.int32)
        if tags.shape != (len(words),) or (tags.size and tags.max() >= len(self._classes)):
            raise FstagError("lemmatize needs one tag of the model for each word")
        lemmas = self._kernel.lemmatize(words if type(words) is list else list(words), tags)
        for place, word in enumerate(words if self.listed else ()):
            if listed := self.listed.get(normalize(word).lower()):
                lemmas[place] = self._choose(listed, word, int(tags[place])) or lemmas[place]
        return lemmas

    def word_class(self, tag: int) -> int:
        return int(self._classes[tag])

    def with_lemmas(self, entries: Iterable[ListedLemma]) -> "Lemmatizer":
        """In which each word has its given lemma, under any tag of the given tag's word class."""
        listed = dict(self.listed)
        for word, tag, lemma in entries:
            key, own = word.lower(), (word, self.word_class(tag))
            kept = [x for x in listed.get(key, ()) if (x[0], self.word_class(x[1])) != own]
            listed[key] = [*kept, (word, tag, lemma)]
        return Lemmatizer(self._bundle, self._classes, listed)

    def with_tags(self, tagset: TagSet, sources: np.ndarray) -> "Lemmatizer":
        """For a longer tag set; `sources` has, for each tag, the old one that it is treated as."""
        marked = np.pad(self._bundle["marked_classes"], (0, len(sources) - len(self._classes)))
        changed = {"casings": self._bundle["casings"][sources], "marked_classes": marked}
        return Lemmatizer(self._bundle | changed, _word_classes(tagset), self.listed)

    def _choose(self, listed: Sequence[ListedLemma], word: str, tag: int) -> str | None:
        """That of the word as it is written, or else of the word in small letters."""
        fitting = {
            form: lemma
            for form, own, lemma in listed
            if tag >= 0 and self._classes[own] == self._classes[tag]
        }
        return fitting.get(normalize(word)) or fitting.get(normalize(word).lower())

    def listed_entries(self) -> list[ListedLemma]:
        return [entry for entries in self.listed.values() for entry in entries]

    def to_bundle(self) -> Bundle:
        return self._bundle

    @classmethod
    def from_bundle(
        cls, bundle: Bundle, tagset: TagSet, listed: Sequence[Any] = ()
    ) -> "Lemmatizer":
        """`listed` has what `listed_entries` returned."""
        for word, tag, lemma in listed:
            is_text = isinstance(word, str) and isinstance(lemma, str)
            require(is_text and type(tag) is int and 0 <= tag < len(tagset), "a lemma is wrong")
        lemmatizer = cls(bundle, _word_classes(tagset))
        return lemmatizer.with_lemmas(listed) if listed else lemmatizer


def _word_classes(tagset: TagSet) -> np.ndarray:
    ids: dict[str, int] = {}
    names = (tagset.parts(tag)[0] for tag in range(len(tagset.labels)))
    return np.array([ids.setdefault(name, len(ids)) for name in names], np.int32)


def _checked_kernel(bundle: Bundle, classes: np.ndarray) -> LemmaKernel:
    names = ("lemmas", "additions", "marks", "absorbed")
    strings = {name: get_strings(bundle["strings"], name) for name in names}
    additions, marks = strings["additions"], strings["marks"]
    require(additions[:1] == [""] and max(map(len, additions)) <= MAX_AFFIX, "a wrong lemma edit")
    require(len(marks) <= MAX_MARKS, "too many lemma marks")
    require(all(0 < len(mark) <= MAX_MARK_LENGTH for mark in marks), "a wrong lemma mark")
    tags, lemmas = len(classes), len(strings["lemmas"])
    limits = {"words": {0: tags, 1: lemmas}, "lemmas": {1: lemmas}, "edits": {1: len(additions)}}
    tables = {
        name: _checked_table(bundle["tables"][name], width, limits[name])
        for name, width in TABLE_WIDTHS.items()
    }
    sketches = {
        name: get_array(bundle["sketches"], name, np.uint16, None, 2)
        for name in ("endings", "pieces")
    }
    require(all(len(cells).bit_count() == 1 for cells in sketches.values()), "a wrong lemma sketch")
    weights = get_array(bundle, "weights", np.float32)
    require(weights.size > 1 and weights.size.bit_count() == 1, "lemma weights of a wrong size")
    require(np.abs(weights).max() < _MAX_WEIGHT, "lemma weights are out of range")
    casings = get_indices(bundle, "casings", np.uint8, CASINGS, tags, SHAPES)
    marked_classes = get_array(bundle, "marked_classes", np.uint8, tags)
    return LemmaKernel(tables, sketches, strings, classes, casings, marked_classes, weights)


def _checked_table(table: Bundle, width: int, column_limits: Mapping[int, int]) -> Bundle:
    slots = get_array(table, "slots", np.int32, None, 2)
    keys = slots[:-1, 0]
    require(keys.size.bit_count() == 1 and not keys.all(), "a lemma table has no empty slot")
    values = get_indices(table, "values", np.int32, 1 << 31, None, width)
    for column, limit in column_limits.items():
        require((values[:, column] < limit).all(), "a lemma table is out of range")
    get_starts({"slots": slots[:, 1]}, "slots", len(values))
    return {"slots": slots, "values": values}
