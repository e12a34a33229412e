"""Where a text stands in its document, and the markup that stands in the text."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from enum import IntEnum
from operator import itemgetter
from typing import NamedTuple

from ...text.documents import Document

_position = itemgetter(0)


class Opening(IntEnum):
    """What starts with a text. Each includes those before it."""

    NOTHING = 0
    PARAGRAPH = 1
    DOCUMENT = 2
    FILE = 3


# What a reader of tokens meets: a new document, a new paragraph, or a line of markup.
TokenEvent = Document | Opening | str


class TagKind(IntEnum):
    BLOCK = 0  # any tag of an element that ends sentences
    START = 1
    END = 2
    EMPTY = 3
    SENTENCE = 4  # the start of one, with attributes


class Markup(NamedTuple):
    position: int
    line: str  # as a vertical file has it
    kind: TagKind


class ProsePiece(NamedTuple):
    """Some characters of a text, and those of the file that they stand for.

    If the two sizes differ, as with `&eacute;`, the piece has no finer places.
    """

    position: int
    size: int
    start: int
    end: int


class Placement(NamedTuple):
    """Positions count the characters of the text or, where it is given as tokens, those."""

    document: Document
    paragraph: int  # the number in its document, from 1
    opens: Opening
    offset: int | None = None  # of the text in its file or record; None for tokens
    before: str = ""  # the whitespace that the file has around the text
    after: str = ""
    pieces: Sequence[ProsePiece] = ()  # in place of `offset`, where the file has markup
    markup: Sequence[Markup] = ()
    breaks: Sequence[int] = ()  # where the further paragraphs of a record start
    is_record: bool = False  # of JSONL or a table, which has its own metadata beside it

    def sliced(self, start: int, end: int | None) -> "Placement":
        """That of a part of the text. Without `end`, it is the last part."""
        first = max(bisect_right(self.pieces, start, key=_position) - 1, 0)
        stops = [
            len(each) if end is None else bisect_left(each, end, key=_position)
            for each in (self.pieces, self.markup)
        ]
        markup = self.markup[bisect_left(self.markup, start, key=_position) : stops[1]]
        return self._replace(
            opens=Opening.NOTHING if start else self.opens,
            offset=None if self.offset is None else self.offset + start,
            before="" if start else self.before,
            after=self.after if end is None else "",
            pieces=[x._replace(position=x.position - start) for x in self.pieces[first : stops[0]]],
            markup=[x._replace(position=x.position - start) for x in markup],
        )

    def followed_by(self, other: "Placement", size: int) -> "Placement":
        """That of its own text, which has this size, and of the next part."""
        pieces = [x._replace(position=x.position + size) for x in other.pieces if x.position >= 0]
        markup = [x._replace(position=x.position + size) for x in other.markup]
        return self._replace(
            after=other.after, pieces=[*self.pieces, *pieces], markup=[*self.markup, *markup]
        )
