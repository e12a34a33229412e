"""Telling from its first lines whether a file is a table of tokens, and how it was saved."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from .layout import (
    CONLLU_COLUMNS,
    MAX_TITLE_LINES,
    SEPARATORS,
    TOKEN_ID,
    Layout,
    Places,
    Quoting,
    count_cells,
)
from .places import (
    Cells,
    are_annotations,
    are_in_capitals,
    are_numbers,
    are_texts,
    find_places,
    has_full_stops,
    header_roles,
    is_in_capitals,
    read_counter,
)
from .source import Line, SourceFile, ends_sentence
from .token_table import DOCUMENT_START

_MAX_COLUMNS = 50
_FIRST_LINES = 12  # among which a table has some row
_QUOTED = re.compile(r'"(?:[^"]|"")*"')
_QUOTED_QUOTE = '"' * 4


def sniff_layout(source: SourceFile) -> Layout | None:
    """The layout that most of the first lines fit, if any."""
    if not source.sample:
        return Layout(2, places=Places(0, 1), is_certain=False)
    return _sniff_conllu(source) or _sniff_token_table(source)


def quoting_of(source: SourceFile, separator: str, is_conllu: bool) -> Quoting:
    """Among tabs, quotation marks are part of the words unless a spreadsheet has left traces."""
    if separator != "\t":
        return Quoting.NONE if separator == " " else Quoting.ANY
    lines = [line for _, line in source.head]
    firsts = [line.partition("\t")[0] for _, line in source.sample]
    if 2 * sum(len(cell) > 2 and cell[0] == cell[-1] == '"' for cell in firsts) > len(firsts):
        return Quoting.ANY
    rows = (line.split("\t") for line in lines if '"' in line and (is_conllu or "\t" in line))
    cells = [cell for row in rows for cell in row if '"' in cell]
    if not all(map(_QUOTED.fullmatch, cells)):
        return Quoting.NONE
    # Valid CoNLL-U has neither padded nor quoted comments, and no padded blank lines.
    if is_conllu and not any(line.endswith("\t\t") or line.startswith('"#') for line in lines):
        return Quoting.NONE
    return Quoting.ANY if _QUOTED_QUOTE in cells else Quoting.SOME


def _sniff_conllu(source: SourceFile) -> Layout | None:
    lines = [line for _, line in source.sample]
    for separator in SEPARATORS:
        if not any(separator in line for line in lines[:_FIRST_LINES]):
            continue
        layout = Layout(CONLLU_COLUMNS, separator, quoting_of(source, separator, True))
        is_named = separator == "\t" and source.suffix == ".conllu"
        # A numbered sentence is no row, even if its words would fill one.
        rows = [
            layout.split(line)
            for line in filter(_is_numbered, lines)
            if line.count(separator) > 2 or (separator in line and "_" in line.split())
        ]
        # Rows that lack a column count too, so that damage is reported as that of CoNLL-U.
        sizes = (CONLLU_COLUMNS - 1, CONLLU_COLUMNS) if separator == "\t" else (CONLLU_COLUMNS,)
        rows = [
            row
            for row in rows
            if (len(row) in sizes or (is_named and len(row) > 3)) and TOKEN_ID.fullmatch(row[0])
        ]
        if rows and (2 * len(rows) > len(lines) or len(rows) >= len(lines) - MAX_TITLE_LINES):
            has_blanks = any("_" in row for row in rows)
            # A table of texts may have ten cells too, or ten words in its cells.
            tabbed = [line.split("\t") for line in lines if _is_numbered(line) and "\t" in line]
            if has_blanks or not (_has_texts(rows) or _has_texts(tabbed)):
                # Ten words of prose may start with a number too.
                return replace(layout, is_certain=has_blanks or separator == "\t")
    return None


def _has_texts(rows: list[list[str]]) -> bool:
    return any(map(are_texts, _columns_of(rows, CONLLU_COLUMNS)))


def _is_numbered(line: str) -> bool:
    return line.lstrip('" \t')[:1].isdigit()


def _sniff_token_table(source: SourceFile) -> Layout | None:
    sample = [entry for entry in source.sample if not entry[1].startswith(DOCUMENT_START)]
    fallback = None
    # Texts of one length would make columns, if they were cut at their spaces too.
    has_texts = _has_texts([line.split("\t") for _, line in sample if "\t" in line.strip()])
    for layout in _candidates(source, sample):
        if has_texts and layout.separator == " ":
            continue
        if found := _read_head(source, sample, layout):
            if found.is_certain or found.separator == "\t":
                return found
            fallback = fallback or found
    return fallback


def _candidates(source: SourceFile, sample: list[Line]) -> Iterator[Layout]:
    for separator in SEPARATORS:
        if 2 * sum(separator in line for _, line in sample) + MAX_TITLE_LINES < len(sample):
            continue
        sizes = Counter(count_cells(line, separator) for _, line in sample if separator in line)
        usual = [size for size, _ in sizes.most_common(1) if 2 < size <= _MAX_COLUMNS]
        # Two columns come first, since padding and doubled tabs make more of them.
        for columns in [2, *usual] if sizes else []:
            yield Layout(columns, separator, quoting_of(source, separator, False), Places())


def _read_head(source: SourceFile, sample: list[Line], layout: Layout) -> Layout | None:
    """The layout with its titles, header and places, if most lines are its rows."""
    if not any(_fits(layout, line, layout.split(line)) for _, line in sample[:_FIRST_LINES]):
        return None
    rows = [layout.split(line) for _, line in sample]
    fits = [_fits(layout, line, row) for (_, line), row in zip(sample, rows, strict=True)]
    if 2 * sum(fits) + MAX_TITLE_LINES < len(rows):
        return None
    titles, roles = _find_header(rows, layout.columns)
    if roles is None:
        titles = _count_titles(source, sample, rows, layout)
    start = titles + (roles is not None)
    body = [row for row, fit in zip(rows[start:], fits[start:], strict=True) if fit]
    if 2 * len(body) <= len(rows) - start and (len(rows) > start or roles is None):
        return None
    columns = _columns_of(body, layout.columns)
    if roles is None and _has_unknown_header(columns):
        start, columns = start + 1, [cells[1:] for cells in columns]
    places = find_places(columns, roles)
    words = columns[places.word]
    is_annotated = are_annotations(columns, places, layout.separator != "\t")
    # Beside a text, "words" heads their number.
    is_named = roles is not None and places.label is not None and not are_numbers(words)
    if not is_named and any(map(are_texts, columns)):
        return None
    # "text" heads whole texts more often than words.
    if roles is not None and rows[titles][places.word].lower() == "text":
        has_tags = places.label is not None and are_in_capitals(columns[places.label])
        if are_texts(words) or not (has_tags or has_full_stops(words)):
            return None
    # Lines of prose may stand around a few that have tabs.
    others = len(rows) - start - len(body)
    has_prose = any(ends_sentence(line) for _, line in sample[:titles])
    has_prose = has_prose or 0 < len(body) <= titles or 4 * others > len(body)
    is_certain = roles is not None or len(sample) < len(source.sample)
    return replace(
        layout,
        places=places,
        numbers_restart=places.number is not None and columns[places.number].count("1") > 1,
        titles=tuple(sample[:titles]),
        header=sample[titles][0] if start > titles else None,
        is_certain=is_certain or (is_annotated and not has_prose),
    )


def _fits(layout: Layout, line: str, row: list[str]) -> bool:
    if layout.separator not in line:
        return False
    if layout.columns > 2:
        is_padded = (
            layout.separator != " " and count_cells(line, layout.separator) == layout.columns
        )
        return len(row) == layout.columns or (1 < len(row) < layout.columns and is_padded)
    if len(row) == 1:
        return layout.separator == "\t"
    # Prose has commas too, but a tag has no spaces.
    return len(row) == 2 and " " not in row[1] and bool(row[0])


def _columns_of(rows: list[list[str]], size: int) -> list[Cells]:
    return [[row[place] if place < len(row) else "" for row in rows] for place in range(size)]


def _find_header(rows: list[list[str]], columns: int) -> tuple[int, list[str] | None]:
    for index, row in enumerate(rows[: MAX_TITLE_LINES + 1]):
        if len(row) <= columns and (roles := header_roles(row)):
            return index, roles + [""] * (columns - len(roles))
        if len(row) == columns and any(map(is_in_capitals, row[1:])):
            break
    return 0, None


def _has_unknown_header(columns: list[Cells]) -> bool:
    """One in any language, if it stands above numbers that start the count."""
    numbers = list(map(read_counter, columns[0]))
    return numbers[:3] in ([None, 0, 1], [None, 1, 2]) and numbers.count(None) == 1


def _count_titles(
    source: SourceFile, sample: list[Line], rows: list[list[str]], layout: Layout
) -> int:
    """The first lines, as far as they cannot be rows with a slip in them."""
    for index, ((number, line), row) in enumerate(
        zip(sample[:MAX_TITLE_LINES], rows, strict=False)
    ):
        has_tag = any(map(is_in_capitals, row[1:]))
        if len(row) == 1 and " " not in row[0]:
            # A lone word could be a token that has lost its tag, unless it stands apart.
            is_title = source.stands_apart(number)
        elif layout.separator != " ":
            is_slip = has_tag and len(row) <= layout.columns
            is_title = len(row) == 1 or (layout.separator not in line and not is_slip)
        elif len(row) != layout.columns:
            is_title = source.stands_apart(number) or not has_tag
        else:
            later = (each[-1] for each in rows[index + 1 :])
            is_title = source.stands_apart(number) and row[-1].islower() and are_in_capitals(later)
        if not is_title:
            return index
    return min(len(sample), MAX_TITLE_LINES)
