"""A text as the speller reads it: its tokens without whitespace, in sentences."""

import re
from collections.abc import Sequence
from functools import cached_property

from ..text.sentence import SentenceMark, sentence_marks
from .detection import code_spans, is_technical

_START = SentenceMark.START  # a member of an enum is slow to look up
_CHUNK_TOKENS = 8  # the most that are read on either side of a token
_SENTENCE_END = re.compile(r"[.!?…。！？؟।։።]+")
_OPENING = frozenset("\"'“‘«„([")
_BLANK_LINE = re.compile(r"\n[^\n]*\n|\r\r|[\f\u2029]")


class Passage:
    """`starts` has a `SentenceMark` for each token.

    Whitespace tokens are dropped; `places` leads from the tokens that are left to the given ones.
    """

    def __init__(
        self,
        words: Sequence[str],
        spaces: Sequence[bool] | None = None,
        starts: Sequence[int] | None = None,
    ) -> None:
        self.places: Sequence[int] = range(len(words))
        self.words = words
        self.spaces = [True] * len(words) if spaces is None else spaces
        self.starts = [SentenceMark.UNKNOWN] * len(words) if starts is None else starts
        self._paragraphs: set[int] = set()  # the tokens after a blank line
        if any(map(str.isspace, words)):
            self._drop_whitespace()

    @classmethod
    def of_sentence(cls, words: Sequence[str], spaces: Sequence[bool] | None = None) -> "Passage":
        return cls(words, spaces, sentence_marks([0, len(words)]).tolist())

    def _drop_whitespace(self) -> None:
        places: list[int] = []
        spaces: list[bool] = []
        starts: list[int] = []
        after_break = False
        for place, word in enumerate(self.words):
            if not word.isspace():
                places.append(place)
                spaces.append(self.spaces[place])
                starts.append(SentenceMark.START if after_break else self.starts[place])
                after_break = False
            elif spaces:
                spaces[-1] = True
                after_break |= self.starts[place] == SentenceMark.START
                if _BLANK_LINE.search(word):
                    after_break = True
                    self._paragraphs.add(len(places))
        self.words = [self.words[place] for place in places]
        self.places, self.spaces, self.starts = places, spaces, starts

    def starts_sentence(self, index: int) -> bool:
        """Also true just past the last token."""
        if index == 0 or index == len(self.words):
            return True
        if start := self.starts[index]:
            return start == _START
        return bool(self.spaces[index - 1] and _SENTENCE_END.fullmatch(self.words[index - 1]))

    def is_single_space(self, index: int) -> bool:
        """Whether one space, and no sentence boundary, parts a token from the next."""
        is_next = self.places[index + 1] == self.places[index] + 1
        return bool(is_next and self.spaces[index]) and not self.starts_sentence(index + 1)

    def is_initial(self, index: int) -> bool:
        """Whether a word would have a capital even if it were not a name."""
        return self.starts_sentence(index) or self.words[index - 1] in _OPENING

    def around(self, index: int, reach: int) -> tuple[int, int]:
        """The tokens of the same sentence within `reach` of one."""
        start, end = index, index + 1
        while index - start < reach and not self.starts_sentence(start):
            start -= 1
        while end - index <= reach and not self.starts_sentence(end):
            end += 1
        return start, end

    @cached_property
    def _code(self) -> set[int]:
        if "`" not in "".join(self.words):
            return set()
        return code_spans(self.words, self.spaces, self._paragraphs)

    def chunk(self, index: int) -> tuple[int, int]:
        """The tokens that stand between the same two spaces as the one at `index`."""
        spaces, start, end = self.spaces, index, index
        while start and index - start < _CHUNK_TOKENS and not spaces[start - 1]:
            start -= 1
        while not spaces[end] and end - index < _CHUNK_TOKENS and end + 1 < len(spaces):
            end += 1
        return start, end + 1

    def is_prose(self, index: int) -> bool:
        """Whether a word is not part of code, a path or an address."""
        start, end = self.chunk(index)
        return index not in self._code and not (
            end - start > 1 and is_technical(self.words[start:end])
        )
