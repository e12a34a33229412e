"""A saved pipeline's tagger, run over streams of batches with no Doc between it and the words."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import spacy

from ... import __version__
from ...formats.corpus.batch import Batch, Record
from ...text.columns import COLUMNS, LABEL_COLUMNS
from ...text.sentence import Multiword, SentenceMark
from ..loading import find_component, load_pipeline
from ..tagger.component import FstTagger
from ..tokenizer.given_tokens import multiwords_among
from .outputs import OUTPUT_FORMATS
from .tokenizer import CutTexts, StreamTokenizer
from .windows import tag_in_windows
from .words import fill_words, labels_of

_MARKS = {True: SentenceMark.START, False: SentenceMark.INSIDE, None: SentenceMark.UNKNOWN}

_Multiwords = list[tuple[Multiword, tuple[str, ...]]]  # as in `CutTexts`


class BatchTagger:
    """For one thread. `skipped` names the pipeline's other components, which are not run."""

    def __init__(self, model: str, component: str | None = None, code: Path | None = None) -> None:
        self._nlp = nlp = load_pipeline(model, code)
        self._pipe = find_component(nlp, FstTagger, model, component)
        self._tagger = self._pipe.tagger
        self.skipped = [name for name, pipe in nlp.pipeline if pipe is not self._pipe]
        self._columns = self._pipe._ready().columns
        # The tag -1, of whitespace, takes the last value.
        self._labels = {
            COLUMNS[column].field: [*values, LABEL_COLUMNS[column]]
            for column, values in self._tagger.tagset.columns.items()
            if column in self._columns
        }
        self._cut = StreamTokenizer.of(nlp, model)

    def fingerprint(self) -> str:
        """Equal for two of these only if they give equal results."""
        digest = hashlib.sha256(self._pipe.to_bytes())
        if hasattr(tokenizer := self._nlp.tokenizer, "to_bytes"):
            digest.update(tokenizer.to_bytes(exclude=["vocab"]))
        config = self._nlp.config
        settings = [config["components"][self._pipe.name], config["nlp"]["tokenizer"]]
        # The language's rules cut the words where a learned tokenizer has seen no spacing.
        settings += [self._nlp.lang, __version__, spacy.about.__version__]
        digest.update(json.dumps(settings, sort_keys=True).encode())
        return digest.hexdigest()

    def __call__(
        self, batches: Iterable[Batch], output_format: str, confidence: bool = False
    ) -> Iterator[bytes]:
        return OUTPUT_FORMATS[output_format].write(self.annotate(batches, confidence))

    def is_known(self, word: str) -> bool:
        return self._tagger.is_known(word)

    def annotate(self, batches: Iterable[Batch], confidence: bool = False) -> Iterator[Batch]:
        return tag_in_windows(batches, self._find_words, partial(self._tag, confidence=confidence))

    def _tag(self, batch: Batch, confidence: bool) -> None:
        marks = batch.marks.copy()
        # So that no document's tags depend on its neighbours in the batch.
        firsts = np.unique(batch.record_starts or batch.sentence_starts())[:-1]
        marks[firsts] = SentenceMark.TEXT_START
        tagging = self._tagger.tag(batch.words, marks, confidence=confidence)
        if tagging.confidence is not None:
            batch.confidence = tagging.confidence.round(3).tolist()
        batch.labels = {
            key: labels_of(values, tagging.tags) for key, values in self._labels.items()
        }
        if tagging.lemmas is not None and "lemma" in self._columns:
            batch.labels["lemmas"] = tagging.lemmas
        batch.marks = np.full(len(marks), SentenceMark.INSIDE, np.int8)
        batch.marks[firsts] = batch.marks[tagging.sentence_starts[:-1]] = SentenceMark.START
        # The search cuts a very long sentence anywhere, but a range must lie in one.
        for start, end, _ in batch.multiwords:
            batch.marks[start + 1 : end] = SentenceMark.INSIDE

    def _find_words(self, batch: Batch) -> None:
        if not batch.records:
            if batch.block is None:
                self._expand_tokens(batch)
            return
        cut = self._cut([record["text"] for record in batch.records if "words" not in record])
        if len(cut.sizes) < len(batch.records):
            cut = _with_given_words(batch.records, cut, self._multiwords_among)
        elif batch.one_sentence_each:
            cut.marks[:] = SentenceMark.INSIDE
        fill_words(batch, cut)

    def _expand_tokens(self, batch: Batch) -> None:
        """Unlike the words of CoNLL-U, those of any other list may be multiword tokens."""
        given_spaces = batch.spaces
        spaces = given_spaces or [True] * len(batch.words)
        multiwords = [
            each
            for start, end in pairwise(batch.sentence_starts())
            for each in self._multiwords_among(batch.words[start:end], spaces[start:end], start)
        ]
        if multiwords:
            fill_words(batch, CutTexts(batch.words, spaces, [len(spaces)], batch.marks, multiwords))
            batch.record_starts = []
            # Spaces that were only assumed are not written out.
            if not given_spaces:
                batch.spaces = given_spaces

    def _multiwords_among(self, tokens: list[str], spaces: list[bool], first: int) -> _Multiwords:
        """The tokens that stand for several words, numbered from `first`."""
        if (tokenizer := self._pipe._multiword_tokenizer) is None:
            return []
        found = multiwords_among(tokens, spaces, tokenizer, self.is_known)
        return [
            (Multiword(first + start, first + end, text), words)
            for (start, end, text), words in found
            if words
        ]


def _with_given_words(
    records: list[Record], cut: CutTexts, find: Callable[[list[str], list[bool], int], _Multiwords]
) -> CutTexts:
    """The tokens of all records: those that they bring, or else the tokenizer's."""
    words: list[str] = []
    spaces: list[bool] = []
    marks: list[int] = []
    sizes: list[int] = []
    places: list[int] = []  # the new place of each token that was cut
    multiwords: _Multiwords = []
    remaining = iter(cut.sizes)
    for record in records:
        if "words" in record:
            size = len(record["words"])
            spaces += (own_spaces := record.get("spaces", [True] * size))
            multiwords += find(record["words"], own_spaces, len(words))
            words += record["words"]
            marks += map(_MARKS.__getitem__, record.get("sent_starts", [None] * size))
        else:
            size = next(remaining)
            span = slice(len(places), len(places) + size)
            places += range(len(words), len(words) + size)
            words += cut.words[span]
            spaces += cut.spaces[span]
            marks += cut.marks[span].tolist()
        sizes.append(size)
    multiwords += [
        (Multiword(places[start], places[end - 1] + 1, text), inner)
        for (start, end, text), inner in cut.multiwords
    ]
    return CutTexts(words, spaces, sizes, np.array(marks, np.int8), sorted(multiwords))
