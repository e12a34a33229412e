"""Word vectors from untagged text: what stands to the left and right of each word."""

from array import array
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...text.normalize import normalize
from .kmeans import principal_axes, unit_rows

MAX_TOKENS = 20_000_000
MAX_FORMS = 1_000_000

DIMENSIONS = 48
_CONTEXT_WORDS = 150
_CONTEXT_ENDINGS = 250
_ENDING = 2
_AXIS_WORDS = 10_000
_MAX_WORD_LENGTH = 100


@dataclass
class NumberedText:
    """Lower-cased words, commonest first, and the text as their ids with -1 between sentences."""

    words: list[str]
    tokens: np.ndarray
    capitalised: np.ndarray  # for each token


def read_text(sentences: Iterable[list[str]], max_words: int) -> NumberedText:
    """Read up to `MAX_TOKENS` tokens and `MAX_FORMS` forms. Rarer words than the limit are -1."""
    form_ids: dict[str, int] = {"": 0}
    stream = array("i", [0])
    for sentence in sentences:
        kept = (word for word in sentence[:MAX_TOKENS] if len(word) <= _MAX_WORD_LENGTH)
        stream.extend([form_ids.setdefault(word, len(form_ids)) for word in kept])
        stream.append(0)
        if len(stream) >= MAX_TOKENS or len(form_ids) >= MAX_FORMS:
            break
    forms = np.frombuffer(stream, np.intc)
    word_ids: dict[str, int] = {}
    lowered = (normalize(form).lower() for form in form_ids)
    word_of_form = np.array([word_ids.setdefault(word, len(word_ids)) for word in lowered])
    counts = np.bincount(word_of_form, np.bincount(forms, minlength=len(form_ids)))
    order = (1 + np.argsort(-counts[1:], kind="stable"))[:max_words]
    ranks = np.full(len(word_ids), -1, np.int32)
    ranks[order] = np.arange(len(order))
    words = list(word_ids)
    capitalised = np.array([form[:1].isupper() for form in form_ids])
    return NumberedText([words[i] for i in order], ranks[word_of_form][forms], capitalised[forms])


def context_vectors(text: NumberedText) -> np.ndarray:
    """A unit vector for each word, from the square roots of its counts of neighbours."""
    contexts = _context_ids(text.words)
    width = 2 * (_CONTEXT_WORDS + _CONTEXT_ENDINGS + 2)
    places = np.flatnonzero(text.tokens >= 0).astype(np.int32)
    firsts = text.tokens[places] * np.int32(width)
    sides = [
        np.unique(
            firsts + 2 * contexts[text.tokens[places + step]] + (step > 0), return_counts=True
        )
        for step in (-1, 1)
    ]
    words, features = np.divmod(np.concatenate([pairs for pairs, _ in sides]), width)
    values = np.sqrt(np.concatenate([counts for _, counts in sides]), dtype=np.float32)
    values /= np.sqrt(np.bincount(words, values**2), dtype=np.float32)[words]

    common = words < _AXIS_WORDS
    dense = np.zeros((min(len(text.words), _AXIS_WORDS), width), np.float32)
    dense[words[common], features[common]] = values[common]
    mean = dense.mean(axis=0)
    axes = principal_axes(dense - mean, DIMENSIONS)
    columns = [np.bincount(words, values * axis[features]).astype(np.float32) for axis in axes.T]
    return unit_rows(np.stack(columns, axis=1) - mean @ axes)


def _context_ids(words: list[str]) -> np.ndarray:
    """As a neighbour, a common word is itself and another is its ending; the last id is for -1."""
    endings = Counter(word[-_ENDING:] for word in words[_CONTEXT_WORDS:])
    ranks = {ending: i for i, (ending, _) in enumerate(endings.most_common(_CONTEXT_ENDINGS))}
    ids = [
        i if i < _CONTEXT_WORDS else _CONTEXT_WORDS + ranks.get(word[-_ENDING:], _CONTEXT_ENDINGS)
        for i, word in enumerate(words)
    ]
    return np.array([*ids, _CONTEXT_WORDS + _CONTEXT_ENDINGS + 1], np.int32)


def capital_shares(text: NumberedText) -> np.ndarray:
    """How often each word has a capital after a word that has none; NaN if it never stands so."""
    is_word = np.array([word[:1].isalpha() for word in text.words] + [False])
    telling = (text.tokens[1:] >= 0) & is_word[text.tokens[:-1]] & ~text.capitalised[:-1]
    # A form in lower case tells as much wherever it stands.
    telling |= (text.tokens[1:] >= 0) & ~text.capitalised[1:]
    words, size = text.tokens[1:][telling], len(text.words)
    with np.errstate(invalid="ignore"):
        return np.bincount(words, text.capitalised[1:][telling], size) / np.bincount(
            words, None, size
        )
