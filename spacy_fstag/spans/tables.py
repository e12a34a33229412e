"""What a span labeller knows of words and names before it learns: tables that are counted."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from ..core.maps import KeyIndex
from ..core.rows import starts_of
from ..core.validation import Bundle, get_array, get_indices
from ..text.features import capitals
from ..text.sentence import sentence_marks
from ..text.spans import UNKNOWN
from ..text.workspace import Workspace
from . import tokens
from .examples import SpannedSentence, token_labels
from .tokens import Place, name_keys, word_keys

_MAX_NAME_WORDS = 12
# The columns of `WordCounts`: outside spans, in those of each label, without a capital, with one.
_OUTSIDE, _IN_SPANS, _SMALL, _CAPITAL = 0, slice(1, -2), -2, -1
_COUNT_BUCKETS = 1, 2, 8  # where each but the first begins

# The keys of a name's words, whether it has a capital, and 1 + its label's number, or 0.
Name = tuple[tuple[int, ...], bool, int]


@dataclass(frozen=True)
class KeyTable:
    """Its values are described in tokens.pxd."""

    keys: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, values: dict[int, int]) -> "KeyTable":
        return cls(np.fromiter(values, np.uint32), np.fromiter(values.values(), np.int32))

    @cached_property
    def index(self) -> KeyIndex:
        return KeyIndex(self.keys, self.values)

    def to_bundle(self) -> Bundle:
        return {"keys": self.keys, "values": self.values.astype(np.uint16)}

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "KeyTable":
        keys = get_array(bundle, "keys", np.uint32)
        values = get_indices(bundle, "values", np.uint16, 1 << 16, len(keys))
        return cls(keys, values.astype(np.int32))


def count_tables(
    sentences: Sequence[SpannedSentence],
    folds: list[range],
    labels: Sequence[str],
    finds_names: bool,
) -> list[tuple[KeyTable, KeyTable]]:
    """Those of words and of names: of the whole corpus, and then without each fold."""
    table, starts = Workspace().forms, starts_of([len(each.words) for each in sentences])
    forms = table.add_all(list(chain.from_iterable(each.words for each in sentences)))
    kinds = (token_labels(sentences, starts, labels) + Place.N_PLACES - 1) // Place.N_PLACES
    is_first, words = sentence_marks(starts) > 0, WordCounts(table.texts, len(labels))

    def count_words(first: int, end: int) -> np.ndarray:
        part = slice(starts[first], starts[end])
        return words.count(forms[part].astype(np.int64), kinds[part], is_first[part])

    def count_names(fold: range) -> Counter[Name]:
        names: Counter[Name] = Counter()
        for place in fold if finds_names else ():
            for start, end, label in sentences[place].spans:
                if label != UNKNOWN and end - start <= _MAX_NAME_WORDS:
                    own = forms[starts[place] + start : starts[place] + end]
                    keys = tuple(words.word_keys[own, 0].tolist())
                    names[keys, bool(words.has_capital[own].any()), 1 + labels.index(label)] += 1
        return names

    names = list(map(count_names, folds))
    all_words, all_names = count_words(0, len(sentences)), sum(names, Counter())
    return [(words.table(all_words), _name_table(all_names))] + [
        (words.table(all_words - count_words(fold.start, fold.stop)), _name_table(all_names - own))
        for fold, own in zip(folds, names, strict=True)
    ]


class WordCounts:
    """Counts of each word and stem: with each label, uncapitalised, capitalised mid-sentence."""

    def __init__(self, words: Sequence[str], n_labels: int) -> None:
        self.word_keys, self.has_capital = word_keys(words), capitals(words)
        self._keys, places = np.unique(self.word_keys, return_inverse=True)
        self._places, self._width = places.reshape(self.word_keys.shape), n_labels + 3

    def count(self, forms: np.ndarray, labels: np.ndarray, is_first: np.ndarray) -> np.ndarray:
        """Of some tokens. `labels` are 0 outside spans, and else 1 + their number."""
        width, has_capital = self._width, self.has_capital[forms]
        cases = (forms * width + width + _SMALL + has_capital)[~(has_capital & is_first)]
        cells, counts = np.unique(np.append(forms * width + labels, cases), return_counts=True)
        cells = self._places[cells // width] * width + (cells % width)[:, None]
        weights = np.repeat(counts, cells.shape[1])
        sums = np.bincount(cells.ravel(), weights, len(self._keys) * width)
        return sums.astype(np.int32).reshape(-1, width)

    def table(self, counts: np.ndarray) -> KeyTable:
        in_spans = counts[:, _IN_SPANS].sum(axis=1)
        total = in_spans + counts[:, _OUTSIDE]
        # Never in a span, less than half of the time, less than nine times in ten, or more often.
        share = (in_spans > 0) * (1 + (2 * in_spans >= total) + (10 * in_spans >= 9 * total))
        values = (1 + counts[:, _IN_SPANS].argmax(axis=1)) * (in_spans > 0)
        values |= share << tokens.SHARE_SHIFT
        for column, shift in (_SMALL, tokens.SMALL_SHIFT), (_CAPITAL, tokens.CAPITAL_SHIFT):
            values |= np.searchsorted(_COUNT_BUCKETS, counts[:, column], "right") << shift
        is_kept = (values > 0) & (self._keys > 0)
        return KeyTable(self._keys[is_kept], values[is_kept].astype(np.int32))


def _name_table(names: Counter[Name]) -> KeyTable:
    """Each name of a corpus, with its commonest label."""
    totals: dict[tuple[int, ...], int] = defaultdict(int)
    for (words, _, _), count in names.items():
        totals[words] += count
    values: dict[int, int] = {}
    for name, _ in reversed(names.most_common()):
        _enter(values, name, tokens.IS_REPEATED * (totals[name[0]] > 1))
    return KeyTable.of(values)


def with_listed(table: KeyTable, names: Iterable[Name]) -> KeyTable:
    """With the user's names, each of which replaces a like one."""
    values = dict(zip(table.keys.tolist(), table.values.tolist(), strict=True))
    for name in names:
        _enter(values, name, tokens.IS_LISTED | tokens.IS_REPEATED)
    return KeyTable.of(values)


def _enter(values: dict[int, int], name: Name, flags: int) -> None:
    words, has_capital, label = name
    *beginnings, key = name_keys(words)
    for each in beginnings:
        values[each] = values.get(each, 0) | tokens.BEGINS_LONGER
    own = tokens.IS_NAME | tokens.HAS_CAPITAL * has_capital | label | flags
    values[key] = own | values.get(key, 0) & tokens.BEGINS_LONGER
