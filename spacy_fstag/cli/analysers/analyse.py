"""`spacy fstag analyse`: the ranked readings of words, or their score against a corpus."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...errors import FstagError
from ...reports.tables import Table, percent, printable, to_text
from .. import options
from ..app import command

if TYPE_CHECKING:
    from ...analysers.reading import Analyser

_CRITERIA = {"lemma": "lemma and split", "lemma_and_tag": "and the tag too"}


@command("analyse")
def analyse(
    analyser: Annotated[
        str, typer.Argument(help="An analyser's file or registered name, or a pipeline with one.")
    ],
    words: Annotated[
        list[str] | None, typer.Argument(help="By default, each line of standard input.")
    ] = None,
    top: Annotated[
        int | None, typer.Option(min=1, help="Print at most so many readings of a word.")
    ] = None,
    score: Annotated[
        Path | None, typer.Option(help="Score the ranking against this tagged corpus instead.")
    ] = None,
    code: options.CodeOption = None,
) -> None:
    """Print word, lemma with # between compound parts, tags and weight; the best reading first."""
    from ...formats.text import STDIN, read_lines
    from ...pipeline.analysers import find_analyser
    from ...pipeline.loading import import_code

    if score is not None and (words or top):
        raise FstagError("--score takes its words from the corpus; leave out the words and --top")
    import_code(code)
    found = find_analyser(analyser)
    if score is not None:
        _print_scores(found, score)
    else:
        lines = (line.strip() for _, line in read_lines(STDIN))
        _print_readings(found, filter(None, words or lines), top)


def _print_readings(analyser: "Analyser", words: Iterable[str], top: int | None) -> None:
    for word in words:
        rows = [
            (word, reading.lemma or "_", " ".join(reading.tags) or "_", f"{reading.weight:.3f}")
            for reading in analyser(word)[:top]
        ]
        for row in rows or [(word, "_", "_", "inf")]:
            sys.stdout.buffer.write(("\t".join(map(printable, row)) + "\n").encode())
        # Another program may be waiting for this answer before it sends the next word.
        sys.stdout.buffer.write(b"\n")
        sys.stdout.buffer.flush()


def _print_scores(analyser: "Analyser", corpus: Path) -> None:
    from ...analysers.weighting.correspondence import count_tokens, score_analyser
    from ...formats.corpus.files import read_corpus

    tokens = count_tokens(read_corpus(corpus))
    total = sum(tokens.values())
    scores = score_analyser(analyser, tokens)
    if not scores:
        raise FstagError("nothing to compare: the corpus has no tags, nor both sides lemmas")
    header = ("right means", "first right", "later right", "none right", "no analysis", "precision")
    rows = [
        [
            _CRITERIA[criterion] if "lemma" in scores else "tag",
            *(percent(count / total) for count in outcomes),
            percent(outcomes.precision / 100),
        ]
        for criterion, outcomes in scores.items()
    ]
    note = "Precision: first right, of the tokens that have a right reading."
    print(to_text(Table("", f"Per cent of {total:,.0f} tokens", header, rows, note)), end="")
