"""The arguments and options that several commands share."""

import re
from collections.abc import Iterable
from enum import Enum
from pathlib import Path
from typing import Annotated, Any

import typer

from ..formats.corpus.inputs import INPUT_FORMATS
from ..text.columns import LABEL_COLUMNS


def choices(names: Iterable[str]) -> Any:
    """The type by which Typer offers these names and refuses others."""
    return Enum("Choice", {name: name for name in names}, type=str)


def element_names(values: list[str] | None) -> tuple[str, ...]:
    return tuple(re.findall(r"[\w.-]+(?![\w.:-])", " ".join(values or ()).lower()))


ColumnName: Any = choices(LABEL_COLUMNS)
InputName: Any = choices(["auto", *INPUT_FORMATS])


ModelArgument = Annotated[
    str, typer.Argument(help="A trained pipeline: its folder or package name.")
]
CorpusArgument = Annotated[
    Path, typer.Argument(help="CoNLL-U, other tagged text, a .spacy file, or a folder.")
]
ComponentOption = Annotated[str | None, typer.Option(help="The tagger, if there are several.")]
CodeOption = Annotated[
    Path | None, typer.Option("--code", "-c", help="A Python file that registers functions.")
]
EncodingOption = Annotated[
    str | None, typer.Option(help="Of files without a byte order mark, such as cp1252.")
]
InputFormatOption = Annotated[
    InputName,
    typer.Option(
        help="text: paragraphs. lines: a sentence on each line. table: a text on each row. "
        "tokens: a word on each line. tagged: word/TAG."
    ),
]
TextColumnOption = Annotated[
    str | None, typer.Option(help="A table's column to tag, by name or number; a key of JSONL.")
]
OnlyOption = Annotated[
    list[str] | None, typer.Option(metavar="ELEMENTS", help="Of XML or HTML, read only these.")
]
SkipOption = Annotated[
    list[str] | None, typer.Option(metavar="ELEMENTS", help="Leave out these, as in note,head.")
]
ForceOption = Annotated[
    bool, typer.Option("--force", "-F", help="Replace files that may hold corrections.")
]
JsonOption = Annotated[
    Path | None, typer.Option("--json", help="Write JSON here; - is standard output.")
]
HtmlOption = Annotated[Path | None, typer.Option("--html", help="Write a page with plots here.")]
MappingOption = Annotated[
    Path | None, typer.Option(help="A table of tags and what they count as when scored.")
]
ColumnsOption = Annotated[
    list[ColumnName] | None,
    typer.Option("--column", help="Score only this; repeat it for several.", case_sensitive=False),
]
ConfusionsOption = Annotated[int, typer.Option(min=0, help="How many confusions to list.")]
