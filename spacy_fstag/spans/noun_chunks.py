"""The noun chunks of a tree in Universal Dependencies."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from ..text.sentence import Sentence
from ..text.spans import NOUN_CHUNKS, NOUN_PHRASE, UNKNOWN, LabelledSpan

_NOMINALS = frozenset({"NOUN", "PROPN", "PRON"})
_MODIFIERS = {"det", "amod", "nummod", "compound", "flat", "fixed", "clf", "goeswith"}
_POSSESSOR = "nmod:poss"
_MAX_DEPTH = 30  # of a word under its chunk's head, which keeps the time linear


def spans_of(sentence: Sentence, layer: str) -> list[LabelledSpan] | None:
    """None if the sentence is not annotated for this layer.

    Noun chunks are derived from its tree the first time, and stored in `sentence.spans`.
    """
    if (
        layer == NOUN_CHUNKS
        and layer not in sentence.spans
        and sentence.heads
        and any(sentence.pos)
    ):
        sentence.spans[layer] = noun_chunks(sentence.heads, sentence.deps, sentence.pos)
    return sentence.spans.get(layer)


def has_spans(sentences: Iterable[Sentence], layer: str) -> bool:
    return any(x.label != UNKNOWN for each in sentences for x in spans_of(each, layer) or ())


def ends_in_head(sentences: Iterable[Sentence]) -> bool:
    """Whether the head of a compound, as in *city council*, mostly stands after its other noun."""
    balance = 0
    for each in sentences:
        for word, (head, relation) in enumerate(zip(each.heads, each.deps, strict=True)):
            is_noun = each.pos[word] == each.pos[head - 1] == "NOUN"
            if is_noun and _modifies(relation, word < head):
                balance += 1 if word < head else -1
    return balance >= 0


@lru_cache(1024)
def _modifies(relation: str, precedes_head: bool) -> bool:
    return relation.partition(":")[0] in _MODIFIERS or (relation == _POSSESSOR and precedes_head)


def noun_chunks(
    heads: Sequence[int], relations: Sequence[str], classes: Sequence[str]
) -> list[LabelledSpan]:
    """`heads` count from 1, with 0 for a root, and `classes` are UPOS tags.

    A head is a nominal that is no modifier. Its chunk is the longest unbroken run around it of its
    modifiers' subtrees and its own punctuation, without punctuation at either end. A chunk inside
    another is dropped.
    """
    size = len(heads)
    is_modifier = [_modifies(relations[word], word < heads[word]) for word in range(size)]
    is_mark = [
        "PUNCT" in (relation.upper(), pos) for relation, pos in zip(relations, classes, strict=True)
    ]

    def belongs(word: int, head: int) -> bool:
        if heads[word] - 1 == head:
            return is_modifier[word] or is_mark[word]
        for _ in range(_MAX_DEPTH):
            if (word := heads[word] - 1) < 0:
                break
            if heads[word] - 1 == head:
                return is_modifier[word]
        return False

    chunks: list[LabelledSpan] = []
    for word in range(size):
        if classes[word] not in _NOMINALS or is_modifier[word]:
            continue
        if chunks and word < chunks[-1].end:
            continue
        start, end = word, word + 1
        while start and belongs(start - 1, word):
            start -= 1
        while end < size and belongs(end, word):
            end += 1
        while is_mark[start] and start < word:
            start += 1
        while is_mark[end - 1] and end - 1 > word:
            end -= 1
        while chunks and chunks[-1].start >= start:
            chunks.pop()
        chunks.append(LabelledSpan(start, end, NOUN_PHRASE))
    return chunks
