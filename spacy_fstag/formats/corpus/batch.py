"""Some thousand tokens on their way from a reader, through the tagger, to a writer."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...text.sentence import Multiword, SentenceMark

if TYPE_CHECKING:
    from .conllu_block import ConlluBlock

# A document: "text" or "words", perhaps an "id", and a table's other cells.
Record = dict[str, Any]


class JsonObject(NamedTuple):
    line: str  # as it was written
    values: Record


@dataclass(slots=True)
class Batch:
    """Flat columns, without whitespace tokens.

    `marks` has a `SentenceMark` for each word.
    `labels` gets the predicted columns by their fields in `Sentence`. A reader
    gives either `words` and `marks`, or `records`, whose words are filled in later and cut by
    `record_starts`. `multiwords` are those that the tokenizer found; one of a single word is a
    word with spaces that the text wraps or spaces otherwise. `objects` are those of JSONL that
    the records were taken from.

    A text that is too long for one batch comes in several, each with nothing else in it. All but
    the last are `is_unfinished`; once they are tagged, each but the first `continues`.
    """

    words: list[str] = field(default_factory=list)
    marks: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int8))
    spaces: list[bool] | None = None
    labels: dict[str, list[str]] = field(default_factory=dict)
    confidence: list[float] | None = None
    block: "ConlluBlock | None" = None
    records: list[Record] = field(default_factory=list)
    record_starts: list[int] = field(default_factory=list)
    one_sentence_each: bool = False
    multiwords: list[Multiword] = field(default_factory=list)
    objects: list[JsonObject] = field(default_factory=list)
    is_unfinished: bool = False
    continues: bool = False

    def sentence_starts(self) -> list[int]:
        """The offsets that cut the words into sentences, the end included."""
        return [*np.flatnonzero(self.marks == SentenceMark.START).tolist(), len(self.words)]
