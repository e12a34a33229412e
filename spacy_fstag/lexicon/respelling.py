"""Marks that writers may leave off a letter, such as the dots of the Russian ё."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from ..text.normalize import normalize

# A mark is optional if so many words have the same analysis with and without it, and if they are
# this share of the words that are written in both ways, and of those that have the mark at all.
_MIN_PAIRS, _MIN_AGREEMENT, _MIN_SHARE = 5, 0.55, 0.05


class Respelling:
    """`letters` are the small letters whose marks are optional, and `words` the known words."""

    def __init__(self, letters: str, words: Sequence[str]) -> None:
        self._words = words
        self._to_bare = {ord(x): _bare(x) for x in letters + letters.upper()}

    @cached_property
    def _known(self) -> tuple[set[str], dict[str, str]]:
        """In small letters, and the commonest spelling of each word without its marks."""
        small = [word.lower() for word in reversed(self._words)]
        return set(small), {word.translate(self._to_bare): word for word in small}

    def __call__(self, word: str) -> str:
        """The known spelling of an unknown word, or else the word."""
        plain, (known, spellings) = normalize(word), self._known
        small = plain.lower()
        found = spellings.get(small.translate(self._to_bare))
        if found is None or small in known or len(found) != len(plain):
            return word
        return "".join(
            new.upper() if old.isupper() else new for old, new in zip(plain, found, strict=True)
        )


def optional_marks(entries: Iterable[tuple[str, object]]) -> str:
    """The letters for `Respelling`, from a corpus's words with their tags and lemmas."""
    tags: dict[str, set[object]] = defaultdict(set)
    for word, tag in entries:
        tags[word.lower()].add(tag)
    marked: Counter[str] = Counter()
    pairs: Counter[str] = Counter()
    agreeing: Counter[str] = Counter()
    for word in (word for word in tags if not word.isascii()):
        for letter in {letter for letter in word if _bare(letter) != letter}:
            other = tags.get(word.replace(letter, _bare(letter)))
            marked[letter] += 1
            pairs[letter] += other is not None
            agreeing[letter] += bool(other and other & tags[word])
    least = {x: max(_MIN_AGREEMENT * pairs[x], _MIN_SHARE * marked[x]) for x in marked}
    return "".join(sorted(x for x in marked if agreeing[x] >= max(least[x], _MIN_PAIRS)))


def _bare(letter: str) -> str:
    parts = unicodedata.normalize("NFD", letter)
    return parts[0] if all(map(unicodedata.combining, parts[1:])) else letter
