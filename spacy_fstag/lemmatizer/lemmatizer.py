"""Lemmas of tagged words: known ones from the lexicon, learned edits for the rest."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from ..core.rows import starts_of
from ..core.validation import (
    Bundle,
    get_array,
    get_indices,
    get_list,
    get_starts,
    get_strings,
    get_value,
    pack_strings,
    require,
)
from ..errors import FstagError
from ..text.features import CaseContext
from ..text.normalize import normalize
from ..text.tagset import TagSet
from ..text.workspace import ThreadWorkspaces, Workspace
from .cache import LemmaCache
from .conventions import Conventions
from .evidence import LemmaEvidence
from .kernel import (
    MAX_AFFIX,
    MAX_MARK_LENGTH,
    MAX_MARKS,
    MAX_PARTS,
    SHAPES,
    CaseFolding,
    LemmaCasing,
    LemmaKernel,
)
from .training import FEATURE_GROUPS, TABLE_WIDTHS, Sighting, build_tables

_EPOCHS, _LEARNING_RATE = 5, 0.07
_MAX_WEIGHT = 1e4

# A word in its plain form, a tag and a lemma that the user has given.
ListedLemma = tuple[str, int, str]
ListedLemmas = Mapping[str, Sequence[ListedLemma]]  # by word, in small letters


class Lemmatizer:
    """Never changes once built, so threads share it freely."""

    def __init__(
        self,
        bundle: Bundle,
        tagset: TagSet,
        evidence: LemmaEvidence | None = None,
        listed: ListedLemmas | None = None,
    ) -> None:
        """Use `train` or `from_bundle`."""
        self._bundle, self._tagset, self._evidence = bundle, tagset, evidence
        self._classes, self.listed = _word_classes(tagset), listed or {}
        self._kernel = _checked_kernel(bundle, tagset, self._classes, evidence)
        self._workspaces = ThreadWorkspaces()

    @classmethod
    def train(
        cls,
        counts: Mapping[tuple[str, int, str], int],
        tagset: TagSet,
        sightings: Iterable[Sighting] | None = None,
        evidence: LemmaEvidence | None = None,
    ) -> "Lemmatizer":
        """Learn from how often each (word, tag id, lemma) was seen; empty lemmas are skipped.

        New words' lemmas are learned from `sightings`, or else from each word under its own tag.
        """
        if sightings is None:
            start = CaseContext.SENTENCE_START
            sightings = [(word, tag, start, tag, lemma) for word, tag, lemma in counts]
        bundle, examples, marked = build_tables(counts, _word_classes(tagset), sightings)
        kernel = cls(bundle, tagset, evidence)._kernel
        weights = kernel.learn(examples, marked, _EPOCHS, _LEARNING_RATE)
        return cls(bundle | {"weights": weights}, tagset, evidence)

    def lemmatize(
        self, words: Sequence[str], tags: np.ndarray, contexts: np.ndarray | None = None
    ) -> list[str]:
        """A word with a negative tag, or of over 100 characters, is its own lemma.

        `contexts` has a CaseContext for each word; without them, any might start a sentence.
        """
        tags = np.ascontiguousarray(tags, np.int32)
        if contexts is None:
            contexts = np.full(len(words), CaseContext.SENTENCE_START, np.uint8)
        fits = tags.shape == contexts.shape == (len(words),)
        if not fits or (tags.size and tags.max() >= len(self._classes)):
            raise FstagError("lemmatize needs one tag of the model for each word")
        forms = (workspace := self._workspaces.current()).forms
        return forms.strings(self.lemma_forms(workspace, forms.add_all(words), tags, contexts))

    def lemma_forms(
        self,
        workspace: Workspace,
        words: np.ndarray,
        tags: np.ndarray,
        contexts: np.ndarray,
        respell: Callable[[str], str] | None = None,
    ) -> np.ndarray:
        """As `lemmatize`, from forms to forms. The caller ensures that the tags are the model's."""
        find = partial(self._find, respell)
        return workspace.state(respell or self, LemmaCache).lemmas(words, tags, contexts, find)

    def _find(
        self,
        respell: Callable[[str], str] | None,
        words: list[str],
        tags: np.ndarray,
        contexts: np.ndarray,
    ) -> list[str]:
        spellings = words if respell is None else list(map(respell, words))
        lemmas = self._kernel.lemmatize(spellings, tags, contexts)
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
        return Lemmatizer(self._bundle, self._tagset, self._evidence, listed)

    def of_lemmas(self, kept: Container[str]) -> "Lemmatizer":
        """Which has forgotten the other lemmas and their forms, but not what they have taught."""
        lemmas = get_strings(self._bundle["strings"], "lemmas")
        is_kept = np.array([lemma in kept for lemma in lemmas], bool)
        numbers, tables = starts_of(is_kept), dict(self._bundle["tables"])
        for name in "words", "lemmas", "stems":
            slots, values = tables[name]["slots"].copy(), tables[name]["values"].copy()
            stays = is_kept[values[:, 1]]
            slots[:, 1], values[:, 1] = starts_of(stays)[slots[:, 1]], numbers[values[:, 1]]
            tables[name] = {"slots": slots, "values": values[stays]}
        strings = self._bundle["strings"] | {"lemmas": pack_strings([*compress(lemmas, is_kept)])}
        bundle = self._bundle | {"tables": tables, "strings": strings}
        return Lemmatizer(bundle, self._tagset, self._evidence, self.listed)

    def with_tags(self, tagset: TagSet, sources: np.ndarray) -> "Lemmatizer":
        """For a longer tag set; `sources` has, for each tag, the old one that it is treated as."""
        added = 0, len(sources) - len(self._classes)
        changed = {x: np.pad(self._bundle[x], added) for x in ("marked_classes", "cased_classes")}
        if self._bundle["casings"] is not None:
            changed["casings"] = self._bundle["casings"][sources]
        return Lemmatizer(self._bundle | changed, tagset, self._evidence, self.listed)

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
        cls,
        bundle: Bundle,
        tagset: TagSet,
        listed: Sequence[Any] = (),
        evidence: LemmaEvidence | None = None,
    ) -> "Lemmatizer":
        """`listed` has what `listed_entries` returned."""
        for word, tag, lemma in listed:
            is_text = isinstance(word, str) and isinstance(lemma, str)
            require(is_text and type(tag) is int and 0 <= tag < len(tagset), "a lemma is wrong")
        lemmatizer = cls(bundle, tagset, evidence)
        return lemmatizer.with_lemmas(listed) if listed else lemmatizer


