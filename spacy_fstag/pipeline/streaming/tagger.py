"""A saved pipeline's tagger, run over streams of batches with no Doc between it and the words."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from itertools import accumulate, compress
from pathlib import Path

import numpy as np

from ... import __version__
from ...formats.corpus.batch import Batch, Record
from ...formats.corpus.sentence import SentenceMark
from ...text.columns import COLUMNS, LABEL_COLUMNS
from ..loading import find_component, load_pipeline
from ..tagger.component import FstTagger
from .outputs import OUTPUT_FORMATS
from .tokenizer import StreamTokenizer

_MARKS = {True: SentenceMark.START, False: SentenceMark.INSIDE, None: SentenceMark.UNKNOWN}


class BatchTagger:
    """For one thread. `skipped` names the pipeline's other components, which are not run."""

    def __init__(self, model: str, component: str | None = None, code: Path | None = None) -> None:
        self._nlp = nlp = load_pipeline(model, code)
        self._pipe = find_component(nlp, FstTagger, model, component)
        self._tagger = self._pipe.tagger
        self.skipped = [name for name, pipe in nlp.pipeline if pipe is not self._pipe]
        # The tag -1, of whitespace, takes the last value.
        self._labels = {
            COLUMNS[column].field: np.array([*values, LABEL_COLUMNS[column]], object)
            for column, values in self._tagger.tagset.columns.items()
        }
        self._cut = StreamTokenizer.of(nlp, model)

    def fingerprint(self) -> str:
        """Equal for two of these only if they give equal results."""
        digest = hashlib.sha256(self._pipe.to_bytes())
        if hasattr(tokenizer := self._nlp.tokenizer, "to_bytes"):
            digest.update(tokenizer.to_bytes(exclude=["vocab"]))
        settings = self._nlp.config["components"][self._pipe.name]
        digest.update(json.dumps([settings, __version__], sort_keys=True).encode())
        return digest.hexdigest()

    def __call__(self, batches: Iterable[Batch], output_format: str) -> Iterator[bytes]:
        return OUTPUT_FORMATS[output_format].write(map(self._annotate, batches))

    def _annotate(self, batch: Batch) -> Batch:
        if batch.records:
            self._find_words(batch)
        marks = batch.marks.copy()
        # So that no document's tags depend on its neighbours in the batch.
        firsts = np.unique(batch.record_starts or batch.sentence_starts())[:-1]
        marks[firsts] = SentenceMark.TEXT_START
        tagging = self._tagger.tag(batch.words, marks)
        batch.labels = {key: values[tagging.tags].tolist() for key, values in self._labels.items()}
        if tagging.lemmas is not None:
            batch.labels["lemmas"] = tagging.lemmas
        batch.marks = np.full(len(marks), SentenceMark.INSIDE, np.int8)
        batch.marks[firsts] = batch.marks[tagging.sentence_starts[:-1]] = SentenceMark.START
        return batch

    def _find_words(self, batch: Batch) -> None:
        texts = [record["text"] for record in batch.records if "words" not in record]
        words, spaces, sizes = self._cut(texts) if texts else ([], [], [])
        if len(texts) < len(batch.records):
            words, spaces, sizes, marks = _with_given_words(batch.records, words, spaces, sizes)
        else:
            mark = SentenceMark.INSIDE if batch.one_sentence_each else SentenceMark.UNKNOWN
            marks = np.full(len(words), mark, np.int8)
        starts = np.array([0, *accumulate(sizes)])
        if gaps := set(filter(str.isspace, set(words))):
            kept = ~np.fromiter(map(gaps.__contains__, words), bool, len(words))
            spaced = np.array(spaces)
            spaced[:-1] |= ~kept[1:] & ~np.isin(np.arange(1, len(words)), starts)
            before = np.concatenate([[0], np.cumsum(kept)])
            # A sentence that starts with whitespace starts at its first word.
            given = before[:-1][marks == SentenceMark.START]
            words, spaces, marks = list(compress(words, kept)), spaced[kept].tolist(), marks[kept]
            marks[given[given < len(words)]] = SentenceMark.START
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
            marks += map(_MARKS.__getitem__, record.get("sent_starts", [None] * size))
        else:
            size = next(remaining)
            words += cut_words[position : position + size]
            spaces += cut_spaces[position : position + size]
            marks += [SentenceMark.UNKNOWN] * size
            position += size
        sizes.append(size)
    return words, spaces, sizes, np.array(marks, np.int8)
