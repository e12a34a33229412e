"""Hand-annotated sentences beside a teacher's: in its columns, and counting for more."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from heapq import merge
from itertools import chain
from typing import Any

from ...text.columns import COLUMNS, LABEL_COLUMNS
from ...text.sentence import Sentence

# Each is repeated until they make up this share of the teacher's words, within limits.
_GOLD_SHARE, _MIN_COPIES, _MAX_COPIES = 0.25, 3, 10
# A column follows the teacher's scheme if this share of its values does. Two schemes of features
# overlap widely.
_MIN_SHARED = {"tag": 0.5, "pos": 0.5, "morph": 0.9}

_Row = tuple[str, ...]  # a word's values in LABEL_COLUMNS


def with_gold(taught: list[Sentence], gold: Sequence[Sentence]) -> list[Sentence]:
    """Spread evenly. A sentence's copies stand together, so that they share a fold."""
    if not gold:
        return taught
    sizes = [sum(len(each.words) for each in part) for part in (taught, gold)]
    copies = min(max(round(_GOLD_SHARE * sizes[0] / sizes[1]), _MIN_COPIES), _MAX_COPIES)
    own = ((number / len(taught), [each]) for number, each in enumerate(taught))
    added = ((n / len(gold), [x] * copies) for n, x in enumerate(_conformed(gold, taught)))
    return [each for _, run in merge(own, added, key=lambda pair: pair[0]) for each in run]


def _rows(sentence: Sentence) -> list[_Row]:
    morphs = ("|".join(sorted(each.split("|"))) for each in sentence.morphs)
    return list(zip(sentence.tags, sentence.pos, morphs, strict=True))


def _conformed(gold: Sequence[Sentence], taught: Sequence[Sentence]) -> list[Sentence]:
    """What a word lacks is filled in from the teacher's commonest label that has its values."""
    words = {word for each in gold for word in each.words}
    of_words: dict[str, Counter[_Row]] = defaultdict(Counter)
    labels: Counter[_Row] = Counter()
    pairs = (zip(x.words, x.tags, x.pos, x.morphs, strict=True) for x in taught)
    for (word, tag, pos, morph), count in Counter(chain.from_iterable(pairs)).items():
        row = tag, pos, "|".join(sorted(morph.split("|")))
        labels[row] += count
        if word in words:
            of_words[word][row] += count
    used = _usable_columns(Counter(chain.from_iterable(map(_rows, gold))), labels)

    @cache
    def filled(word: str, row: _Row) -> _Row:
        given = [column for column in used if row[column]]
        for size in range(len(given), 0, -1):
            for label, _ in chain(of_words[word].most_common(), ranked):
                if all(label[column] == row[column] for column in given[:size]):
                    return tuple((row if x in given else label)[x] for x in range(len(row)))
        return tuple(value * (column in given) for column, value in enumerate(row))

    ranked, conformed = labels.most_common(), []
    for each in gold:
        columns = map(list, zip(*map(filled, each.words, _rows(each)), strict=True))
        fields: dict[str, Any] = dict(zip(("tags", "pos", "morphs"), columns, strict=True))
        # Chunks from its trees would follow other rules than the teacher's.
        conformed.append(replace(each, **fields, heads=[], deps=[]))
    return conformed


def _usable_columns(gold: Counter[_Row], taught: Counter[_Row]) -> list[int]:
    """Those in which the corpus mostly has the teacher's values, or the teacher has none."""
    used = []
    for column, name in enumerate(LABEL_COLUMNS):
        known = {row[column] for row in taught} - {""}
        values: Counter[str] = Counter()
        for row, count in gold.items():
            values[row[column]] += count * (row[column] not in ("", "_"))
        shared = sum(values[value] for value in known)
        if known and shared < _MIN_SHARED[name] * values.total():
            warnings.warn(
                f"the gold corpus's {COLUMNS[name].description} are not learned: only "
                f"{shared / values.total():.0%} of them are values that the teacher gives",
                stacklevel=2,
            )
        elif values.total():
            used.append(column)
    return used
