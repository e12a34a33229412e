"""Reading word/TAG text, as in the Brown corpus and NLTK: a sentence on each line."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ...text.sentence import Sentence
from ..text import lines_of
from .layout import MAX_TITLE_LINES
from .places import are_tags, has_full_stops
from .source import Line, SourceFile, ends_sentence

_MARKS = "/_|"
_SPACES = re.compile(r"[ \t]+")
_MIN_TOKENS = 4


class WordTagLayout(NamedTuple):
    mark: str = "/"
    titles: tuple[Line, ...] = ()
    is_vertical: bool = False  # a word on each line, and a blank line after each sentence
    is_certain: bool = True


def sniff_word_tag(source: SourceFile) -> WordTagLayout | None:
    lines = [line for _, line in source.sample]
    for mark in _MARKS:
        if 2 * sum(mark in line for line in lines) + MAX_TITLE_LINES < len(lines):
            continue
        rows = [_SPACES.split(line.strip(" \t"), 200)[:200] for line in lines]
        titles = 0
        while titles < min(len(rows), MAX_TITLE_LINES) and _is_title(source, titles, mark):
            titles += 1
        tokens = [token.rpartition(mark) for row in rows[titles:] for token in row]
        pairs = [(word, tag) for word, _, tag in tokens if word and tag]
        if len(pairs) < 2 or len(pairs) < 0.75 * len(tokens):
            continue
        words, tags = zip(*pairs, strict=True)
        # Paths, dates and "and/or" have the marks too.
        has_stops = has_full_stops(words)
        if has_stops or are_tags(tags, words):
            skipped = tuple(source.sample[:titles])
            has_prose = any(ends_sentence(line) for _, line in skipped)
            is_certain = (has_stops or len(pairs) >= _MIN_TOKENS or mark == "/") and not has_prose
            return WordTagLayout(mark, skipped, len(tokens) == len(rows) - titles, is_certain)
    return None


def _is_title(source: SourceFile, index: int, mark: str) -> bool:
    number, line = source.sample[index]
    words = line.split()
    is_plain = 2 * sum(mark in word for word in words) < len(words)
    return is_plain and (len(words) > 1 or source.stands_apart(number))


def read_word_tag(source: SourceFile, layout: WordTagLayout) -> Iterator[Sentence]:
    for number, line in layout.titles:
        source.skip(number, line)
    above = max((number for number, _ in layout.titles), default=0)
    mark = layout.mark
    words: list[str] = []
    tags: list[str] = []
    for number, line in islice(lines_of(source.chunks()), above, None):
        tokens = _SPACES.split(line.strip(" \t")) if line.strip() else []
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
        if words and not (layout.is_vertical and len(tokens) == 1):
            yield Sentence.from_words(words, tags)
            words, tags = [], []
    if words:
        yield Sentence.from_words(words, tags)
