"""Running text in blocks of bounded size: its paragraphs or lines, each with its place."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice

from ..corpus.input_block import InputBlock, Record
from ..corpus.source import SourceFile
from .placement import Opening, Placement
from .placing import BLANK_LINE

# Text that runs on for longer without a blank line is passed on in pieces.
MAX_PARAGRAPH_CHARACTERS = 100_000
# Each stage fills the processor's cache with its own tables, once for each block.
_BLOCK_CHARACTERS = 600_000
_MAX_BLANK = 1000  # characters that are kept of the blank lines before a paragraph
_PARAGRAPH_END = re.compile(f"({BLANK_LINE.pattern})")

PlacedText = tuple[str, Placement]


def line_blocks(source: SourceFile) -> Iterator[InputBlock]:
    """Each line is a sentence, and a blank one ends a paragraph."""
    document, opens, paragraph, offset, blank = source.document(), Opening.FILE, 1, 0, ""
    for _, chunk in source.chunks():
        texts = []
        for line in chunk.split("\n")[:-1]:
            if line.strip():
                texts.append((line, Placement(document, paragraph, opens, offset, blank, "\n")))
                opens, blank = Opening.NOTHING, ""
            else:
                paragraph += not opens
                opens, blank = opens or Opening.PARAGRAPH, f"{blank}{line}\n"[-_MAX_BLANK:]
            offset += len(line) + 1
        yield from text_blocks(texts, one_sentence_each=True)


def paragraph_blocks(source: SourceFile) -> Iterator[InputBlock]:
    """A blank line ends a paragraph. Any further whitespace stands before the next one."""
    paragraphs, pending = _Paragraphs(source), ""
    for chunk in chain((text for _, text in source.chunks()), [""]):
        *parts, pending = _PARAGRAPH_END.split(pending + chunk) if chunk else (pending, "", "")
        if parts and paragraphs.is_cut:
            yield from _pieces(*paragraphs.take(parts.pop(0), parts.pop(0)))
        taken = map(paragraphs.take, parts[::2], parts[1::2])
        yield from text_blocks(each for each in taken if each[0])
        if not paragraphs.is_cut and len(pending) > MAX_PARAGRAPH_CHARACTERS:
            pending = paragraphs.without_indent(pending)
        # The last piece waits, since the paragraph may end with it.
        if done := max(_piece_starts(pending.rstrip()), default=0):
            text, placement = paragraphs.take(pending.rstrip(), None, done)
            yield from islice(_pieces(text, placement), len(list(_piece_starts(text))) - 1)
            pending = pending[done:]


class _Paragraphs:
    """Follows the place in a file of plain text."""

    def __init__(self, source: SourceFile) -> None:
        self._document, self._opens = source.document(), Opening.FILE
        self._count, self._offset, self._blank = 0, 0, ""

    @property
    def is_cut(self) -> bool:
        """Whether the start of the present paragraph has been taken."""
        return not self._opens

    def without_indent(self, text: str) -> str:
        size = len(text) - len(bare := text.lstrip())
        self._blank, self._offset = (self._blank + text[:size])[-_MAX_BLANK:], self._offset + size
        return bare

    def take(self, text: str, gap: str | None, size: int = 0) -> PlacedText:
        """`gap` follows the text. If it is None, the paragraph goes on after `size` characters."""
        if self._opens and not text[:1].strip():
            text = self.without_indent(text if text.strip() else f"{text}{gap}")
            if not text:
                return "", Placement(self._document, 0, Opening.NOTHING)
        bare, self._count = text.rstrip(), self._count + bool(self._opens)
        after = text[len(bare) :] + (gap or "")
        placement = Placement(
            self._document, self._count, self._opens, self._offset, self._blank, after
        )
        self._offset += size if gap is None else len(text) + len(gap)
        self._opens, self._blank = Opening.NOTHING if gap is None else Opening.PARAGRAPH, ""
        return bare, placement


def text_blocks(
    texts: Iterable[PlacedText], one_sentence_each: bool = False
) -> Iterator[InputBlock]:
    for is_long, group in groupby(texts, lambda each: len(each[0]) > MAX_PARAGRAPH_CHARACTERS):
        if is_long:
            yield from chain.from_iterable(_pieces(*each, one_sentence_each) for each in group)
            continue
        placements: list[Placement] = []
        for block in record_blocks(_records(group, placements), one_sentence_each):
            block.placements, placements[:] = placements[:], []
            yield block


def _records(texts: Iterable[PlacedText], placements: list[Placement]) -> Iterator[Record]:
    for text, placement in texts:
        placements.append(placement)
        yield {"text": text}


def _piece_starts(text: str) -> Iterator[int]:
    """Of pieces of bounded length, which are cut after a word if one ends nearby."""
    start = 0
    while start < len(text):
        yield start
        end = start + MAX_PARAGRAPH_CHARACTERS
        if end < len(text):
            end = max(text.rfind(gap, (start + end) // 2, end) for gap in " \n") + 1 or end
        start = end


def _pieces(
    text: str, placement: Placement, one_sentence_each: bool = False
) -> Iterator[InputBlock]:
    starts = list(_piece_starts(text))
    for start, end in zip(starts, [*starts[1:], None], strict=False):
        yield InputBlock(
            records=[{"text": text[start:end]}],
            one_sentence_each=one_sentence_each,
            is_unfinished=end is not None,
            placements=[placement.sliced(start, end)],
        )


def record_blocks(
    records: Iterable[Record], one_sentence_each: bool = False, characters: int | None = None
) -> Iterator[InputBlock]:
    """A block ends once it has so many `characters`, by default as many as a block of a file."""
    block, size = [], 0
    for record in records:
        block.append(record)
        size += len(record["text"]) + len(record)
        if size >= (characters or _BLOCK_CHARACTERS):
            yield InputBlock(records=block, one_sentence_each=one_sentence_each)
            block, size = [], 0
    if block:
        yield InputBlock(records=block, one_sentence_each=one_sentence_each)
