"""Training the decisions by context: sentence boundaries, and the analyses of ambiguous tokens."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...core.maps import KeyIndex
from ...core.rows import starts_of
from ...learning.hashed import HashedWeights, fit_choices
from ..context import analysis_features, gap_kinds, sentence_examples
from ..forms import TokenForms, TokenSequence
from ..graphemes import fold
from ..model import N_TRAITS
from .cuts import CAPITALS_SHARE, commonest
from .multiword import Multiwords
from .tokens import (
    AFTER_SPACE,
    CONTINUES_TOKEN,
    STARTS_PARAGRAPH,
    STARTS_SENTENCE,
    CorpusToken,
    has_emoji,
    in_capitals,
    with_emoji,
)

_MAX_WORDS = 40_000
_MAX_EMOJI_TOKENS = 100  # of a fold
_MAX_SENTENCE_WEIGHTS = 70_000
_MAX_ANALYSIS_WEIGHTS = 15_000
# A kind of gap is safe if it is this common, and this seldom a boundary.
_MIN_SAFE_COUNT, _MAX_SAFE_SHARE = 30, 0.004
# How often a word has a capital inside a sentence: hardly ever, at times, or mostly.
_CAPITAL_SHARES = (0.0, 0.15, 0.7)


class ContextParts(NamedTuple):
    analysis_weights: HashedWeights
    sentence_weights: HashedWeights
    safe_gaps: np.ndarray
    words: np.ndarray
    traits: np.ndarray


class ScannedTokens:
    """A fold's tokens as the scanner has them when it asks about context."""

    def __init__(self, tokens: Sequence[CorpusToken], multiwords: Multiwords, spaced: bool) -> None:
        rows: list[tuple[str, int, int, int]] = []
        # An ambiguous token's place, its number of analyses, and the right one.
        self.ambiguous: list[tuple[int, int, int]] = []
        for token in tokens:
            flags = token.flags | AFTER_SPACE * (not spaced)
            analyses = multiwords.analyses(token)
            if len(analyses) > 1 and (words := tuple(map(fold, token.words))) in analyses:
                self.ambiguous.append((len(rows), len(analyses), analyses.index(words)))
            if len(token.words) == 1 or analyses or "".join(token.words) != token.text:
                rows.append((token.text, flags, token.classes[0], token.labels[0]))
                continue
            for word, word_class, label in zip(*token[2:], strict=True):
                rows.append((word, flags, word_class, label))
                flags = CONTINUES_TOKEN
        self.texts = [row[0] for row in rows]
        self.values = np.array([row[1:] for row in rows], np.int64).reshape(-1, 3)

    def sequence(self, table: TokenForms) -> TokenSequence:
        sequence = TokenSequence(table)
        sequence.extend(self.texts, self.values[:, 0].tolist())
        return sequence


def train_context(
    folds: Sequence[Sequence[CorpusToken]], multiwords: Multiwords, spaced: bool, seed: int
) -> ContextParts:
    """Each fold is seen through what the others say of its words, as new text will be."""
    parts = [ScannedTokens(tokens, multiwords, spaced) for tokens in folds]
    words, traits = _traits(parts)
    lacks_emoji = not has_emoji(chain.from_iterable(folds))
    sequences: list[TokenSequence] = []
    flags = []
    features, sizes, chosen = [], [], []
    for number, (part, tokens) in enumerate(zip(parts, folds, strict=True)):
        table = TokenForms(words, traits[number])
        size = len(tokens) // CAPITALS_SHARE
        changed = [in_capitals(tokens[:size])]
        if lacks_emoji:
            changed.append(with_emoji(tokens[-min(size, _MAX_EMOJI_TOKENS) :]))
        own = len(sequences)
        for each in part, *(ScannedTokens(copy, multiwords, spaced) for copy in changed):
            sequences.append(each.sequence(table))
            flags.append(each.values[:, 0])
        for place, count, right in part.ambiguous:
            features.append(analysis_features(sequences[own], place, count))
            sizes.append(count - 1)
            chosen.append(right - 1)
    keys = np.concatenate(features) if features else np.zeros((0, 1), np.uint32)
    analysis_weights = fit_choices(
        keys, starts_of(sizes), np.array(chosen, np.int32), _MAX_ANALYSIS_WEIGHTS, seed
    )
    safe = _safe_gaps(np.concatenate(list(map(gap_kinds, sequences))), np.concatenate(flags))
    return ContextParts(
        analysis_weights, _fit_sentences(sequences, safe, seed), safe, words, traits[-1]
    )


def _traits(parts: Sequence[ScannedTokens]) -> tuple[np.ndarray, list[np.ndarray]]:
    """The commonest words, and their traits: without each fold in turn, and last with all."""
    plain = TokenForms(np.zeros(0, np.uint32), np.zeros((0, N_TRAITS), np.uint8))
    token_keys = np.concatenate([part.sequence(plain).keys() for part in parts])
    keys, words, counts = np.unique(token_keys, return_inverse=True, return_counts=True)
    flags, classes, labels = np.concatenate([part.values for part in parts]).T
    folds = np.repeat(np.arange(len(parts)), [len(part.texts) for part in parts])
    is_capital = np.array([text[0].isupper() for part in parts for text in part.texts], bool)
    kept = np.sort(np.argsort(-counts, kind="stable")[:_MAX_WORDS])
    found = []
    for number in range(len(parts) + 1):
        outside = folds != number
        inner = outside & (flags & STARTS_SENTENCE == 0)
        seen = np.bincount(words, inner, len(keys))
        share = np.bincount(words, inner & is_capital, len(keys)) / np.maximum(seen, 1)
        usual_case = np.searchsorted(_CAPITAL_SHARES, share, "right") * (seen > 0)
        columns = [commonest(words, each, outside, len(keys)) for each in (classes, labels)]
        found.append(np.stack([*columns, usual_case], axis=1)[kept].astype(np.uint8))
    return keys[kept], found


def _safe_gaps(kinds: np.ndarray, flags: np.ndarray) -> np.ndarray:
    is_open = flags & (STARTS_PARAGRAPH | CONTINUES_TOKEN) == 0
    kinds, of_gaps, counts = np.unique(kinds[is_open], return_inverse=True, return_counts=True)
    boundaries = np.bincount(of_gaps, flags[is_open] & STARTS_SENTENCE > 0, len(kinds))
    return kinds[(counts >= _MIN_SAFE_COUNT) & (boundaries <= _MAX_SAFE_SHARE * counts)]


def _fit_sentences(sequences: list[TokenSequence], safe: np.ndarray, seed: int) -> HashedWeights:
    index = KeyIndex(safe)
    examples = [sentence_examples(sequence, index) for sequence in sequences]
    keys, answers = (np.concatenate(column) for column in zip(*examples, strict=True))
    starts = np.arange(len(answers) + 1, dtype=np.int32)
    return fit_choices(keys, starts, answers.astype(np.int32) - 1, _MAX_SENTENCE_WEIGHTS, seed)
