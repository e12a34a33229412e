"""The span labeller as a stage: it adds a column of spans to a token batch for each layer."""

import warnings
from collections.abc import Mapping

import numpy as np

from ...spans.model import Labeller, SpanModel, tag_columns
from ...tagging.tagger import Tagger
from ...text.batch import TokenBatch
from ...text.spans import ENTITIES
from ..doc.span_columns import are_full, lacks_marks

_WITHOUT_TAGGER = (
    "fst_spans finds nothing, since the fst_tagger that it was trained with is excluded. "
    "Exclude both, or only disable the tagger"
)


class SpanStage:
    """`tagger` is the one whose tags the models read. Threads share it."""

    def __init__(self, models: Mapping[str, SpanModel], tagger: Tagger | None) -> None:
        self.models, self.tagger = models, tagger
        self._labellers = {layer: Labeller(model, tagger) for layer, model in models.items()}
        self.lacks_tagger = tagger is None and any(each.uses_tagger for each in models.values())
        values = {} if tagger is None else tagger.tagset.columns
        self.columns = list(values)
        self._full_columns = [name for name in values if all(values[name])]

    def __call__(self, batch: TokenBatch, is_taken: np.ndarray | None = None) -> None:
        """No entity is sought in the rows that are taken."""
        if self.lacks_tagger:
            return warnings.warn(_WITHOUT_TAGGER, stacklevel=2)
        if batch.found_sentences is None and self.tagger is not None and lacks_marks(batch):
            batch.found_sentences = self.tagger.read(batch).input.sentence_rows()[:-1]
        columns = self._with_tags(batch)
        for layer, labeller in self._labellers.items():
            batch.spans[layer] = labeller(batch, columns, is_taken if layer == ENTITIES else None)

    def _with_tags(self, batch: TokenBatch) -> dict[str, np.ndarray]:
        """The tagger may be disabled, or write only some of its columns."""
        given = batch.columns
        if self.tagger is None or (given and are_full(given, self._full_columns)):
            return given
        found = tag_columns(self.tagger, batch, self.tagger.decode(batch).tags)
        return found | {x: np.where(given[x], given[x], found[x]) for x in found if x in given}
