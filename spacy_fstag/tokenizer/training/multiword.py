"""Learning which words a token stands for, and where to cut it so that rewrites can make them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from os.path import commonprefix
from typing import NamedTuple

import numpy as np

from ...core.maps import text_key
from ...core.rows import starts_of
from ...learning.hashed import fit_choices
from ..graphemes import fold
from ..multiword import (
    MAX_REWRITTEN,
    Expander,
    Rewrite,
    RewriteIndex,
    TokenAnalysis,
    rewrite_features,
)
from .tokens import CorpusToken

_MAX_TABLE = 12_000
_MAX_REWRITES = 200
_MAX_KNOWN_WORDS = 30_000
_MAX_WEIGHTS = 20_000
_MAX_ANALYSES = 4
# So many different tokens must show a rewrite before it is tried on others.
_MIN_TOKENS_OF_A_REWRITE = 3


class AlignedSegment(NamedTuple):
    text: str
    first_word: int
    rewrite: Rewrite | None


class Multiwords:
    """What a corpus shows of its multiword tokens."""

    def __init__(self, folds: Sequence[Sequence[CorpusToken]]) -> None:
        pairs = Counter((token.text, token.words) for tokens in folds for token in tokens)
        self.exist = any(len(words) > 1 for _, words in pairs)
        counts: dict[str, Counter[TokenAnalysis]] = defaultdict(Counter)
        if self.exist:
            for (text, words), count in pairs.items():
                counts[fold(text)][tuple(map(fold, words))] += count
        self.table = _choose_table(counts)
        uses = Counter(
            segment.rewrite
            for text, analyses in counts.items()
            for words in analyses
            if "".join(words) != text
            for segment in align(text, words)
            if segment.rewrite is not None and _is_general(segment.rewrite)
        )
        common = uses.most_common(_MAX_REWRITES)
        self.rewrites = [each for each, count in common if count >= _MIN_TOKENS_OF_A_REWRITE]
        self._usable = {None, *self.rewrites}
        # Only the ranker of rewrites reads the corpus again.
        self._folds = folds if self.rewrites else []

    def analyses(self, token: CorpusToken) -> Sequence[TokenAnalysis]:
        return self.table.get(fold(token.text), ()) if self.table else ()

    def segments(self, token: CorpusToken) -> list[AlignedSegment] | None:
        """What the segmenter should cut a token into; None if only the table can explain it."""
        if len(token.words) == 1:
            return [AlignedSegment(token.text, 0, None)]
        if "".join(token.words) == token.text:
            return [AlignedSegment(word, place, None) for place, word in enumerate(token.words)]
        folded = fold(token.text)
        aligned = align(folded, tuple(map(fold, token.words)))
        if len(folded) != len(token.text) or any(x.rewrite not in self._usable for x in aligned):
            return None
        letters = iter(token.text)
        return [x._replace(text="".join(next(letters) for _ in x.text)) for x in aligned]

    def expander(self, seed: int) -> Expander | None:
        if not self.table and not self.rewrites:
            return None
        # Each fold is seen through the words of the others, as new text will be.
        classes: dict[str, int] = {}
        folds_of: dict[str, set[int]] = defaultdict(set)
        counts: Counter[str] = Counter()
        for number, tokens in enumerate(self._folds):
            for token in tokens:
                for word, word_class in zip(map(fold, token.words), token.classes, strict=True):
                    classes.setdefault(word, word_class)
                    folds_of[word].add(number)
                    counts[word] += 1

        def class_outside(number: int, word: str) -> int:
            return classes[word] if folds_of.get(word, {number}) != {number} else 0

        fitting, keys, sizes, chosen = RewriteIndex(self.rewrites), [], [], []
        for number, tokens in enumerate(self._folds):
            class_of = partial(class_outside, number)
            for token in {(token.text, token.words): token for token in tokens}.values():
                segments = self.segments(token) or []
                texts = [fold(segment.text) for segment in segments]
                for place, segment in enumerate(segments):
                    if found := fitting(texts[place]):
                        keys += [rewrite_features(texts, place, x, class_of) for x in found]
                        sizes.append(len(found))
                        numbers: dict[Rewrite | None, int] = {x: i for i, x in enumerate(found)}
                        chosen.append(numbers.get(segment.rewrite, -1))
        table = np.array(keys or [[]], np.uint32)
        weights = fit_choices(
            table, starts_of(sizes), np.array(chosen, np.int32), _MAX_WEIGHTS, seed
        )
        known = {text_key(word): classes[word] for word, _ in counts.most_common(_MAX_KNOWN_WORDS)}
        return Expander(self.table, self.rewrites, weights, known)


def _choose_table(counts: dict[str, Counter[TokenAnalysis]]) -> dict[str, list[TokenAnalysis]]:
    """The commonest tokens that cutting alone cannot explain, or that context must decide."""
    table: dict[str, list[TokenAnalysis]] = {}
    for text, analyses in sorted(counts.items(), key=lambda item: -item[1].total()):
        (first, _), *others = analyses.most_common(_MAX_ANALYSES)
        listed = [first, *(words for words, count in others if count > 1)]
        is_plain = all(word.isprintable() for words in listed for word in words)
        if (len(listed) > 1 or "".join(first) != text) and is_plain and len(table) < _MAX_TABLE:
            table[text] = listed
    return table


def _is_general(rewrite: Rewrite) -> bool:
    plain = rewrite.new.replace("\t", "")
    return 0 < len(rewrite.old) <= MAX_REWRITTEN and plain.isprintable() and bool(plain.strip())


def align(text: str, words: TokenAnalysis) -> list[AlignedSegment]:
    """Cut a token where one of its words can be seen to start, from the last word back."""
    segments, end, last = [], len(text), len(words)
    for place in range(len(words) - 1, 0, -1):
        word = words[place]
        if place == last - 1 and text.endswith(word, 1, end):
            start = end - len(word)
        else:
            start = text.rfind(word[:3], 1, end) if len(word) > 3 else -1
        if start > 0:
            segments.append(_segment(text[start:end], words, place, last))
            end, last = start, place
    # What is left may begin with whole words, before one whose start has changed.
    front, start = [], 0
    for place in range(last):
        rest = text[start + len(words[place]) : end]
        is_whole = place < last - 1 and text.startswith(words[place], start)
        if not is_whole or len(commonprefix([rest[::-1], words[last - 1][::-1]])) < 3:
            front.append(_segment(text[start:end], words, place, last))
            break
        front.append(AlignedSegment(words[place], place, None))
        start += len(words[place])
    return front + segments[::-1]


def _segment(text: str, words: TokenAnalysis, first: int, last: int) -> AlignedSegment:
    target = "\t".join(words[first:last])
    if target == text:
        return AlignedSegment(text, first, None)
    # A rewrite takes at least one character, by which it is found.
    front = len(commonprefix([text[:-1], target[:-1]]))
    back = len(commonprefix([text[:0:-1], target[:0:-1]]))
    if back > front:
        return AlignedSegment(text, first, Rewrite(True, text[:-back], target[:-back]))
    return AlignedSegment(text, first, Rewrite(False, text[front:], target[front:]))
