"""Made-up relatives of a corpus's words, which tell a clitic from an ending that looks like one.

From *trovare* comes *trovar* with a clitic, such as *ti*. From *interno* comes *interne*, which is
not *inter* and *ne*.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import cycle, permutations

_MIN_EXAMPLES = 10  # different words that show a change of the last letter
_MIN_STEM = 3

# A word in small letters, and its class.
ClassedWord = tuple[str, int]


class Relatives:
    """`cuts` has each word that a clitic follows without a mark, and that clitic."""

    def __init__(
        self, words: Iterable[ClassedWord], cuts: Iterable[tuple[ClassedWord, ClassedWord]]
    ) -> None:
        cuts, endings = set(cuts), defaultdict(set)
        for word, word_class in words:
            endings[word[:-1], word_class].add(word[-1])
        hosts = {host for host, _ in cuts}
        dropped = Counter(
            (host[-1] + letter, word_class)
            for host, word_class in hosts
            for letter in endings.get((host, word_class), ())
        )
        common = {each for each, count in dropped.items() if count >= _MIN_EXAMPLES}
        changes = Counter(
            (old, word_class, new)
            for (_, word_class), letters in endings.items()
            for old, new in permutations(sorted(letters), 2)
        )
        self._changes: dict[tuple[str, int], list[str]] = defaultdict(list)
        host_classes = {word_class for _, word_class in common}
        for (old, word_class, new), count in sorted(changes.items()):
            if count >= _MIN_EXAMPLES and word_class not in host_classes:
                self._changes[old, word_class].append(new)
        self._like_clitics = tuple({host[-1] + clitic for (host, _), (clitic, _) in cuts})
        self._cut = {host + clitic for (host, _), (clitic, _) in cuts}
        self._clitics = {
            (end, word_class): cycle(sorted({x for host, x in cuts if host[0][-1] == end[0]}))
            for end, word_class in common
        }

    def of(self, word: str, word_class: int) -> Iterator[tuple[ClassedWord, ...]]:
        """Each is a word, or a host and a clitic."""
        if len(word) <= _MIN_STEM:
            return
        if clitics := self._clitics.get((word[-2:], word_class)):
            yield (word[:-1], word_class), next(clitics)
        for letter in self._changes.get((word[-1], word_class), ()):
            changed = word[:-1] + letter
            if changed.endswith(self._like_clitics) and changed not in self._cut:
                yield ((changed, word_class),)
