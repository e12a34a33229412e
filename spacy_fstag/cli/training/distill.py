"""`spacy fstag distill`: a fast pipeline that learns from another one's output."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..app import command
from ..tagging.workers import Jobs


@command("distill")
def distill(
    teacher: Annotated[
        str, typer.Argument(help="A pipeline's name or folder; or, without text, tagged CoNLL-U.")
    ],
    text: Annotated[
        list[Path] | None, typer.Argument(help="Files or folders; - is standard input.")
    ] = None,
    *,
    output: Annotated[Path, typer.Option("--output", "-o", help="A new folder.")],
    gold: Annotated[
        Path | None, typer.Option(help="Hand-annotated sentences, which count for more.")
    ] = None,
    max_words: Annotated[
        int, typer.Option(help="Label no more than this; the most instructive text is chosen.")
    ] = 5_000_000,
    lang: Annotated[
        str | None,
        typer.Option("--lang", "-l", help="The text's language. [default: the teacher's]"),
    ] = None,
    jobs: Jobs = 1,
    gpu_id: Annotated[
        int, typer.Option("--gpu-id", "-g", help="The GPU for the teacher, or -1 for the CPU.")
    ] = -1,
    code: options.CodeOption = None,
    cache: Annotated[
        Path | None,
        typer.Option(help="Where the teacher's output is kept. [default: beside the output]"),
    ] = None,
    input_format: options.InputFormatOption = options.InputName.auto,
    text_column: options.TextColumnOption = None,
    encoding: options.EncodingOption = None,
) -> None:
    """Train a fast pipeline on what any spaCy pipeline says of your text."""
    from ...building.distilling.distill import distill_pipeline
    from ...reports.distilling import student_scores
    from ...reports.publish import show

    nlp = distill_pipeline(
        teacher,
        text or (),
        output,
        gold=gold,
        max_words=max_words,
        lang=lang,
        jobs=jobs,
        gpu_id=gpu_id,
        code=code,
        cache=cache,
        input_format=input_format.value,
        text_column=text_column,
        encoding=encoding,
        progress=partial(print, file=sys.stderr, flush=True),
    )
    show("\n" + student_scores(nlp.meta["teacher"]))
