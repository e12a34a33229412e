"""A saved pipeline's tagger, run over streams of batches with no Doc between it and the words."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from importlib.metadata import version
from itertools import accumulate, compress
from pathlib import Path

import numpy as np
import spacy

from ..formats.batch import WHITESPACE_LABELS, Batch, Record
from ..formats.outputs import TEXT_WRITERS
from .docbin import to_docbin
from .loading import find_tagger, load_pipeline
from .word_cutter import WordCutter

_LABELS = {"tag": "tags", "pos": "pos", "morph": "morphs"}
_STARTS_TEXT = 2


class BatchTagger:
    """For one thread. `skipped` names the pipeline's other components, which are not run."""

    def __init__(self, model: str, component: str | None = None, code: Path | None = None) -> None:
        self._nlp = nlp = load_pipeline(model, code)
        self._pipe = find_tagger(nlp, model, component)
        self._tagger = self._pipe.tagger
        self.skipped = [name for name, pipe in nlp.pipeline if pipe is not self._pipe]
        # The tag -1, of whitespace, takes the last value.
        self._labels = {
            _LABELS[column]: np.array([*values, WHITESPACE_LABELS[_LABELS[column]]], object)
            for column, values in self._tagger.tagset.columns.items()
        }
        parts = [*nlp.component_names, "vocab"]
        self._cut = WordCutter(nlp.tokenizer, lambda: spacy.load(model, exclude=parts).tokenizer)

    def fingerprint(self) -> str:
        """Equal for two of these only if they give equal results."""
        digest = hashlib.sha256(self._pipe.to_bytes())
        if hasattr(tokenizer := self._nlp.tokenizer, "to_bytes"):
            digest.update(tokenizer.to_bytes(exclude=["vocab"]))
        settings = self._nlp.config["components"][self._pipe.name]
        digest.update(json.dumps([settings, version("spacy-fstag")], sort_keys=True).encode())
        return digest.hexdigest()

    def __call__(self, batches: Iterable[Batch], output_format: str) -> Iterator[bytes]:
        write = to_docbin if output_format == "spacy" else TEXT_WRITERS[output_format]
        return write(map(self._annotate, batches))

    def _annotate(self, batch: Batch) -> Batch:
        if batch.records:
            self._find_words(batch)
        marks = batch.marks.copy()
        # So that no document's tags depend on its neighbours in the batch.
        firsts = np.unique(batch.record_starts or batch.sentence_starts())[:-1]
        marks[firsts] = _STARTS_TEXT
        tagging = self._tagger.tag(batch.words, marks)
        batch.labels = {key: values[tagging.tags].tolist() for key, values in self._labels.items()}
        if tagging.lemmas is not None:
            batch.labels["lemmas"] = tagging.lemmas
        batch.marks = np.full(len(marks), -1, np.int8)
        batch.marks[firsts] = batch.marks[tagging.sentence_starts[:-1]] = 1
        return batch

    def _find_words(self, batch: Batch) -> None:
        texts = [record["text"] for record in batch.records if "words" not in record]
        words, spaces, sizes = self._cut(texts) if texts else ([], [], [])
        if len(texts) < len(batch.records):
            words, spaces, sizes, marks = _with_given_words(batch.records, words, spaces, sizes)
        else:
            marks = np.full(len(words), -batch.one_sentence_each, np.int8)
        starts = np.array([0, *accumulate(sizes)])
        if gaps := set(filter(str.isspace, set(words))):
            kept = ~np.fromiter(map(gaps.__contains__, words), bool, len(words))
            spaced = np.array(spaces)
            spaced[:-1] |= ~kept[1:] & ~np.isin(np.arange(1, len(words)), starts)
            before = np.concatenate([[0], np.cumsum(kept)])
            # A sentence that starts with whitespace starts at its first word.
            given = before[:-1][marks == 1]
            words, spaces, marks = list(compress(words, kept)), spaced[kept].tolist(), marks[kept]
            marks[given[given < len(words)]] = 1
            starts = before[starts]
        batch.words, batch.spaces, batch.marks = words, spaces, marks
        batch.record_starts = starts.tolist()


def _with_given_words(
    records: list[Record], cut_words: list[str], cut_spaces: list[bool], cut_sizes: list[int]
) -> tuple[list[str], list[bool], list[int], np.ndarray]:
    """The tokens of all records: those that they bring, or else the tokenizer's."""
    words: list[str] = []
    spaces: list[bool] = []
    marks: list[int] = []
    sizes = []
    remaining, position = iter(cut_sizes), 0
    for record in records:
        if "words" in record:
            size = len(record["words"])
            words += record["words"]
            spaces += record.get("spaces", [True] * size)
            marks += [1 if starts else -1 for starts in record.get("sent_starts", ())] or [0] * size
        else:
            size = next(remaining)
            words += cut_words[position : position + size]
            spaces += cut_spaces[position : position + size]
            marks += [0] * size
            position += size
        sizes.append(size)
    return words, spaces, sizes, np.array(marks, np.int8)
