"""The arguments and options that several commands share."""

from enum import Enum
from pathlib import Path
from typing import Annotated

import typer


class Column(str, Enum):
    tag = "tag"
    pos = "pos"
    morph = "morph"


Model = Annotated[str, typer.Argument(help="A trained pipeline: its folder or package name.")]
Corpus = Annotated[
    Path, typer.Argument(help="A CoNLL-U, two-column or .spacy file, or a folder of them.")
]
Component = Annotated[str | None, typer.Option(help="The tagger, if there are several.")]
Code = Annotated[
    Path | None, typer.Option("--code", "-c", help="A Python file that registers functions.")
]
Json = Annotated[Path | None, typer.Option("--json", help="Write JSON here; - is standard output.")]
Html = Annotated[Path | None, typer.Option("--html", help="Write a page with plots here.")]
Mapping = Annotated[
    Path | None, typer.Option(help="A table of tags and what they count as when scored.")
]
Columns = Annotated[
    list[Column] | None,
    typer.Option("--column", help="Score only this; repeat it for several.", case_sensitive=False),
]
Confusions = Annotated[int, typer.Option(min=0, help="How many confusions to list.")]
