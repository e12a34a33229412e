"""Giving each record, and each run of given tokens, its place in a document."""

import json
import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

from ...text.documents import Document
from ..corpus.input_block import TAGGED_KEYS, InputBlock
from ..corpus.source import SourceFile
from ..markup import DOCUMENT_ELEMENTS, OWN_ELEMENTS, PARAGRAPH_ELEMENTS, parse_tag
from .placement import Markup, Opening, Placement, TagKind, TokenEvent

BLANK_LINE = re.compile(r"\n[^\S\n]*\n")
# Without words, a record has not been tagged, and its "tags" or "confidence" are its own.
_TEXT_KEYS = {"id", "doc_id", "text"}
_TOKEN_KEYS = _TEXT_KEYS | TAGGED_KEYS | {"tokens", "paragraph_id"}


def placed_records(blocks: Iterable[InputBlock], source: SourceFile) -> Iterator[InputBlock]:
    """Each is a document, unless the one before it has the same id and metadata."""
    last: Document | None = None
    count = paragraph = 0
    for block in blocks:
        values = [each.values for each in block.objects] or block.records
        for record, own in zip(block.records, values, strict=True):
            count += 1
            name = record.get("id") or str(own.get("doc_id") or "")
            metadata = _metadata(own, source.text_column if block.objects else None)
            opens = Opening.PARAGRAPH
            if last is None or (last.id, last.metadata) != (name, metadata):
                opens, paragraph = Opening.FILE if last is None else Opening.DOCUMENT, 0
                last = source.document(name or f"{source.document().id}:{count}", metadata)
            text = record.get("text", "")
            breaks = _breaks(text) if "\n" in text else []
            offset = 0 if "text" in record else None
            block.placements.append(
                Placement(last, paragraph + 1, opens, offset, "", "", (), (), breaks, True)
            )
            paragraph += 1 + len(breaks)
        yield block


def _breaks(text: str) -> list[int]:
    ends = (found.end() for found in re.finditer(rf"\S[^\S\n]*{BLANK_LINE.pattern}\s*(?=\S)", text))
    return list(ends)


def _metadata(values: dict[str, Any], text_key: str | None) -> dict[str, str]:
    if isinstance(inner := values.get("metadata"), dict):
        values = inner | {key: value for key, value in values.items() if key != "metadata"}
    has_tokens = any(isinstance(values.get(key), list) for key in ("words", "tokens"))
    taken = _TOKEN_KEYS if has_tokens else _TEXT_KEYS
    return {
        key: value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        for key, value in values.items()
        if key not in taken and key != text_key and not key.startswith(("fstag_", "spans_"))
        if value is not None
    }


class TokenPlacer:
    """A reader appends to `events`, each with the number of tokens before it in the file."""

    def __init__(self, source: SourceFile, has_markup: bool = False) -> None:
        self.events: deque[tuple[int, TokenEvent]] = deque()
        self._source, self._passed = source, 0
        self._document = source.document(has_markup=has_markup)
        # What has started since the last token.
        self._opens, self._paragraph = Opening.FILE, 1

    def __call__(self, blocks: Iterable[InputBlock]) -> Iterator[InputBlock]:
        for block in blocks:
            yield self._place(block, self._passed + len(block.words))
        if any(isinstance(event, str) for _, event in self.events):
            yield self._place(InputBlock(), self._passed + 1)

    def _place(self, block: InputBlock, end: int) -> InputBlock:
        start, markup = 0, list[Markup]()
        opens, self._opens = self._opens, Opening.NOTHING

        def finish() -> None:
            block.placement_starts.append(start)
            block.placements.append(
                Placement(self._document, self._paragraph, opens, markup=markup)
            )

        while self.events and self.events[0][0] < end:
            count, event = self.events.popleft()
            place = count - self._passed
            line = event if isinstance(event, str) else ""
            event, kind = self._read_tag(line) if line else (event, None)
            if isinstance(event, Document | Opening):
                # Until it has a token, a paragraph or a document is the same one.
                if place > start or not opens:
                    finish()
                    start, markup, opens = place, [], Opening.PARAGRAPH
                    self._paragraph += 1
                if isinstance(event, Document):
                    self._document, self._paragraph = event, 1
                    opens = max(opens, Opening.DOCUMENT)
            if kind is not None:
                markup.append(Markup(place - start, line, kind))
        finish()
        self._passed = end
        return block

    def _read_tag(self, line: str) -> tuple[Any, TagKind | None]:
        """What starts with it, if anything, and its kind if it passes through."""
        name, attributes, is_end = parse_tag(line)
        if name in DOCUMENT_ELEMENTS and not is_end:
            return self._source.document(attributes.pop("id", ""), attributes, True), None
        if name in PARAGRAPH_ELEMENTS:
            return None if is_end else Opening.PARAGRAPH, TagKind.BLOCK
        if name == "s" and attributes:
            return None, TagKind.SENTENCE
        if name in (*OWN_ELEMENTS, *DOCUMENT_ELEMENTS, "corpus", "sentence", ""):
            return None, None
        return None, TagKind.END if is_end else TagKind.EMPTY if line[-2] == "/" else TagKind.START
