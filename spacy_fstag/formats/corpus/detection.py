"""Guessing the format of text to tag. A guess that could drop running text is not made."""

import re
from typing import NamedTuple

from ..markup import is_markup
from ..sniffer import Layout
from .conllu_plus import declared_columns, sniff_conllu
from .places import are_tags, has_full_stops, share
from .source import AmbiguousFormatError, SourceFile, ends_sentence
from .text_table import TABLE_SUFFIXES, find_text_place, sniff_text_table
from .token_table import TokenTable, sniff_token_table
from .udpipe_table import sniff_udpipe_table
from .word_tag import sniff_word_tag

_TOKEN_SUFFIXES = (*TABLE_SUFFIXES, ".conll", ".tt")
_MAX_MEAN_TOKEN_LENGTH = 15
_MAX_TOKEN_WORDS = 4
_TEI = re.compile(r"<(?:TEI|teiCorpus)\b")
_DOCUMENT = re.compile(
    rf"\s*(?:(?P<html>(?:<\?xml[^>]*>\s*)?(?i:<!doctype html|<html\b))"
    rf"|<\?xml |<!DOCTYPE|{_TEI.pattern})"
)


class FormatGuess(NamedTuple):
    name: str  # of an input format
    detail: str = ""  # what is tagged, if that is not everything
    layout: Layout | None = None  # of CoNLL-U, or of a table of R's udpipe
    table: TokenTable | None = None
    skips: bool = False  # whether a vertical file may have columns after its words


def guess_format(source: SourceFile, by_name: str | None = None) -> FormatGuess:
    """`by_name` is the format that the file's suffix names."""
    lines = [line for _, line in source.sample]
    is_marked = not {"</s>", "</sentence>"}.isdisjoint(map(str.strip, lines))
    is_vertical = is_marked and _are_tokens([x for x in lines if not is_markup(x)], marked=True)
    if by_name == "xml" and is_vertical and not any(_TEI.search(line) for line in lines):
        by_name = None
    if by_name in ("xml", "html", "markdown"):
        return FormatGuess(by_name)
    if not (by_name or is_vertical) and (found := _DOCUMENT.match("\n".join(lines[:3]))):
        return FormatGuess("html" if found["html"] else "xml")
    looks_like_json = source.suffix == ".json" or (lines and re.match(r'\s*\{\s*"', lines[0]))
    if by_name == "jsonl" or (looks_like_json and by_name != "conllu"):
        return FormatGuess("jsonl")
    if source.text_column is None and (layout := sniff_udpipe_table(source)):
        return FormatGuess("tokens", "its column token", layout)
    if source.text_column is not None:
        return _guess_table(source, True) or FormatGuess("table")
    if declared_columns(source):
        return FormatGuess("conllu", "its columns as global.columns names them")
    if layout := sniff_conllu(source):
        return FormatGuess("conllu", layout=layout)
    if by_name or not lines:
        return FormatGuess(by_name or "text", skips=True)
    if is_vertical:
        return FormatGuess("tokens", "without its markup and what follows a tab", skips=True)
    table = sniff_token_table(source)
    if table and table.is_certain:
        return _token_table(source, table)
    words = [line.partition("\t")[0] for line in lines]
    if all("\t" in line for line in lines) and has_full_stops(words) and _are_tokens(words):
        return FormatGuess("tokens", "without what follows a tab", skips=True)
    if guess := _guess_table(source, False):
        return guess
    if tagged := sniff_word_tag(source):
        if not tagged.is_certain:
            raise _ask(source, "tagged", f"words with their tags after {tagged.mark!r}")
        return FormatGuess("tagged", f"without the tags after {tagged.mark!r}")
    if table and looks_tagged(source, table.layout):
        has_prose = any(ends_sentence(line) for _, line in table.layout.titles)
        if source.suffix in _TOKEN_SUFFIXES and not has_prose:
            return _token_table(source, table)
        raise _ask(source, "tokens", "a word on each line, before columns that are ignored")
    if not any("\t" in line.strip() for line in lines) and _are_tokens(lines):
        if any(len(line.split()) > _MAX_TOKEN_WORDS for line in lines):
            raise _ask(source, "tokens", "a word on each line")
        return FormatGuess("tokens", "a word on each line")
    return FormatGuess("text")


def _token_table(source: SourceFile, table: TokenTable) -> FormatGuess:
    detail = table.describe(("word",))
    if any(line.startswith("# ") for _, line in source.head):
        detail += ", without comments"
    if table.layout.header:
        detail += ", under a header"
    return FormatGuess("tokens", detail, table=table)


def _guess_table(source: SourceFile, is_expected: bool) -> FormatGuess | None:
    table = sniff_text_table(source, is_expected)
    if table is None:
        return None
    if not table.is_certain and not is_expected:
        if len(table.columns[0]) == 1 and source.suffix not in TABLE_SUFFIXES:
            return None
        raise _ask(source, "table", "a text on each row, in the column that --text-column names")
    column = table.name_of(find_text_place(source, table))
    return FormatGuess("table", f"text in column {column} of {len(table.columns)}")


def looks_tagged(source: SourceFile, layout: Layout) -> bool:
    """Whether every row has its cells, and those after a space look like tags."""
    lines = [line.strip(" \t") for number, line in source.sample if number > layout.top]
    if layout.separator == "\t":
        has_tabs = share(lambda line: "\t" in line, lines) > 0.5
        return has_tabs and (len(lines) > 1 or source.suffix in _TOKEN_SUFFIXES)
    rows = [cells for _, cells in layout.rows]
    if layout.separator != " " and source.suffix in TABLE_SUFFIXES:
        return not all(layout.separator + " " in line for line in lines)
    return len(rows) > 1 and are_tags([row[-1] for row in rows], [row[0] for row in rows])


def _are_tokens(lines: list[str], marked: bool = False) -> bool:
    """Prose has spaces, or stops at its words' ends, or in scripts without spaces long lines."""
    words = [line.strip().partition("\t")[0] for line in lines]
    lone = [word for word in words if " " not in word]
    if marked:
        return 2 * len(lone) >= len(words)
    # Vietnamese has spaces in many words.
    if has_full_stops(words) and all(word.count(" ") < _MAX_TOKEN_WORDS for word in words):
        return True
    is_short = sum(map(len, lone)) <= _MAX_MEAN_TOKEN_LENGTH * len(lone)
    is_cut = has_full_stops(lone) or share(ends_sentence, lone) <= 0.3
    return len(lone) > max(1, 0.8 * len(words)) and is_short and is_cut


def _ask(source: SourceFile, other: str, meaning: str) -> AmbiguousFormatError:
    cause = f"this may be running text, or {meaning}"
    advice = f"give --input-format text or --input-format {other}"
    return AmbiguousFormatError(source.name, None, f"{cause}; {advice}")
