"""Reading word/TAG text, as in the Brown corpus and NLTK: a sentence on each line."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from ...text.sentence import Sentence
from ..cells import Dialect, Line, Row
from ..sniffer import Layout, TableKind, plain_layout, sniff
from .places import are_tags, has_full_stops
from .source import SourceFile, ends_sentence

_MARKS = "/_|"
_MIN_TOKENS = 4


class TaggedText(NamedTuple):
    mark: str = "/"
    layout: Layout = plain_layout(1)
    is_vertical: bool = False  # a word on each line, and a blank line after each sentence
    is_certain: bool = True


def sniff_word_tag(source: SourceFile) -> TaggedText | None:
    for mark in _MARKS:
        is_row, is_title = partial(_has_marks, mark), partial(_is_title, mark)
        kind = TableKind(_sample_rows, is_row, is_title=is_title, separators=" ", is_ragged=True)
        for layout in sniff(source, kind):
            tokens = [token.rpartition(mark) for _, row in layout.rows for token in row]
            pairs = [(word, tag) for word, _, tag in tokens if word and tag]
            if len(pairs) < max(2, 0.75 * len(tokens)):
                continue
            words, tags = zip(*pairs, strict=True)
            # Paths, dates and "and/or" have the marks too.
            if (has_stops := has_full_stops(words)) or are_tags(tags, words):
                is_plain = has_stops or len(pairs) >= _MIN_TOKENS or mark == "/"
                is_certain = is_plain and not any(ends_sentence(x) for _, x in layout.titles)
                return TaggedText(mark, layout, len(tokens) == len(layout.rows), is_certain)
    return None


def _sample_rows(dialect: Dialect, lines: list[Line]) -> Iterator[Row]:
    rows = ((number, dialect.split(line)) for number, line in lines)
    return (row for row in rows if row[1] and row[1][0][:1] != "#")


def _has_marks(mark: str, words: list[str]) -> bool:
    return 2 * sum(mark in word for word in words) >= len(words)


def _is_title(mark: str, rows: list[Row]) -> bool:
    return len(rows[0][1]) > 1 and not _has_marks(mark, rows[0][1])


def read_word_tag(source: SourceFile, text: TaggedText) -> Iterator[Sentence]:
    text.layout.name_skipped(source)
    mark, dialect = text.mark, Dialect(" ")
    words: list[str] = []
    tags: list[str] = []
    for number, line in text.layout.body(source):
        tokens = dialect.cut(line) if line.strip() else []
        if line.startswith("#") and mark not in tokens[0]:
            continue
        for token in tokens:
            word, _, tag = token.rpartition(mark)
            if not tag and word.endswith(mark):
                word, tag = word[:-1], mark  # punctuation that is its own tag
            if not word:
                raise source.error(number, f"expected word{mark}TAG, but found {token[:60]!r}")
            words.append(word.replace("\\" + mark, mark))
            tags.append(tag)
        if words and not (text.is_vertical and len(tokens) == 1):
            yield Sentence.from_words(words, tags)
            words, tags = [], []
    if words:
        yield Sentence.from_words(words, tags)
