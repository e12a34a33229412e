"""Choosing the corpus's typical word of each kind of punctuation and symbol."""

from collections import Counter, defaultdict
from statistics import mode

import numpy as np

from ..factors.tokens import MISSING
from ..lexicon.stand_ins import StandIns
from ..text.symbols import CURRENCY, EMOJI, PUNCTUATION, SYMBOL, is_symbols, symbol_kinds
from .counts import Counts

# A character is left to the guesser if so many rare words have it.
_RARE_COUNT, _MIN_RARE_WORDS = 10, 8
# The word classes that stand-ins of these kinds may have; those of any other are PUNCT.
_CLASSES = {
    EMOJI: ("SYM", "PUNCT"),
    SYMBOL: ("SYM",),
    CURRENCY: ("SYM", "NOUN"),
    "percent": ("SYM", "NOUN"),
}


def choose_stand_ins(counts: Counts, tags: np.ndarray) -> StandIns:
    words, classes = counts.words, counts.columns["pos"]
    places = np.flatnonzero(words.where(is_symbols) & (tags != MISSING))
    uses: dict[str, Counter[tuple[int, str]]] = defaultdict(Counter)
    for word, tag, pos in zip(
        *(x[places].tolist() for x in (words.ids, tags, classes.ids)), strict=True
    ):
        uses[words.strings[word]][tag, classes.strings[pos]] += 1
    ranked = sorted(uses, key=lambda word: -uses[word].total())
    usual = {word: uses[word].most_common(1)[0][0] for word in ranked}

    by_kind: dict[str, str] = {}
    for word, (_, pos) in usual.items():
        kinds = symbol_kinds(word)
        if not pos or pos in _CLASSES.get(kinds[0], ("PUNCT",)):
            by_kind.setdefault(kinds[0], word)
            if PUNCTUATION in kinds and pos in ("", "PUNCT"):
                by_kind.setdefault(PUNCTUATION, word)
    # A new symbol most likely has the tag that most different symbols have.
    symbols = [word for word in ranked if usual[word][1] == "SYM"] or [
        word for word in ranked if usual[word][1] in ("", "PUNCT")
    ]
    if symbols:
        tag = mode(usual[word][0] for word in symbols)
        by_kind[SYMBOL] = next(word for word in symbols if usual[word][0] == tag)
    rare = Counter(c for word in ranked if uses[word].total() <= _RARE_COUNT for c in set(word))
    return StandIns(by_kind, "".join(sorted(c for c, n in rare.items() if n >= _MIN_RARE_WORDS)))
