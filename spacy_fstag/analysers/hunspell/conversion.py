"""ICONV and OCONV: rewriting a word from left to right, the longest match first."""

from collections import defaultdict
from collections.abc import Iterable


class Conversion:
    """In a pattern, "_" is the edge of the word at either end, and a space elsewhere."""

    def __init__(self, pairs: Iterable[tuple[str, str]]) -> None:
        self._rows: dict[tuple[str, bool, bool], str] = {}
        sizes = defaultdict(set)
        for pattern, result in pairs:
            text = pattern.removeprefix("_").removesuffix("_").replace("_", " ")
            if text:
                self._rows[text, pattern[0] == "_", pattern[-1] == "_"] = result.replace("_", " ")
                sizes[text[0]].add(len(text))
        self._sizes = {letter: sorted(found, reverse=True) for letter, found in sizes.items()}
        # A pattern cannot match without its rarest letter, for which the highest code stands in.
        self._telling = frozenset(max(text) for text, _, _ in self._rows)

    def __call__(self, word: str) -> str:
        if self._telling.isdisjoint(word):
            return word
        pieces, place = [], 0
        while place < len(word):
            piece, place = self._match(word, place)
            pieces.append(piece)
        return "".join(pieces)

    def _match(self, word: str, place: int) -> tuple[str, int]:
        for size in self._sizes.get(word[place], ()):
            text = word[place : place + size]
            end = place + len(text)
            first, last = place == 0, end == len(word)
            for edges in (first, last), (first, False), (False, last), (False, False):
                if (text, *edges) in self._rows:
                    return self._rows[(text, *edges)], end
        return word[place], place + 1
