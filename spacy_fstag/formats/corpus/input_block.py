"""What a reader gives at a time: some thousand tokens, or some texts."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...text.sentence import SentenceMark
from ..documents.placement import Placement

if TYPE_CHECKING:
    from .conllu_block import ConlluBlock

# A document: "text" or "words", perhaps an "id", and a table's other cells.
Record = dict[str, Any]
# The keys that tagging writes into a record.
TAGGED_KEYS = {"text", "words", "spaces", "sent_starts", "starts", "ends", "multiword_tokens"}
TAGGED_KEYS |= {"tags", "pos", "morphs", "lemmas", "corrections", "confidence"}
TAGGED_KEYS |= {"ents", "noun_chunks"}


class JsonObject(NamedTuple):
    line: str  # as it was written
    values: Record


@dataclass(slots=True)
class InputBlock:
    """A reader gives either `words` with a `SentenceMark` for each, or `records`.

    `conllu` is the CoNLL-U that the words were taken from, and `objects` are those of JSONL that
    the records were taken from.

    `placements` has one for each record, or for each run of words from its `placement_starts` on.

    A text that is too long for one block comes in several, each with nothing else in it. All but
    the last are `is_unfinished`.
    """

    words: list[str] = field(default_factory=list)
    marks: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int8))
    spaces: list[bool] | None = None
    conllu: "ConlluBlock | None" = None
    records: list[Record] = field(default_factory=list)
    one_sentence_each: bool = False
    objects: list[JsonObject] = field(default_factory=list)
    is_unfinished: bool = False
    placements: list[Placement] = field(default_factory=list)
    placement_starts: list[int] = field(default_factory=list)

    def sentence_starts(self) -> list[int]:
        """The offsets that cut the words into sentences, the end included."""
        return [*np.flatnonzero(self.marks == SentenceMark.START).tolist(), len(self.words)]
