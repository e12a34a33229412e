"""The model of one layer of spans, and its saved form."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ..core.validation import Bundle, get_array, get_flag, get_indices, get_list, get_value, require
from ..tagging.tagger import Tagger
from ..text.batch import TokenBatch
from ..text.forms import FormTable, LabelForms
from ..text.spans import SpanColumn
from ..text.workspace import Workspace
from .search import FORBIDDEN, NAT, SpanSearch
from .tables import KeyTable
from .tokens import WINDOW, Place, RowWeights, SpanReader

KIND = "spans"
MAX_LABELS = 100
# A row whose largest weight is smaller than this, in nats, is dropped.
_SMALLEST_WEIGHT = 0.1


def valid_pairs(n_labels: int) -> np.ndarray:
    """At [a, b]: whether a token with label b may follow one with label a."""
    own = np.arange(-1, Place.N_PLACES * n_labels)
    kinds, places = own // Place.N_PLACES, own % Place.N_PLACES  # outside is like UNIT
    is_open = (places == Place.BEGIN) | (places == Place.INSIDE)
    continues = (places == Place.INSIDE) | (places == Place.LAST)
    return np.where(is_open[:, None], continues & (kinds[:, None] == kinds), ~continues)


def tag_columns(tagger: Tagger, batch: TokenBatch, tags: np.ndarray) -> dict[str, np.ndarray]:
    """By column, the form of each tag's value. Whitespace has none."""

    def make(forms: FormTable) -> LabelForms:
        return LabelForms({name: [*x, ""] for name, x in tagger.tagset.columns.items()}, forms)

    return batch.workspace.state(tagger.tagset, make).columns(tags)


def to_scores(nats: np.ndarray) -> np.ndarray:
    """As they are saved: bytes, in which NAT stands for 1."""
    return np.rint(nats * NAT).clip(-127, 127).astype(np.int8)


def to_nats(scores: np.ndarray) -> np.ndarray:
    return scores / np.float32(NAT)


class KeyedRows(NamedTuple):
    """For each feature, the score that it gives each label of each token that it reaches."""

    keys: np.ndarray
    rows: np.ndarray  # from `to_scores`

    @classmethod
    def rounded(cls, keys: np.ndarray, weights: np.ndarray) -> "KeyedRows":
        is_kept = np.abs(weights).max(axis=1) >= _SMALLEST_WEIGHT
        return cls(keys[is_kept], to_scores(weights[is_kept]))

    def compiled(self, places: int) -> RowWeights:
        shape = len(self.keys), places, self.rows.shape[1] // places
        return RowWeights(self.keys, self.rows.reshape(shape))

    @classmethod
    def from_bundle(cls, bundle: Bundle, width: int) -> "KeyedRows":
        keys = get_array(bundle, "keys", np.uint32)
        return cls(keys, get_array(bundle, "rows", np.int8, len(keys), width))


@dataclass(frozen=True, eq=False)
class SpanModel:
    labels: tuple[str, ...]
    counts: np.ndarray  # of each label in the corpus
    uses_tagger: bool
    finds_names: bool  # or else phrases, which need other features
    ends_in_head: bool  # whether a noun chunk's last noun is its head more often than its first
    words: KeyTable
    names: KeyTable
    items: KeyedRows  # the features of words and tags
    gaps: KeyedRows
    pairs: np.ndarray  # at [a, b]: the score of label b after label a

    @cached_property
    def compiled(self) -> tuple[RowWeights, RowWeights, np.ndarray]:
        pairs = np.where(valid_pairs(len(self.labels)), self.pairs.astype(np.int32), FORBIDDEN)
        by_second = pairs.T.astype(np.int32, order="C")
        return self.items.compiled(WINDOW), self.gaps.compiled(2), by_second

    def to_bundle(self) -> Bundle:
        return {
            "labels": list(self.labels),
            "counts": self.counts,
            "uses_tagger": self.uses_tagger,
            "finds_names": self.finds_names,
            "ends_in_head": self.ends_in_head,
            "words": self.words.to_bundle(),
            "names": self.names.to_bundle(),
            "items": self.items._asdict(),
            "gaps": self.gaps._asdict(),
            "pairs": self.pairs,
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "SpanModel":
        labels = tuple(get_list(bundle, "labels", str))
        require(0 < len(labels) <= MAX_LABELS and all(labels), "the labels of spans are wrong")
        size = 1 + Place.N_PLACES * len(labels)
        return cls(
            labels,
            get_indices(bundle, "counts", np.int32, 2**31, len(labels)),
            get_flag(bundle, "uses_tagger"),
            get_flag(bundle, "finds_names"),
            get_flag(bundle, "ends_in_head"),
            KeyTable.from_bundle(get_value(bundle, "words", dict)),
            KeyTable.from_bundle(get_value(bundle, "names", dict)),
            KeyedRows.from_bundle(get_value(bundle, "items", dict), WINDOW * size),
            KeyedRows.from_bundle(get_value(bundle, "gaps", dict), 2 * size),
            get_array(bundle, "pairs", np.int8, size, size),
        )


class Labeller:
    """A model beside the tagger that it uses, if it uses one. Threads share it."""

    def __init__(self, model: SpanModel, tagger: Tagger | None) -> None:
        self.model, self.tagger = model, tagger if model.uses_tagger else None

    def __call__(
        self, batch: TokenBatch, columns: dict[str, np.ndarray], is_taken: np.ndarray | None = None
    ) -> SpanColumn:
        """`columns` are the tagger's. The rows that are taken lie in no span."""
        search = batch.workspace.state(self, partial(self._new_search, batch.workspace))
        given = None if is_taken is None else is_taken.astype(np.int16) - 1
        search.reader.read(batch, columns, given)
        if batch.found_sentences is None:
            batch.found_sentences = np.array(search.reader.first_rows(), np.intp)
        return SpanColumn(self.model.labels, search.codes(len(batch)), self.model.ends_in_head)

    def _new_search(self, workspace: Workspace, forms: FormTable) -> SpanSearch:
        model, (items, gaps, pairs) = self.model, self.model.compiled
        records = None if self.tagger is None else self.tagger.decoder_in(workspace).input
        reader = SpanReader(model.words.index, model.names.index, items, records, forms)
        return SpanSearch(reader, gaps, pairs, model.finds_names)
