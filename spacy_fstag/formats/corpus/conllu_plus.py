"""CoNLL-U Plus (https://universaldependencies.org/ext-format.html), as plain CoNLL-U.

A comment names the columns. Those that CoNLL-U lacks go into MISC, as NAME=value.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from ..text import Chunks
from .layout import CONLLU_COLUMNS, SEPARATORS, Layout, Places, count_cells
from .sniffing import quoting_of, sniff_layout
from .source import SourceFile

_STANDARD = ["ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC"]
_OLD_NAMES = {"UPOSTAG": "UPOS", "XPOSTAG": "XPOS"}
_DECLARATION = re.compile(r'[ "]*#\s*global\.columns\s*=(.*)', re.IGNORECASE)


def declared_columns(source: SourceFile) -> list[str] | None:
    return next(filter(None, (_names(line) for _, line in source.head)), None)


def open_conllu(source: SourceFile, layout: Layout | None = None) -> tuple[Chunks, Layout]:
    """The lines with the ten columns of CoNLL-U, and their layout, which may be known already."""
    names = declared_columns(source)
    if names is None or names == _STANDARD:
        layout = layout or sniff_layout(source)
        layout = layout if layout and layout.is_conllu else Layout(CONLLU_COLUMNS)
        # Files that were joined may declare other columns further down.
        chunks = _convert(source, layout) if layout.separator == "\t" else source.chunks()
        return chunks, layout
    lines = [line for _, line in source.sample]
    separator = max(
        SEPARATORS, key=lambda each: sum(count_cells(line, each) == len(names) for line in lines)
    )
    saved = Layout(len(names), separator, quoting_of(source, separator, True))
    return _convert(source, saved), Layout(CONLLU_COLUMNS)


def _names(line: str) -> list[str] | None:
    found = _DECLARATION.match(line)
    return found and [_OLD_NAMES.get(x, x) for x in re.findall(r'[^\s,;|"]+', found[1].upper())]


def _convert(source: SourceFile, layout: Layout) -> Iterator[tuple[int, str]]:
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
                layout = replace(layout, columns=len(names), places=Places())
                lines[index] = f"# global.columns = {' '.join(_STANDARD)}"
            elif names == _STANDARD and layout.separator == "\t":
                continue
            elif not (row := layout.split(line)):
                lines[index], count = "", 0
            elif row[0].startswith("#") and not _is_row(line, row, names, layout):
                is_quoted = line.startswith('"') and len(row) == 1
                lines[index] = row[0] if is_quoted else line.strip("\t " + layout.separator)
            elif names != _STANDARD:
                if len(row) != len(names) or not all(row):
                    found = f"this line fills {sum(map(bool, row))}; write _ for no value"
                    cause = f"global.columns names {len(names)} columns, and {found}"
                    raise source.error(first + index, cause)
                count += 1
                lines[index] = _standard_row(dict(zip(names, row, strict=True)), count)
        yield first, "\n".join(lines)


def _is_row(line: str, row: list[str], names: list[str], layout: Layout) -> bool:
    if names[0] == "ID" or len(row) != len(names):
        return False
    return "=" not in row and (layout.separator in line or " " not in line.strip())


def _standard_row(cells: dict[str, str], count: int) -> str:
    row = [cells.pop("ID", str(count)), *(cells.pop(name, "_") for name in _STANDARD[1:])]
    notes = [row[-1]] * (row[-1] != "_")
    for name, value in cells.items():
        if value != "_":
            notes.append(name + "=" + value.replace("\\", "\\\\").replace("|", "\\p"))
    return "\t".join([*row[:-1], "|".join(notes) or "_"])
