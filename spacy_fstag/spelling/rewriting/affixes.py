"""The endings and beginnings by which a dictionary's words are made of its other words."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

MIN_STEM = 3
_MAX_AFFIX = 6
_SAMPLE = 30_000
_MIN_WORDS = 5
_MIN_SHARE = 2e-4
# An affix is regular if its score and its length add up to this: a slip seldom makes a long one.
_REGULAR_SCORE = 6.0
_SHORT_STEM_PENALTY = 1.0


class Affixes:
    """`scores` has the log of how many words each rule explains, over the least that counts.

    "un-" is a prefix, "-ly" a suffix, and "e-able" a suffix that replaces a last letter.
    """

    def __init__(self, scores: Mapping[str, float]) -> None:
        self.scores = dict(scores)
        self._suffixes: dict[str, list[tuple[str, float]]] = {}
        for rule, score in self.scores.items():
            replaced, _, suffix = rule.partition("-")
            if suffix:
                self._suffixes.setdefault(suffix, []).append((replaced, score))

    def score(self, word: str, is_listed: Callable[[str], bool]) -> tuple[float, float]:
        """Of the best prefix and the best suffix that make `word` of a listed word, or 0."""
        prefix = suffix = 0.0
        for size in range(1, min(_MAX_AFFIX, len(word) - MIN_STEM) + 1):
            score = self.scores.get(word[:size] + "-", 0.0)
            if score > prefix and is_listed(word[size:]):
                prefix = score
            for replaced, score in self._suffixes.get(word[-size:], ()):
                if score > suffix and is_listed(word[:-size] + replaced):
                    suffix = score
        return prefix, suffix

    def regular_parts(
        self, word: str, has: Callable[[str], bool]
    ) -> Iterator[tuple[str, str, str]]:
        """Prefix, stem and suffix, wherever a regular affix makes `word`."""
        for size in range(1, min(_MAX_AFFIX, len(word) - MIN_STEM) + 1):
            prefix, suffix = word[:size], word[-size:]
            least = _REGULAR_SCORE - size + _SHORT_STEM_PENALTY * (len(word) - size == MIN_STEM)
            if self.scores.get(prefix + "-", -math.inf) >= least and has(word[size:]):
                yield prefix, word[size:], ""
            for replaced, score in self._suffixes.get(suffix, ()):
                if score >= least and has(stem := word[:-size] + replaced):
                    yield "", stem, suffix


def learn_affixes(words: Sequence[str]) -> Affixes:
    words = [word for word in words if word.isalpha()]
    known = set(words)
    last_letters: dict[str, str] = {}
    for word in words:
        last_letters[word[:-1]] = last_letters.get(word[:-1], "") + word[-1]
    sample = words[:: len(words) // _SAMPLE + 1]
    counts: Counter[str] = Counter()
    for word in sample:
        # Short stems are words by chance.
        for size in range(1, min(_MAX_AFFIX, len(word) - MIN_STEM - 2) + 1):
            stem, suffix = word[:-size], word[-size:]
            if word[size:] in known:
                counts[word[:size] + "-"] += 1
            if stem in known:
                counts["-" + suffix] += 1
            else:
                counts.update(f"{x}-{suffix}" for x in last_letters.get(stem, "") if x != suffix[0])
    least = max(_MIN_WORDS, _MIN_SHARE * len(sample))
    rules = sorted(rule for rule, count in counts.items() if count > least)
    return Affixes({rule: round(math.log(counts[rule] / least), 2) for rule in rules})
