"""A corpus as the tokens of its text, in folds."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...learning.folds import FOLDS, cut_folds
from ...text.sentence import Sentence
from ..forms import TokenFlag
from ..segmenter import N_CLASSES

# More than this teaches a tokenizer next to nothing.
MAX_TOKENS = 500_000
_N_LABELS = 256
_EMOJI, _MIN_EMOJI = "\U0001f642", 20

AFTER_SPACE, STARTS_SENTENCE = int(TokenFlag.AFTER_SPACE), int(TokenFlag.STARTS_SENTENCE)
STARTS_PARAGRAPH, CONTINUES_TOKEN = int(TokenFlag.STARTS_PARAGRAPH), int(TokenFlag.CONTINUES_TOKEN)


class CorpusToken(NamedTuple):
    text: str
    flags: int
    words: tuple[str, ...]
    # By word. Both are numbered from 1, commonest first, and rare ones share the last number.
    classes: tuple[int, ...]
    labels: tuple[int, ...]


def is_stop_token(text: str) -> bool:
    """Whether it is a word or a number with its own full stop."""
    return text[-1] == "." and text[-2:-1].isalnum()


def joins_tokens(sentence: Sentence) -> bool:
    """Whether two of its tokens have no space between them."""
    return not all([sentence.spaces[end - 1] for _, end, _ in sentence.tokens()][:-1])


def records_spacing(sentences: Iterable[Sentence]) -> bool:
    return any(each.multiwords or joins_tokens(each) for each in sentences)


def split_into_folds(sentences: Sequence[Sentence]) -> list[list[CorpusToken]]:
    """The corpus's paragraphs are ignored, since their ends are examples of sentences' ends too."""
    classes = _ranks(chain.from_iterable(map(_classes, sentences)), N_CLASSES)
    labels = _ranks(chain.from_iterable(map(_labels, sentences)), _N_LABELS)
    folds: list[list[CorpusToken]] = []
    for run in cut_folds(np.arange(len(sentences) + 1)):
        tokens: list[CorpusToken] = []
        previous = None
        for number in run:
            sentence = sentences[number]
            flags = STARTS_SENTENCE | AFTER_SPACE
            if previous is None:
                flags |= STARTS_PARAGRAPH
            # Treebanks also write SpaceAfter=No where a text merely ends, so both ways are shown.
            elif number % 2 and not previous.spaces[-1] and not previous.words[-1][-1].isalnum():
                flags = STARTS_SENTENCE
            flags |= int(TokenFlag.WAS_PARAGRAPH) * sentence.starts_paragraph
            of_words = [classes[each] for each in _classes(sentence)]
            tokens += _tokens(sentence, flags, of_words, [labels[x] for x in _labels(sentence)])
            previous = sentence
            if len(tokens) > MAX_TOKENS // FOLDS:
                break
        folds.append(tokens)
    return folds or [[]]  # an untrained tokenizer is one that has learned from no sentences


def _classes(sentence: Sentence) -> list[str]:
    return [pos or tag[:1] for pos, tag in zip(sentence.pos, sentence.tags, strict=True)]


def _labels(sentence: Sentence) -> Iterator[tuple[str, str, str]]:
    return zip(sentence.pos, sentence.tags, sentence.morphs, strict=True)


def _ranks(values: Iterable[object], limit: int) -> dict[object, int]:
    ranked = Counter(values).most_common()
    return {value: min(rank, limit - 1) for rank, (value, _) in enumerate(ranked, 1)}


def _tokens(
    sentence: Sentence, flags: int, classes: list[int], labels: list[int]
) -> Iterator[CorpusToken]:
    for start, end, text in sentence.tokens():
        words = tuple(sentence.words[start:end])
        yield CorpusToken(text, flags, words, tuple(classes[start:end]), tuple(labels[start:end]))
        flags = AFTER_SPACE * sentence.spaces[end - 1]


def with_attached_punctuation(tokens: list[CorpusToken]) -> list[CorpusToken]:
    """For a corpus that spaces all its punctuation out: every other stop, as people write it."""
    return [
        token._replace(flags=0)
        if place % 2 and token.text in ".,;:!?)" and not token.flags & STARTS_SENTENCE
        else token
        for place, token in enumerate(tokens)
    ]


def in_capitals(tokens: Sequence[CorpusToken]) -> list[CorpusToken]:
    return [
        token._replace(text=token.text.upper(), words=tuple(map(str.upper, token.words)))
        for token in tokens
    ]


def with_emoji(tokens: Sequence[CorpusToken]) -> list[CorpusToken]:
    """For a corpus that has none: runs of them in sentences and after them, but not before."""
    emoji = CorpusToken(_EMOJI, AFTER_SPACE, (_EMOJI,), (0,), (0,))
    shown = []
    for place, token in enumerate(tokens):
        stride = 2 if token.flags & STARTS_SENTENCE else 7
        if place and place % stride == 0 and token.flags & AFTER_SPACE:
            shown.append(emoji._replace(flags=AFTER_SPACE * (place % 3 > 0)))
            shown += [emoji._replace(flags=AFTER_SPACE * (place % 4 > 0))] * (place % 5 // 2)
        shown.append(token)
    return shown


def has_emoji(tokens: Iterable[CorpusToken]) -> bool:
    return sum("\U0001f300" <= token.text[0] <= "\U0001faff" for token in tokens) >= _MIN_EMOJI
