"""A corpus sentence, as every reader yields it."""

from dataclasses import dataclass, field


@dataclass(slots=True)
class Sentence:
    """Parallel columns, one entry a token. An empty string is a missing annotation.

    `morphs` holds FEATS, where "_" is the annotation "no features". `typos` maps the index of
    each misspelt token to its correct form, or to "" if the corpus gives none. `heads` (counted
    from 1; 0 is the root) and `deps` are empty unless a CoNLL-U sentence has a whole tree.
    """

    words: list[str]
    tags: list[str]
    pos: list[str]
    morphs: list[str]
    lemmas: list[str]
    spaces: list[bool]
    starts_paragraph: bool = False
    typos: dict[int, str] = field(default_factory=dict)
    heads: list[int] = field(default_factory=list)
    deps: list[str] = field(default_factory=list)

    @classmethod
    def from_words(cls, words: list[str], tags: list[str] | None = None) -> "Sentence":
        size = len(words)
        tags = [""] * size if tags is None else tags
        return cls(words, tags, [""] * size, [""] * size, [""] * size, [True] * size)