def _word_classes(tagset: TagSet) -> np.ndarray:
    ids: dict[str, int] = {}
    names = (tagset.parts(tag)[0] for tag in range(len(tagset.labels)))
    return np.array([ids.setdefault(name, len(ids)) for name in names], np.int32)


def _parts(tagset: TagSet) -> np.ndarray:
    """By tag: the numbers of its parts after the word class, padded with -1."""
    ids: dict[str, int] = {}
    parts = np.full((len(tagset), MAX_PARTS), -1, np.int32)
    for tag, row in enumerate(parts):
        own = [ids.setdefault(part, len(ids)) for part in tagset.parts(tag)[1 : 1 + MAX_PARTS]]
        row[: len(own)] = own
    return parts


def _checked_kernel(
    bundle: Bundle, tagset: TagSet, classes: np.ndarray, evidence: LemmaEvidence | None
) -> LemmaKernel:
    names = ("lemmas", "additions", "marks", "absorbed")
    strings = {name: get_strings(get_value(bundle, "strings", dict), name) for name in names}
    additions, marks = strings["additions"], strings["marks"]
    require(additions[:1] == [""] and max(map(len, additions)) <= MAX_AFFIX, "a wrong lemma edit")
    require(len(marks) <= MAX_MARKS, "too many lemma marks")
    require(all(0 < len(mark) <= MAX_MARK_LENGTH for mark in marks), "a wrong lemma mark")
    tags, lemmas = len(classes), len(strings["lemmas"])
    limits = {"words": {0: tags, 1: lemmas}, "edits": {1: len(additions)}}
    limits |= {"lemmas": {1: lemmas}, "stems": {1: lemmas}}
    for name, column_limits in limits.items():
        _check_table(get_value(bundle["tables"], name, dict), TABLE_WIDTHS[name], column_limits)
    for name in "endings", "pieces":
        cells = get_array(bundle["sketches"], name, np.uint16, None, 2)
        require(len(cells).bit_count() == 1, "a wrong lemma sketch")
    weights = get_value(bundle, "weights", np.ndarray)
    require(weights.ndim == 1 and weights.dtype.char in "ef", "weights has a wrong type or shape")
    require(weights.size > 1 and weights.size.bit_count() == 1, "lemma weights of a wrong size")
    require(np.abs(weights).max() < _MAX_WEIGHT, "lemma weights are out of range")
    get_array(bundle, "marked_classes", np.uint8, tags)
    get_array(bundle, "cased_classes", np.uint8, tags)
    if bundle["casings"] is not None:
        get_indices(bundle, "casings", np.uint8, LemmaCasing.AS_LISTED, tags, SHAPES)
    get_value(bundle, "irregular_pairs", list | None)
    get_value(bundle, "closed_classes", list)
    folding = get_value(bundle, "folding", int)
    require(folding in list(CaseFolding), "the lemmatizer's folding is wrong")
    features, conventions = get_list(bundle, "features", str), bundle["conventions"]
    if unknown := sorted(set(features).difference(FEATURE_GROUPS)):
        raise FstagError(f"this release lacks the lemma features {unknown[0]!r:.40}. Upgrade it")
    return LemmaKernel(
        bundle,
        strings,
        classes,
        _parts(tagset) if "tag_parts" in features else None,
        None if conventions is None else Conventions.from_bundle(conventions),
        evidence if evidence and "evidence" in features else None,
    )


def _check_table(table: Bundle, width: int, column_limits: Mapping[int, int]) -> None:
    slots = get_array(table, "slots", np.int32, None, 2)
    keys = slots[:-1, 0]
    require(keys.size.bit_count() == 1 and not keys.all(), "a lemma table has no empty slot")
    values = get_indices(table, "values", np.int32, 1 << 31, None, width)
    for column, limit in column_limits.items():
        require((values[:, column] < limit).all(), "a lemma table is out of range")
    get_starts({"slots": slots[:, 1]}, "slots", len(values))
