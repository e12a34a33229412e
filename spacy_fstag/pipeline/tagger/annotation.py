"""From Docs to a tagger, and from its tags back onto them."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
from spacy import attrs
from spacy.parts_of_speech import IDS as UPOS
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ...core.maps import Memo
from ...core.rows import starts_of
from ...errors import FstagError
from ...search.paths import MAX_N_BEST
from ...tagging.decoder import rows_of
from ...tagging.tagger import Tagger, Tagging
from ...text.columns import COLUMNS, LABEL_COLUMNS
from ...text.sentence import SentenceMark, sentence_marks
from ..doc.arrays import from_array, to_array
from ..doc.multiword import multiwords_of
from .extensions import write_confidence, write_n_best
from .lemmas import LemmaIds
from .words import WordRows, of_first_words

_SENT_START = [int(attrs.SENT_START)]
_IDLE = (
    "fst_tagger wrote nothing, because every token already had its {}. "
    "Set overwrite = true, or remove the component that comes before it"
)


@dataclass(frozen=True)
class OutputOptions:
    """The settings that say what is written to a Doc."""

    overwrite: bool = False
    keep_tags: bool = False
    confidence: bool = False
    n_best: int = 0
    extension_prefix: str = "tag"
    set_sentences: bool = False
    columns: tuple[str, ...] | None = None  # or all that the model has

    def __post_init__(self) -> None:
        if self.columns is not None and not set() < set(self.columns) <= set(COLUMNS):
            raise FstagError(
                f"write_columns must be some of {list(COLUMNS)}, not {list(self.columns)}"
            )
        if not 0 <= self.n_best <= MAX_N_BEST:
            raise FstagError(f"n_best must be between 0 and {MAX_N_BEST}, not {self.n_best}")
        if not self.extension_prefix.isidentifier():
            raise FstagError(f"extension_prefix must be a name, not {self.extension_prefix!r}")
        if self.overwrite and self.keep_tags:
            raise FstagError("overwrite and keep_tags exclude each other; set only one")


class DocWords(NamedTuple):
    """The words of some docs, end to end."""

    table: np.ndarray  # of ORTH, SENT_START and perhaps annotations
    starts: np.ndarray  # the first row of each doc, then the number of rows
    expanded: dict[int, WordRows]  # by the number of a doc whose words are not all tokens


class Annotator:
    """A tagger with its labels in one vocabulary. Threads share it."""

    def __init__(self, tagger: Tagger, vocab: Vocab, options: OutputOptions) -> None:
        self.tagger, self.vocab, self.options = tagger, vocab, options
        own = tagger.columns
        if lacking := [name for name in options.columns or () if name not in own]:
            raise FstagError(f"write_columns names {lacking[0]!r}, but the model has only {own}")
        self.columns = [name for name in own if name in (options.columns or own)]
        columns = {name: x for name, x in tagger.tagset.columns.items() if name in self.columns}
        self._n_label_columns = len(columns)
        self._written: list[Any] = [int(COLUMNS[name].attribute) for name in self.columns]
        self._read: list[Any] = [int(attrs.ORTH), int(attrs.SENT_START)]
        self._read += [] if options.overwrite else self._written
        # A row for each tag, and the last for whitespace.
        self._ids = np.zeros((len(tagger.tagset) + 1, len(self.columns)), np.uint64)
        self._labels: dict[int, str] = {}
        for place, (name, values) in enumerate(columns.items()):
            rows = [*values, LABEL_COLUMNS[name]]
            ids = {value: _id_of(vocab, name, value) for value in dict.fromkeys(rows)}
            self._ids[:, place] = [ids[value] for value in rows]
            self._labels |= {key: vocab.strings[key] for key in ids.values()}
        # A string that a memory zone already has cannot be made to outlast it.
        self._labels_may_vanish: bool = vocab.in_memory_zone  # type: ignore[attr-defined]
        lemmatizer = tagger.lemmatizer if "lemma" in self.columns else None
        self._lemmas = LemmaIds(lemmatizer, vocab) if lemmatizer else None
        self._other_lemmas: LemmaIds | None = None  # in the vocabulary of another pipeline
        self._strings: Memo[int, Any] = Memo(vocab.strings.__getitem__)
        extras = options.keep_tags or options.confidence or options.n_best or options.set_sentences
        self._is_plain = not extras and tagger.is_plain
        self._warns_if_idle = not extras

    def annotate(self, docs: Sequence[Doc]) -> None:
        read = self.read(docs)
        if self._is_plain:
            decoder = self.tagger.decoder
            decoder.read_ids(read.table, read.starts, lambda number: docs[number].vocab.strings)
            tags, contexts = decoder.best_tags(), self.tagger.case_contexts(decoder)
            self._write_columns(docs, read, tags, contexts, decoder.has_annotations)
        else:
            self.write(docs, read, self.predict(docs, read))

    def read(self, docs: Sequence[Doc]) -> DocWords:
        table, starts = to_array(docs, self._read)
        expanded = {}
        for number, doc in enumerate(docs):
            if doc.user_data and (multiwords := multiwords_of(doc, only_with_words=True)):
                own = table[starts[number] : starts[number + 1]]
                expanded[number] = WordRows(doc, own, multiwords)
        if expanded:
            parts = np.split(table, starts[1:-1])
            for number, rows in expanded.items():
                parts[number] = rows.array
            table, starts = np.concatenate(parts), starts_of(list(map(len, parts)))
        return DocWords(table, starts, expanded)

    def predict(self, docs: Sequence[Doc], read: DocWords) -> Tagging:
        decoder, options = self.tagger.decoder, self.options
        decoder.read_ids(read.table, read.starts, lambda number: self._strings_of(docs[number]))
        return self.tagger.decode(
            decoder,
            lambda: self._words(docs, read),
            confidence=options.confidence,
            n_best=options.n_best,
            allowed=self._allowed(read.table) if options.keep_tags and docs else None,
        )

    def write(self, docs: Sequence[Doc], read: DocWords, tagging: Tagging) -> None:
        if len(tagging.tags) != len(read.table):
            raise FstagError("these predictions are not those of these docs")
        if not docs:
            return
        ids = self._write_columns(
            docs, read, tagging.tags, tagging.case_contexts, not self.options.overwrite
        )
        if tagging.alternatives is not None:
            tagging = self._as_written(tagging, ids)
        if read.expanded:
            tagging = of_first_words(tagging, _first_words(read))
        labels, prefix = self.tagger.tagset.labels, self.options.extension_prefix
        if tagging.alternatives is not None:
            write_confidence(docs, tagging, labels, prefix)
        if tagging.n_best is not None:
            write_n_best(docs, tagging, labels, prefix)
        if self.options.set_sentences:
            _write_sentences(docs, tagging)

    def _write_columns(
        self,
        docs: Sequence[Doc],
        read: DocWords,
        tags: np.ndarray,
        contexts: np.ndarray | None,
        merges: bool,
    ) -> np.ndarray:
        table, starts, expanded = read
        ids: Any = rows_of(self._ids, tags)
        if self._lemmas is not None and contexts is not None and docs:
            self._write_lemmas(ids, docs, read, tags, contexts)
        for number, doc in enumerate(docs):
            if doc.vocab is not self.vocab or self._labels_may_vanish:
                self._lend_labels(doc.vocab, ids[starts[number] : starts[number + 1]])
        if merges:
            present = table[:, 2:]
            if self._warns_if_idle and len(present) and present.all():
                self._warns_if_idle = False
                warnings.warn(_IDLE.format(", ".join(self.columns)), stacklevel=2)
            ids = np.where(present != 0, present, ids)
        for number, rows in expanded.items():
            own = ids[starts[number] : starts[number + 1]]
            rows.write(self.columns, own, self.options.overwrite)
        from_array(docs, self._written, ids[_first_words(read)] if expanded else ids)
        return ids

    def _write_lemmas(
        self,
        ids: np.ndarray,
        docs: Sequence[Doc],
        read: DocWords,
        tags: np.ndarray,
        contexts: np.ndarray,
    ) -> None:
        """A lemma's string goes into its doc's vocabulary, where a memory zone can free it."""
        assert self.tagger.lemmatizer is not None
        first = 0
        for vocab, same in groupby(doc.vocab for doc in docs):
            starts = read.starts[first : (first := first + len(list(same))) + 1]
            lemmas = self._lemmas if vocab is self.vocab else self._other_lemmas
            if lemmas is None or lemmas.vocab is not vocab:
                lemmas = self._other_lemmas = LemmaIds(self.tagger.lemmatizer, vocab)
            span = slice(starts[0], starts[-1])
            lemmas.write(ids[span], read.table[span], tags[span], contexts[span])

    def _words(self, docs: Sequence[Doc], read: DocWords) -> list[Any]:
        orths = read.table[:, 0].tolist()
        if all(doc.vocab is self.vocab for doc in docs):
            return self._strings.get_all(orths)
        words: list[Any] = []
        for doc, (start, end) in zip(docs, pairwise(read.starts.tolist()), strict=True):
            words += map(self._strings_of(doc).__getitem__, orths[start:end])
        return words

    def _strings_of(self, doc: Doc) -> Any:
        """Rules and factors read every word, and spaCy would make each string anew."""
        is_shared = doc.vocab is self.vocab and not self.tagger.is_plain
        return self._strings if is_shared else doc.vocab.strings

    def _lend_labels(self, vocab: Vocab, ids: np.ndarray) -> None:
        keys = np.unique(ids[:, : self._n_label_columns]).tolist()
        if vocab is self.vocab and not vocab.in_memory_zone:  # type: ignore[attr-defined]
            keys, self._labels_may_vanish = list(self._labels), False
        for key in keys:
            vocab.strings.add(self._labels[key])
        if "morph" in self.columns:
            for key in np.unique(ids[:, self.columns.index("morph")]).tolist():
                vocab.morphology.add(vocab.strings[key])

    def _as_written(self, tagging: Tagging, ids: np.ndarray) -> Tagging:
        """With the confidence of the annotation that stands on each token, which may be older."""
        assert tagging.alternatives is not None
        size, found = self._n_label_columns, tagging.alternatives
        is_own = np.array_equal(rows_of(self._ids, tagging.tags)[:, :size], ids[:, :size])
        if is_own and size == len(self.tagger.tagset.columns):
            return tagging
        owners = found.owners
        stands = (self._ids[found.tags, :size] == ids[owners, :size]).all(axis=1)
        sure = np.bincount(owners, found.values * stands, len(found))
        return replace(tagging, confidence=np.where(tagging.tags < 0, 1.0, sure))

    def _allowed(self, table: np.ndarray) -> dict[int, list[int]]:
        """The tags that agree with each annotated token; an alien tag constrains nothing."""
        present = table[:, 2 : 2 + self._n_label_columns]
        positions = np.flatnonzero(present.any(axis=1))
        rows, numbers = np.unique(present[positions], axis=0, return_inverse=True)
        known = self._ids[:-1, : present.shape[1]]
        agreeing = [
            np.flatnonzero(((known == row) | (row == 0)).all(axis=1)).tolist() for row in rows
        ]
        return {
            p: agreeing[n]
            for p, n in zip(positions.tolist(), numbers.ravel().tolist(), strict=True)
        }


def _id_of(vocab: Vocab, column: str, value: str) -> int:
    if not value:
        return 0
    if column == "pos":
        if value not in UPOS:
            raise FstagError(f"{value[:40]!r} is no UPOS tag")
        return int(UPOS[value])
    if column == "morph":
        return vocab.morphology.add(value)
    return vocab.strings.add(value, allow_transient=False)  # type: ignore[call-arg]


def _first_words(read: DocWords) -> np.ndarray:
    is_first = np.ones(len(read.table), bool)
    for number, rows in read.expanded.items():
        own = is_first[read.starts[number] : read.starts[number + 1]]
        own[:] = False
        own[rows.firsts] = True
    return np.flatnonzero(is_first)


def _write_sentences(docs: Sequence[Doc], tagging: Tagging) -> None:
    """Only where a doc has no mark yet."""
    marks = sentence_marks(tagging.sentence_starts).astype(np.int64)
    present, starts = to_array(docs, _SENT_START)
    for own in filter(len, np.split(marks, starts[1:-1])):
        # Leading whitespace belongs to the first sentence.
        own[np.argmax(own == SentenceMark.START)] = SentenceMark.INSIDE
        own[0] = SentenceMark.START
    from_array(docs, _SENT_START, np.where(present, present, marks.view(np.uint64)[:, None]))
