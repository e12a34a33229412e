"""Training the decisions by context: sentence boundaries, and the analyses of ambiguous tokens."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...core.maps import KeyIndex
from ...core.rows import starts_of
from ...learning.hashed import HashedWeights, fit_choices
from ..context import SENTENCE_FEATURES, analysis_features, gap_cues, gap_kinds, sentence_examples
from ..conventions import StopConventions
from ..forms import TokenForms, TokenSequence
from ..graphemes import fold
from ..words.stops import StopAttacher
from .cuts import CAPITALS_SHARE
from .evidence import LanguageData
from .multiword import Multiwords
from .stops import StopLearner
from .tokens import (
    AFTER_SPACE,
    CONTINUES_TOKEN,
    STARTS_PARAGRAPH,
    STARTS_SENTENCE,
    CorpusToken,
    has_emoji,
    in_capitals,
    is_stop_token,
    with_emoji,
)
from .traits import known_words
from .verdicts import attached_marks, checked_verdicts

_MAX_EMOJI_TOKENS = 100  # of a fold
_MAX_SENTENCE_WEIGHTS = 70_000
_MAX_ANALYSIS_WEIGHTS = 15_000
# A kind of gap is safe if it is this common, and this seldom a boundary.
_MIN_SAFE_COUNT, _MAX_SAFE_SHARE = 30, 0.004


class ContextParts(NamedTuple):
    analysis_weights: HashedWeights
    sentence_weights: HashedWeights
    safe_gaps: np.ndarray
    n_sentence_features: int
    verdicts: np.ndarray
    words: np.ndarray
    traits: np.ndarray
    word_kinds: np.ndarray
    stop_conventions: StopConventions


class Spacing(NamedTuple):
    is_recorded: bool  # by the corpus
    learns_cuts: bool  # so that the model also decides which stops belong to their words


class ScannedTokens:
    """A fold's tokens as the scanner has them when it asks about context."""

    def __init__(
        self, tokens: Sequence[CorpusToken], multiwords: Multiwords, spacing: Spacing
    ) -> None:
        rows: list[tuple[str, int, int, int]] = []
        # An ambiguous token's place, its number of analyses, and the right one.
        self.ambiguous: list[tuple[int, int, int]] = []
        for token in tokens:
            flags = token.flags | AFTER_SPACE * (not spacing.is_recorded)
            analyses = multiwords.analyses(token)
            if len(analyses) > 1 and (words := tuple(map(fold, token.words))) in analyses:
                self.ambiguous.append((len(rows), len(analyses), analyses.index(words)))
            if len(token.words) == 1 or analyses or "".join(token.words) != token.text:
                rows.append((token.text, flags, token.classes[0], token.labels[0]))
                continue
            for word, word_class, label in zip(*token[2:], strict=True):
                rows.append((word, flags, word_class, label))
                flags = CONTINUES_TOKEN
        self._learns_cuts, self.texts = spacing.learns_cuts, [row[0] for row in rows]
        self.values = np.array([row[1:] for row in rows], np.int64).reshape(-1, 3)

    def without_own_marks(self, table: TokenForms) -> tuple[TokenSequence, np.ndarray]:
        """As chunks are cut, and for each token whether the corpus has it in the one before."""
        rows = []
        for text, flags in zip(self.texts, self.values[:, 0].tolist(), strict=True):
            is_item = text[-1] == ")" and len(text) <= 3 and text[:-1].isalnum()
            if self._learns_cuts and (is_item or is_stop_token(text)):
                rows += [(text[:-1], flags, False), (text[-1], 0, True)]
            else:
                rows.append((text, flags, False))
        sequence = TokenSequence(table)
        sequence.extend([row[0] for row in rows], [row[1] for row in rows])
        return sequence, np.array([row[2] for row in rows], bool)

    def attached_by(self, attacher: StopAttacher, table: TokenForms) -> TokenSequence:
        sequence, _ = self.without_own_marks(table)
        attacher.attach(sequence)
        return sequence


def train_context(
    folds: Sequence[Sequence[CorpusToken]],
    multiwords: Multiwords,
    spacing: Spacing,
    kinds: dict[str, int],
    language: LanguageData,
    seed: int,
) -> ContextParts:
    """Each fold is seen through what the others say of its words, as new text will be."""
    parts = [ScannedTokens(tokens, multiwords, spacing) for tokens in folds]
    values = np.concatenate([part.values for part in parts])
    *known, all_known = known_words([part.texts for part in parts], values, kinds, language)
    tables = list(map(TokenForms, known))
    learner = StopLearner(folds, language, spacing.learns_cuts)
    *stops, all_stops = _stop_conventions(learner, parts, tables)
    lacks_emoji = not has_emoji(chain.from_iterable(folds))
    own, made_up = [], []
    for part, tokens, table, conventions in zip(parts, folds, tables, stops, strict=True):
        size, attacher = len(tokens) // CAPITALS_SHARE, StopAttacher(conventions)
        changed = [in_capitals(tokens[:size])]
        if lacks_emoji:
            changed.append(with_emoji(tokens[-min(size, _MAX_EMOJI_TOKENS) :]))
        own.append(part.attached_by(attacher, table))
        made_up += [
            ScannedTokens(x, multiwords, spacing).attached_by(attacher, table) for x in changed
        ]
    sequences = own + made_up
    flags = np.concatenate([each.flags() for each in sequences])
    cues, words = np.concatenate(list(map(gap_cues, own)), axis=1)
    verdicts = checked_verdicts(cues, words, flags[: len(cues)] & STARTS_SENTENCE > 0)
    safe = _safe_gaps(np.concatenate(list(map(gap_kinds, sequences))), flags)
    return ContextParts(
        _fit_analyses(parts, tables, seed),
        _fit_sentences(sequences, safe, seed),
        safe,
        SENTENCE_FEATURES,
        verdicts,
        *all_known,
        all_stops,
    )


def _stop_conventions(
    learner: StopLearner, parts: Sequence[ScannedTokens], tables: Sequence[TokenForms]
) -> list[StopConventions]:
    """Without each fold in turn, and last with all."""
    found = list(map(learner.conventions, range(len(parts) + 1)))
    contexts, are_attached = [], []
    for part, table, conventions in zip(parts, tables, found, strict=False):
        sequence, was_attached = part.without_own_marks(table)
        contexts.append(StopAttacher(conventions).contexts(sequence))
        are_attached.append(was_attached)
    context, is_attached = np.concatenate(contexts), np.concatenate(are_attached)
    attached = attached_marks(context[context >= 0], is_attached[context >= 0], learner.attaches)
    return [replace(each, attached=attached) for each in found]


def _fit_analyses(
    parts: Sequence[ScannedTokens], tables: Sequence[TokenForms], seed: int
) -> HashedWeights:
    features, sizes, chosen = [], [], []
    for part, table in zip(parts, tables, strict=True):
        sequence = TokenSequence(table)
        if part.ambiguous:
            sequence.extend(part.texts, part.values[:, 0].tolist())
        for place, count, right in part.ambiguous:
            features.append(analysis_features(sequence, place, count))
            sizes.append(count - 1)
            chosen.append(right - 1)
    keys = np.concatenate(features) if features else np.zeros((0, 1), np.uint32)
    answers = np.array(chosen, np.int32)
    return fit_choices(keys, starts_of(sizes), answers, _MAX_ANALYSIS_WEIGHTS, seed)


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
