"""A corpus sentence, as every reader yields it."""

from dataclasses import dataclass


@dataclass(slots=True)
class Sentence:
    """Parallel columns, one entry a token. An empty string is a missing annotation.

    `morphs` holds FEATS, where "_" is the annotation "no features".
    """

    words: list[str]
    tags: list[str]
    pos: list[str]
    morphs: list[str]
    lemmas: list[str]
    spaces: list[bool]
    starts_paragraph: bool = False
