"""`spacy fstag distill`: a fast pipeline that learns from another one's output."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from ...errors import join_with_and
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
    show("\n" + _scores(nlp.meta["teacher"]))


def _scores(teacher: dict[str, Any]) -> str:
    """From a student's `meta["teacher"]`."""
    from ...reports.tables import Table, count, percent, to_text

    smaller, counts = teacher["scores_with_a_quarter"], teacher["score_counts"]
    rows = [
        [name, percent(score), percent(smaller.get(name)), count(counts[name])]
        for name, score in teacher["scores"].items()
    ]
    title = f"Agreement with {teacher['name']}, on {teacher['scored_words']:,} held-out words"
    header = ["", "F1, %", "with a quarter\nof the text", "scored on"]
    speeds, rising = teacher["scored_speeds"], teacher["scores_still_rising"]
    note = f"The student does {speeds['student']:,.0f} words a second on that text"
    if speeds["teacher"]:
        times = speeds["student"] / speeds["teacher"]
        note += f", and the teacher {speeds['teacher']:,.0f}: {times:,.1f} times as fast"
    note += ".\nThe student is faster on a longer text, where fewer words are new to it.\n"
    if rising:
        note += f"More text would still help {join_with_and(rising)}."
    else:
        note += "More text of this kind would hardly help."
    if teacher["gold_sentences"]:
        note += "\nWhere the gold corpus has corrected the teacher, the student disagrees with it."
    return to_text(Table("agreement", title, header, rows, note))
