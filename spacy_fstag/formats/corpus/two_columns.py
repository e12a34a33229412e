"""Reading a word and its tag on each line, with a blank line after each sentence."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from ...errors import FormatError
from ..text import Chunks, lines_of
from .layout import MAX_TITLE_LINES, Layout
from .sentence import Sentence

_HEADER = re.compile(r"(word|token|form)s?\t(tag|pos|xpos|upos|label|pos.?tag)s?", re.IGNORECASE)
_NEW_PARAGRAPH = re.compile(r"#\s*new(par|doc)\b", re.IGNORECASE)
_MAX_LONE_WORDS = 200


def read_two_columns(chunks: Chunks, name: str, layout: Layout) -> Iterator[Sentence]:
    sentences = _sentences(chunks, name, layout)
    head = list(islice(sentences, _MAX_LONE_WORDS))
    if len(head) == _MAX_LONE_WORDS and all(len(sentence.words) == 1 for sentence in head):
        cause = "a blank line follows every word; leave one only after each sentence"
        raise FormatError(name, None, cause)
    if head and _is_swapped(head):
        raise FormatError(name, None, "the columns seem swapped; put the word before the tag")
    yield from chain(head, sentences)


def _is_swapped(head: list[Sentence]) -> bool:
    if _HEADER.fullmatch(f"{head[0].tags[0]}\t{head[0].words[0]}"):
        return True
    words = {word for sentence in head for word in sentence.words}
    tags = {tag for sentence in head for tag in sentence.tags}
    in_capitals = sum(map(str.isupper, words)) * 2 > len(words)
    return in_capitals and len(tags) > 2 * len(words) and sum(map(str.islower, tags)) > len(words)


def _sentences(chunks: Chunks, name: str, layout: Layout) -> Iterator[Sentence]:
    words: list[str] = []
    tags: list[str] = []
    lines = lines_of(chunks)
    head = list(islice(lines, 2 * MAX_TITLE_LINES + 1))
    for number, line in chain(head[_count_title_lines(head, layout) :], lines):
        row = line.split("\t")
        if len(row) != 2 or " " in line or "" in row or '"' in line:
            row = layout.split(line)
            if not row:
                if words:
                    yield Sentence.from_words(words, tags)
                    words, tags = [], []
                continue
            if _is_comment(line, row, layout):
                continue
            if len(row) == 1 and layout.separator != " " and layout.separator in line:
                row.append("")
            if len(row) != 2 or not row[0]:
                found = "no word" if not row[0] else f"{len(row)} column{'s' * (len(row) > 1)}"
                cause = f"expected a word, a tab and a tag, but found {found} in {line[:60]!r}"
                raise FormatError(name, number, cause)
        words.append(row[0])
        tags.append("" if row[1] == "_" else row[1])
    if words:
        yield Sentence.from_words(words, tags)


def _is_comment(line: str, row: list[str], layout: Layout) -> bool:
    # "#" is a word and a Penn tag too, so a comment is a line that is no row.
    if not row[0].startswith("#"):
        return False
    if layout.separator == " ":
        return len(row) > 2 or _NEW_PARAGRAPH.match(line) is not None
    return _is_one_cell(line, row, layout) and line.strip() != "#" and row != ["#", "#"]


def _is_one_cell(line: str, row: list[str], layout: Layout) -> bool:
    return layout.separator not in line or (len(row) == 1 and " " in row[0])


def _count_title_lines(head: list[tuple[int, str]], layout: Layout) -> int:
    rows = [layout.split(line) for _, line in head]
    for index, row in enumerate(rows[: MAX_TITLE_LINES + 1]):
        if _HEADER.fullmatch("\t".join(row)) and all(len(above) != 2 for above in rows[:index]):
            return index + 1
    for index, ((_, line), row) in enumerate(zip(head, rows, strict=True)):
        if _HEADER.fullmatch("\t".join(row)):
            return index + 1
        if not row or _is_comment(line, row, layout):
            continue
        if len(row) == 1 and " " not in row[0]:
            # A lone word could be a token that has lost its tag, unless it stands apart.
            is_title = rows[index + 1 : index + 2] == [[]]
        elif layout.separator == " ":
            is_title = len(row) > 2
        else:
            # "The DT" among rows with tabs is a slip of the finger.
            is_slip = len(row) == 2 and row[1].isupper()
            is_title = _is_one_cell(line, row, layout) and not is_slip
        if not is_title:
            return index
    return len(head)
