"""Opening CoNLL-U however it was saved, and CoNLL-U Plus as plain CoNLL-U.

In CoNLL-U Plus (https://universaldependencies.org/ext-format.html) a comment names the columns.
Those that CoNLL-U lacks go into MISC, as NAME=value.
"""

import re
from collections.abc import Iterator

from ..cells import Dialect, Line, Row
from ..sniffer import Layout, TableKind, plain_layout, sniff
from ..text import Chunks
from .conllu import CONLLU_COLUMNS, TOKEN_ID
from .places import are_texts, columns_of
from .source import SourceFile

_STANDARD = ["ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC"]
_OLD_NAMES = {"UPOSTAG": "UPOS", "XPOSTAG": "XPOS"}
_DECLARATION = re.compile(r'[ "]*#\s*global\.columns\s*=(.*)', re.IGNORECASE)


def declared_columns(source: SourceFile) -> list[str] | None:
    return next(filter(None, (_names(line) for _, line in source.head)), None)


def sniff_conllu(source: SourceFile) -> Layout | None:
    """The layout of a file whose rows have the ten columns, and could be nothing else."""
    if layout := _sniff(source, _STANDARD):
        rows = [cells for _, cells in layout.rows]
        if any("_" in cells for cells in rows):
            return layout
        # A table of texts may have ten cells too, or ten words in its cells.
        tabbed = [line.split("\t") for _, line in source.sample]
        if layout.separator == "\t" and not any(map(are_texts, columns_of(tabbed, CONLLU_COLUMNS))):
            return layout
    return None


def open_conllu(source: SourceFile, layout: Layout | None = None) -> tuple[Chunks, Layout]:
    """The lines with the ten columns of CoNLL-U, and their layout, which may be known already."""
    names = declared_columns(source) or _STANDARD
    layout = layout or _sniff(source, names) or plain_layout(len(names))
    layout.name_skipped(source, header=True)
    if names != _STANDARD:
        return _convert(source, layout.dialect), layout._replace(dialect=Dialect())
    # Files that were joined may declare other columns further down.
    return _convert(source, layout.dialect) if layout.separator == "\t" else source.chunks(), layout


def _sniff(source: SourceFile, names: list[str]) -> Layout | None:
    width = len(names)
    first_comment = next((number for number, line in source.head if line[:1] == "#"), None)

    def read(dialect: Dialect, lines: list[Line]) -> Iterator[Row]:
        for number, line in lines:
            cells = dialect.split_to(line, width)
            if cells and not cells[0].startswith("#"):
                # In CoNLL-U Plus, no row stands above the names of the columns.
                is_above = names != _STANDARD and number < (first_comment or 0)
                is_cut = dialect.separator in line and (len(cells) == width or "\t" in line)
                yield number, cells if is_cut and not is_above else [line]

    def is_row(cells: list[str]) -> bool:
        # Rows that lack a column count too, so that damage is reported as that of CoNLL-U.
        fits = len(cells) == width or (len(cells) == width - 1 > 2 and "_" in cells)
        return fits and (names[0] != "ID" or TOKEN_ID.fullmatch(cells[0]) is not None)

    def is_header(rows: list[Row]) -> bool:
        return len(rows[0][1]) == width and rows[0][1][0].upper() == names[0] == "ID"

    def is_title(rows: list[Row]) -> bool:
        number, words = rows[0][0], " ".join(rows[0][1]).split()
        is_above = first_comment is None or number < first_comment
        return is_above and words[0] != "1" and "_" not in words

    layout = next(sniff(source, TableKind(read, is_row, is_header, is_title)), None)
    # Valid CoNLL-U may have the word "a" in quotes, but no padded line and no quoted ID or comment.
    is_saved = any(line.endswith("\t\t") or re.match(r'"[#\w]', line) for _, line in source.head)
    if layout and layout.separator == "\t" and not is_saved:
        return layout._replace(dialect=Dialect())
    return layout


def _names(line: str) -> list[str] | None:
    found = _DECLARATION.match(line)
    return found and [_OLD_NAMES.get(x, x) for x in re.findall(r'[^\s,;|"]+', found[1].upper())]


def _convert(source: SourceFile, dialect: Dialect) -> Iterator[tuple[int, str]]:
    """Every line keeps its number."""
    names, count = _STANDARD, 0
    for first, text in source.chunks():
        if names == _STANDARD and ".columns" not in text and ".COLUMNS" not in text:
            yield first, text
            continue
        lines = text.split("\n")
        for index, line in enumerate(lines[:-1]):
            if declared := _names(line):
                if "FORM" not in declared or len(set(declared)) < len(declared):
                    cause = "global.columns must name FORM, and no column twice"
                    raise source.error(first + index, cause)
                names, count = declared, 0
                lines[index] = f"# global.columns = {' '.join(_STANDARD)}"
            elif names == _STANDARD and dialect.separator == "\t":
                continue
            elif not (row := dialect.split_to(line, len(names))):
                lines[index], count = "", 0
            elif row[0].startswith("#") and not _is_row(line, row, names, dialect):
                is_quoted = line.startswith('"') and len(row) == 1
                lines[index] = row[0] if is_quoted else line.strip("\t " + dialect.separator)
            elif names != _STANDARD:
                if len(row) != len(names) or not all(row):
                    found = f"this line fills {sum(map(bool, row))}; write _ for no value"
                    cause = f"global.columns names {len(names)} columns, and {found}"
                    raise source.error(first + index, cause)
                count += 1
                lines[index] = _standard_row(dict(zip(names, row, strict=True)), count)
        yield first, "\n".join(lines)


def _is_row(line: str, row: list[str], names: list[str], dialect: Dialect) -> bool:
    if names[0] == "ID" or len(row) != len(names):
        return False
    return "=" not in row and (dialect.separator in line or " " not in line.strip())


def _standard_row(cells: dict[str, str], count: int) -> str:
    row = [cells.pop("ID", str(count)), *(cells.pop(name, "_") for name in _STANDARD[1:])]
    notes = [] if row[-1] == "_" else [row[-1]]
    for name, value in cells.items():
        if value != "_":
            notes.append(name + "=" + value.replace("\\", "\\\\").replace("|", "\\p"))
    return "\t".join([*row[:-1], "|".join(notes) or "_"])
