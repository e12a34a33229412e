"""The tagger as a stage: it adds the columns of its labels, and lemmas, to a token batch."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...errors import FstagError
from ...search.paths import MAX_N_BEST
from ...tagging.tagger import Tagger, Tagging
from ...text.batch import TokenBatch
from ...text.columns import COLUMNS, LABEL_COLUMNS
from ...text.forms import LabelForms
from ..tokenizer.component import FstTokenizer
from ..tokenizer.given_tokens import find_multiwords


@dataclass(frozen=True)
class OutputOptions:
    """The settings that say what a tagger writes."""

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


class Labels:
    """The columns that a tagger writes, and each tag's values in them. Threads share it."""

    def __init__(self, tagger: Tagger, wanted: tuple[str, ...] | None) -> None:
        self.tagger, own = tagger, tagger.columns
        if lacking := [name for name in wanted or () if name not in own]:
            raise FstagError(f"write_columns names {lacking[0]!r}, but the model has only {own}")
        self.columns = [name for name in own if name in (wanted or own)]
        # The last value is that of whitespace, whose tag is -1.
        self.values = {
            name: [*values, LABEL_COLUMNS[name]]
            for name, values in tagger.tagset.columns.items()
            if name in self.columns
        }
        self._make_forms: Callable[..., LabelForms] = partial(LabelForms, self.values)

    def of_tags(self, batch: TokenBatch, tags: np.ndarray) -> dict[str, np.ndarray]:
        """By column, the form of each tag's value."""
        return batch.workspace.state(self, self._make_forms).columns(tags)


@dataclass(frozen=True)
class TaggerStage:
    """`tokenizer` finds the words of multiword tokens that it has not cut itself."""

    labels: Labels
    options: OutputOptions
    tokenizer: FstTokenizer | None

    def __call__(self, batch: TokenBatch) -> None:
        self.find_words(batch)
        self.add_columns(batch, self.predict(batch))

    def find_words(self, batch: TokenBatch) -> None:
        if batch.given_texts and self.tokenizer is not None:
            find_multiwords(batch, self.tokenizer, self.labels.tagger.is_known)

    def predict(self, batch: TokenBatch) -> Tagging:
        options = self.options
        allowed = self._allowed(batch) if options.keep_tags else None
        return self.labels.tagger.decode(
            batch, confidence=options.confidence, n_best=options.n_best, allowed=allowed
        )

    def add_columns(self, batch: TokenBatch, tagging: Tagging) -> None:
        if len(tagging.tags) != len(batch):
            raise FstagError("these predictions are not those of these docs")
        found = self.labels.of_tags(batch, tagging.tags)  # which also checks the tags
        if "lemma" in self.labels.columns:
            found["lemma"] = self.labels.tagger.lemmas(batch, tagging)
        kept = [] if self.options.overwrite else [x for x in found if x in batch.columns]
        for name in kept:
            found[name] = np.where(batch.columns[name], batch.columns[name], found[name])
        batch.columns |= found
        batch.result, batch.found_sentences = tagging, tagging.sentence_starts[:-1]
        if tagging.confidence is not None:
            is_whole = len(self.labels.values) == len(self.labels.tagger.tagset.columns)
            is_own = is_whole and not kept
            batch.confidence = tagging.confidence if is_own else self._confidence(batch, tagging)
        if self.options.set_sentences:
            marks = batch.rows["mark"]
            marks[:] = np.where(marks, marks, batch.doc_marks(batch.sentence_marks()))

    def _confidence(self, batch: TokenBatch, tagging: Tagging) -> np.ndarray:
        """That of the values which stand in the columns, whoever has set them."""
        alternatives = tagging.alternatives
        assert alternatives is not None
        owners, shares = alternatives.owners, alternatives.values
        for name, forms in self.labels.of_tags(batch, alternatives.tags).items():
            shares = shares * (forms == batch.columns[name][owners])
        return np.where(tagging.tags < 0, 1.0, np.bincount(owners, shares, len(batch)))

    def _allowed(self, batch: TokenBatch) -> dict[int, list[int]]:
        """The tags that agree with each annotated word. A value that no tag has allows all."""
        if not (names := [name for name in self.labels.values if name in batch.columns]):
            return {}
        of_tags = self.labels.of_tags(batch, np.arange(len(self.labels.tagger.tagset), dtype="i4"))
        known, present = (
            np.stack([x[name] for name in names], 1) for x in (of_tags, batch.columns)
        )
        places = np.flatnonzero(present.any(axis=1))
        rows, numbers = np.unique(present[places], axis=0, return_inverse=True)
        agreeing = [np.flatnonzero(((known == x) | (x == 0)).all(axis=1)).tolist() for x in rows]
        return {
            place: agreeing[number]
            for place, number in zip(places.tolist(), numbers.ravel().tolist(), strict=True)
        }
