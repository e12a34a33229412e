"""The annotations that a model can learn. A new one is a row here and a field of `Sentence`."""

from typing import NamedTuple

from spacy import attrs

from .sentence import FEATS, LEMMA, UPOS, XPOS


class Column(NamedTuple):
    field: str  # of `Sentence`; also the argument of `Doc`, and the key in JSONL and .counts files
    attribute: int  # spaCy's
    conllu: int  # its place on a line
    description: str
    of_space: str | None  # a whitespace token's value; None where that is its own text


# By the names that settings use, which are those of `Token`'s attributes.
COLUMNS = {
    "tag": Column("tags", int(attrs.TAG), XPOS, "tags (XPOS)", "_SP"),
    "pos": Column("pos", int(attrs.POS), UPOS, "UPOS", "SPACE"),
    "morph": Column("morphs", int(attrs.MORPH), FEATS, "features", "_"),
    "lemma": Column("lemmas", int(attrs.LEMMA), LEMMA, "lemmas", None),
}
# Those that the search chooses together as one label, with their values for whitespace.
LABEL_COLUMNS = {name: column.of_space for name, column in COLUMNS.items() if column.of_space}
SPACE_TAG = LABEL_COLUMNS["tag"]
# The column of a token batch in which a speller leaves what should replace a word.
CORRECTION = "correction"
