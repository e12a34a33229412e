"""Training the two segmenters: the one that cuts chunks, and the one that joins tokens."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from ...core.maps import KeyIndex
from ...core.rows import Rows
from ...learning.folds import FOLDS
from ...learning.hashed import HashedWeights, fit_choices
from ..conventions import WordConventions
from ..forms import TokenForms, TokenSequence
from ..graphemes import fold
from ..model import NO_WORDS
from ..segmenter import MAX_WORD_UNITS, N_CLASSES, N_ENDINGS, Segmenter
from ..words.parts import PartFinder
from .multiword import Multiwords
from .relatives import Relatives
from .sequences import CutSequences
from .tokens import AFTER_SPACE, CorpusToken, in_capitals

_MAX_WORDS = 60_000
_MAX_WEIGHTS = 150_000
_MAX_JOINER_WEIGHTS = 50_000
_MAX_INNER_WEIGHTS = 20_000
_COUNT_BUCKETS = (1, 2, 3, 5, 10, 30, 100)
_MAX_UNSEEN_CUTS = 0.0006  # of all words
_MIN_JOINS, _MIN_JOIN_SHARE = 2, 0.005
_NUMBER_GAP = re.compile(r"\d[.,]\d")
_MIN_SPLIT_NUMBERS = 10
# A kind of gap is always cut if so many different chunks have it, and so few are not cut there.
_MIN_SURE_CUTS, _MAX_UNCUT_SHARE = 100, 0.001
# One part in so many of each fold is also shown in capitals.
CAPITALS_SHARE = 12


class ChunkPiece(NamedTuple):
    text: str
    word_class: int
    continues_token: bool


CorpusChunk = tuple[ChunkPiece, ...]


class CutterParts(NamedTuple):
    cutter: Segmenter | None
    marks: np.ndarray
    letter_cuts: np.ndarray | None
    sure_cuts: np.ndarray
    keeps_numbers: bool
    inner_cuts: HashedWeights | None


def train_cutter(
    folds: Sequence[Sequence[CorpusToken]],
    multiwords: Multiwords,
    conventions: WordConventions,
    seed: int,
) -> CutterParts:
    finder = PartFinder(conventions)
    parts: list[Counter[CorpusChunk]] = [Counter() for _ in folds]
    for own, tokens in zip(parts, folds, strict=True):
        for chunk, count in Counter(_chunks(tokens, multiwords)).items():
            for part in _parts(chunk, finder, conventions.enclitics):
                own[part] += count
    sequences = CutSequences()
    added = _add_chunks(sequences, parts)
    # Cuts that were seen once tell how often new text has one that was never seen (Good-Turing).
    keys, seen = np.unique(sequences.letter_cuts(), return_counts=True)
    n_words = sum(len(chunk) * count for chunk, count in added)
    letter_cuts = keys if (seen == 1).sum() <= _MAX_UNSEEN_CUTS * n_words else None
    if letter_cuts is not None:
        added += _add_chunks(sequences, _made_up_words(parts))
    classes = np.array([piece.word_class for chunk, _ in added for piece in chunk], np.int64)
    counts = [count for chunk, count in added for _ in chunk]
    inner = [piece.continues_token for chunk, _ in added for piece in chunk[1:]]
    cutter = _fit(sequences, classes, np.array(counts), letter_cuts, _MAX_WEIGHTS, seed)
    inner_cuts = None
    if any(inner):
        starts, chosen = np.arange(len(inner) + 1, dtype=np.int32), np.array(inner, np.int32) - 1
        inner_cuts = fit_choices(sequences.cut_features(), starts, chosen, _MAX_INNER_WEIGHTS, seed)
    marks, sure_cuts = sequences.marks(), _sure_cuts(sequences, np.array(inner, bool))
    return CutterParts(cutter, marks, letter_cuts, sure_cuts, _keeps_numbers(parts), inner_cuts)


def _add_chunks(
    sequences: CutSequences, folds: Sequence[Counter[CorpusChunk]]
) -> list[tuple[CorpusChunk, int]]:
    """Those whose cuts are possible, with their counts."""
    return [
        (chunk, count)
        for number, chunks in enumerate(folds)
        for chunk, count in chunks.items()
        if sequences.add_chunk([piece.text for piece in chunk], number)
    ]


def _made_up_words(folds: Sequence[Counter[CorpusChunk]]) -> list[Counter[CorpusChunk]]:
    """Each is in the fold of the word that it is made from."""
    words = [
        [
            (x[0].text.lower(), x[0].word_class)
            for x in chunks
            if len(x) == 1 and x[0].text.isalpha()
        ]
        for chunks in folds
    ]
    pairs = [
        (host, clitic)
        for chunk in chain.from_iterable(folds)
        for host, clitic in pairwise(chunk)
        if (host.text + clitic.text).isalpha()
    ]
    cuts = (((a.text.lower(), a.word_class), (b.text.lower(), b.word_class)) for a, b in pairs)
    relatives = Relatives(chain.from_iterable(words), cuts)
    joins = 2 * sum(clitic.continues_token for _, clitic in pairs) > len(pairs)
    return [
        Counter(
            tuple(ChunkPiece(*piece, joins and place > 0) for place, piece in enumerate(new))
            for word in each
            for new in relatives.of(*word)
        )
        for each in words
    ]


def _keeps_numbers(folds: Sequence[Counter[CorpusChunk]]) -> bool:
    texts = [[piece.text for piece in chunk] for chunk in chain.from_iterable(folds)]
    total, whole = (len(_NUMBER_GAP.findall(" ".join(map(x.join, texts)))) for x in ("", " "))
    return total - whole < max(whole, _MIN_SPLIT_NUMBERS)


def _sure_cuts(sequences: CutSequences, is_inner: np.ndarray) -> np.ndarray:
    """Where the corpus always cuts, as at a hyphen in some, a new word needs no search."""
    kinds, is_beside_mark, is_cut = sequences.gaps().T
    ends_token = is_cut.astype(bool)
    ends_token[ends_token] = ~is_inner
    distinct, places = np.unique(kinds, return_inverse=True)
    counts = np.bincount(places, is_beside_mark)
    is_sure = np.bincount(places, ~ends_token) <= _MAX_UNCUT_SHARE * counts
    return distinct[is_sure & (counts >= _MIN_SURE_CUTS)]


def _chunks(tokens: Sequence[CorpusToken], multiwords: Multiwords) -> Iterator[CorpusChunk]:
    pieces: list[ChunkPiece] = []
    for token in tokens:
        if token.flags & AFTER_SPACE and pieces:
            yield tuple(pieces)
            pieces = []
        if len(token.words) > 1 and len(multiwords.analyses(token)) < 2:
            segments = multiwords.segments(token)
            if segments and len(token.text.split()) == 1:
                for place, (text, word, _) in enumerate(segments):
                    pieces.append(ChunkPiece(text, token.classes[word], place > 0))
                continue
        for place, text in enumerate(token.text.split()):
            if place:
                yield tuple(pieces)
                pieces = []
            pieces.append(ChunkPiece(text, token.classes[0], False))
    if pieces:
        yield tuple(pieces)


def _parts(
    chunk: CorpusChunk, finder: PartFinder, clitics: frozenset[str]
) -> Iterator[CorpusChunk]:
    """The words and the runs of marks that the segmenter would be given."""
    text = "".join(piece.text for piece in chunk)
    marks = finder.separators(text)
    if not marks and "-" not in text:
        yield chunk
        return
    # Where one mark ends and the next starts, a run goes on.
    edges = {start for start, _, _ in marks} ^ {end for _, end, _ in marks} | {0, len(text)}
    starts = list(accumulate((len(piece.text) for piece in chunk), initial=0))
    # From these clitics, the segmenter would only learn to cut compounds.
    for start, piece in zip(starts, chunk, strict=False):
        if piece.text[0] == "-" and fold(piece.text) in clitics:
            edges |= {start, start + len(piece.text)}
    part: list[ChunkPiece] = []
    for start, end in pairwise(sorted({*starts, *edges})):
        piece = chunk[bisect_right(starts, start) - 1]
        part.append(ChunkPiece(text[start:end], piece[1], bool(part) and piece.continues_token))
        if end in edges:
            yield tuple(part)
            part = []


def train_joiner(
    folds: Sequence[Sequence[CorpusToken]], seed: int
) -> tuple[Segmenter | None, np.ndarray]:
    """The segmenter that finds words with spaces, and the kinds of gap that it is asked about."""
    table = TokenForms(NO_WORDS)
    if not any(" " in token.text for tokens in folds for token in tokens):
        return None, np.zeros(0, np.uint32)
    parts = [
        _split_at_spaces([*tokens, *in_capitals(tokens[: len(tokens) // CAPITALS_SHARE])], table)
        for tokens in folds
    ]
    kinds, of_gaps = np.unique(
        np.concatenate([sequence.join_keys() for sequence, _, _ in parts]), return_inverse=True
    )
    joins = np.bincount(of_gaps, np.concatenate([starts for _, starts, _ in parts]) == 0)
    joinable = kinds[joins >= np.maximum(_MIN_JOINS, _MIN_JOIN_SHARE * np.bincount(of_gaps))]
    sequences, index = CutSequences(), KeyIndex(joinable)
    classes = np.concatenate(
        [
            of_tokens[sequences.add_runs(sequence, index, starts, number)]
            for number, (sequence, starts, of_tokens) in enumerate(parts)
        ]
    )
    if not len(sequences):
        return None, joinable[:0]
    joiner = _fit(sequences, classes, np.ones(len(classes)), None, _MAX_JOINER_WEIGHTS, seed)
    return joiner, joinable


def _split_at_spaces(
    tokens: Sequence[CorpusToken], table: TokenForms
) -> tuple[TokenSequence, np.ndarray, np.ndarray]:
    """Tokens as chunks alone would give them; whether each starts a word; and its class."""
    rows = [
        (text, AFTER_SPACE if place else token.flags, not place, token.classes[0])
        for token in tokens
        for place, text in enumerate(token.text.split())
    ]
    sequence = TokenSequence(table)
    sequence.extend([row[0] for row in rows], [row[1] for row in rows])
    return sequence, np.array([r[2] for r in rows], np.uint8), np.array([r[3] for r in rows], int)


def _fit(
    sequences: CutSequences,
    classes: np.ndarray,
    counts: np.ndarray,
    letter_cuts: np.ndarray | None,
    capacity: int,
    seed: int,
) -> Segmenter:
    """`classes` and `counts` have a value for each word of the sequences."""
    rows = sequences.words()
    fits = rows[:, 2] <= MAX_WORD_UNITS
    (word_keys, endings, sizes, folds), classes, counts = rows[fits].T, classes[fits], counts[fits]
    keys, words = np.unique(word_keys, return_inverse=True)
    # A column for each fold, counted from the others, and the last from all.
    entries = np.zeros((len(keys), FOLDS + 1), np.uint8)
    for number in range(FOLDS + 1):
        outside = counts * (folds != number)
        totals = np.bincount(words, outside, len(keys))
        buckets = np.searchsorted(_COUNT_BUCKETS, totals, "right")
        usual = commonest(words, classes, outside, len(keys))
        entries[:, number] = (buckets * N_CLASSES + usual) * (totals > 0)
    kept = np.sort(np.argsort(-totals, kind="stable")[:_MAX_WORDS])
    lengths = np.zeros(N_ENDINGS, np.uint32)
    np.bitwise_or.at(lengths, endings, (1 << sizes).astype(np.uint32))
    keys, entries = keys[kept].astype(np.uint32), entries[kept]
    index = None if letter_cuts is None else KeyIndex(letter_cuts)
    weights = sequences.learn(keys, entries, lengths, index, capacity, seed)
    return Segmenter(weights, keys, entries[:, FOLDS:].copy(), lengths)


def commonest(words: np.ndarray, values: np.ndarray, counts: np.ndarray, size: int) -> np.ndarray:
    """For each of `size` words, the value that has most counts; 0 for a word without any."""
    summed = Rows.summed(size, words[counts > 0], values[counts > 0], counts[counts > 0]).best(1)
    found = np.zeros(size, np.int64)
    found[summed.owners] = summed.tags
    return found
