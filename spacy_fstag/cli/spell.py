"""`spacy fstag spell`: check text files, or score a speller against known errors."""

import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from enum import Enum
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import FstagError
from . import options
from .app import command

if TYPE_CHECKING:
    from ..formats.text import TextFile
    from ..spelling.pipe.blocks import CheckedBlock
    from ..spelling.speller import Speller
    from ..text.sentence import Sentence

_SHOWN_SUGGESTIONS = 5
_SHOWN_CHARACTERS = 100
_FOUND_STATUS = 3
_ESCAPES = {code: repr(chr(code))[1:-1] for code in (*range(32), *range(127, 160))}


class Format(str, Enum):
    lines = "lines"
    json = "json"
    corrected = "corrected"


@command("spell")
def spell(
    model: Annotated[str, typer.Argument(help="A pipeline with a fst_speller.")],
    files: Annotated[
        list[Path] | None, typer.Argument(help="Text files; by default, standard input.")
    ] = None,
    output_format: Annotated[
        Format, typer.Option("--format", "-f", help="file:line:column lines, JSON or the text.")
    ] = Format.lines,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write to this file, whole or not at all.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help=f"Exit with {_FOUND_STATUS} if anything is marked.")
    ] = False,
    evaluate: Annotated[
        bool, typer.Option("--evaluate", help="The files mark their errors: print scores.")
    ] = False,
    generate: Annotated[
        float | None,
        typer.Option(help="Evaluate on this share of tokens, misspelt at random."),
    ] = None,
    ranking: Annotated[
        str | None, typer.Option(help="edits, frequency, words, tags or all.")
    ] = None,
    max_distance: Annotated[int | None, typer.Option(help="The most edits: 1 to 3.")] = None,
    real_words: Annotated[
        bool | None, typer.Option(help="Doubt dictionary words as well.", show_default=False)
    ] = None,
    spacing: Annotated[
        bool | None, typer.Option(help="Mend words run together or split.", show_default=False)
    ] = None,
    skip_names: Annotated[
        bool | None, typer.Option(help="Do not mark likely names.", show_default=False)
    ] = None,
    words: Annotated[
        list[Path] | None, typer.Option(help="A file of words to accept, one on each line.")
    ] = None,
    rewrite_threshold: Annotated[
        float | None, typer.Option(help="How sure a correction must be to replace a word: 0 to 1.")
    ] = None,
    encoding: options.EncodingOption = None,
    component: Annotated[
        str | None, typer.Option(help="Which speller, if the pipeline has several.")
    ] = None,
    code: options.CodeOption = None,
) -> None:
    """Check spelling. Settings that are left out are those of the pipeline."""
    from ..formats.atomic import open_output, refuse_overwriting
    from ..formats.text import STDIN, TextFile
    from ..pipeline.loading import find_component, load_pipeline
    from ..reports.spelling import speller_scores
    from ..spelling.pipe.blocks import check_lines
    from ..spelling.pipe.component import FstSpeller
    from ..spelling.pipe.word_lists import personal_entries
    from ..spelling.speller import Speller

    paths = files or [Path(STDIN)]
    scores = evaluate or generate is not None
    if generate is not None and not 0 < generate <= 1:
        raise FstagError(f"--generate takes a share between 0 and 1, not {generate}")
    if scores and (strict or output_format == Format.corrected):
        raise FstagError("an evaluation prints scores; leave out --strict and --format corrected")
    if output_format == Format.corrected and len(paths) > 1:
        raise FstagError("--format corrected takes one file at a time")
    saves_text = output_format == Format.corrected and str(output or STDIN) != STDIN
    # Only its own corrected text may replace an input.
    refuse_overwriting([*(words or ()), *(() if saves_text else paths)], [output or STDIN])
    personal = [word for path in words or () for word in personal_entries(path, encoding)]
    nlp = load_pipeline(model, code)
    settings: dict[str, Any] = {
        "ranking": ranking,
        "max_distance": max_distance,
        "real_words": real_words,
        "spacing": spacing,
        "skip_names": skip_names,
        "search_further": None if max_distance is None else False,
        "rewrite_threshold": rewrite_threshold,
        "max_suggestions": 10 if scores else None,
    }
    pipe = find_component(nlp, FstSpeller, model, component)
    given = {name: value for name, value in settings.items() if value is not None}
    trained = pipe.speller.model.with_words(personal) if personal else pipe.speller.model
    speller = Speller(trained, replace(pipe.speller.options, **given))
    if scores:
        report = _evaluate(speller, paths, generate, encoding)
        text = json.dumps(report) + "\n" if output_format == Format.json else speller_scores(report)
        with open_output(output) as stream:
            stream.write(text.encode())
        return
    found = False

    def checked(file: TextFile) -> Iterator["CheckedBlock"]:
        nonlocal found
        is_typed = str(file.path) == STDIN and sys.stdin.isatty()
        for block in check_lines(nlp, pipe.name, speller, file.lines(), by_line=is_typed):
            found |= bool(block.findings)
            yield block

    if output and saves_text:
        file = TextFile(paths[0], encoding)
        _save_corrected(file, checked(file), output)
    else:
        blocks = ((path, block) for path in paths for block in checked(TextFile(path, encoding)))
        try:
            with open_output(output) as stream:
                for path, block in blocks:
                    text = "".join(_write(str(path), block, output_format))
                    stream.write(text.encode("utf-8", "backslashreplace"))
                    stream.flush()
        except BrokenPipeError:
            # The status is still wanted, and may depend on the rest of the text.
            while strict and not found and next(blocks, None):
                pass
    if strict and found:
        raise typer.Exit(_FOUND_STATUS)


def _save_corrected(file: "TextFile", blocks: Iterator["CheckedBlock"], output: Path) -> None:
    """In the file's own encoding. In place it is compressed as it was, or else as it is named."""
    from ..formats.atomic import is_same_file, open_output

    changes: list[str] = []

    def corrected(block: "CheckedBlock") -> str:
        block = block.with_changes_only(file.encoding)
        for line, column, text, finding in block.located():
            changes.append(_line(str(file.path), line, column, f"{text} -> {finding.correction}"))
        return block.corrected()

    # How the file was saved is known once it is being read.
    blocks = chain(list(islice(blocks, 1)), blocks)
    compression = file.compression if is_same_file(file.path, output) else None
    with open_output(output, compression) as stream:
        for data in file.encode(map(corrected, blocks)):
            stream.write(data)
    sys.stderr.writelines(changes)
    print(f"{output}: {len(changes):,} change{'s' * (len(changes) != 1)}", file=sys.stderr)


def _line(name: str, line: int, column: int, text: str) -> str:
    return f"{name}:{line}:{column}: {text}".translate(_ESCAPES) + "\n"


def _write(name: str, block: "CheckedBlock", output_format: Format) -> Iterator[str]:
    from ..spelling.findings import NON_WORD

    if output_format == Format.corrected:
        yield block.corrected()
        return
    for line, column, text, (_, _, kind, suggestions) in block.located():
        if output_format == Format.json:
            pairs = [(word, float(f"{score:.4g}")) for word, score in suggestions]
            record = {"file": name, "line": line, "column": column, "text": text, "kind": kind}
            yield json.dumps(record | {"suggestions": pairs}, ensure_ascii=False) + "\n"
            continue
        shown = text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "..."
        if kind != NON_WORD:
            shown += f" ({kind})"
        if suggestions:
            shown += " -> " + ", ".join(word for word, _ in suggestions[:_SHOWN_SUGGESTIONS])
        yield _line(name, line, column, shown)


def _evaluate(
    speller: "Speller", paths: list[Path], rate: float | None, encoding: str | None
) -> dict[str, Any]:
    from ..formats.text import format_suffix
    from ..pipeline.corpus import read_sentences
    from ..spelling.evaluation import evaluate
    from ..spelling.training.misspellings import holds_json, read_marked_sentences
    from ..spelling.training.typos import add_misspellings

    sentences: list[Sentence] = []
    for path in paths:
        if path.is_file() and format_suffix(path) != ".spacy" and holds_json(path, encoding):
            sentences += read_marked_sentences(path, encoding)
        else:
            sentences += read_sentences(path, encoding=encoding)
    if rate is not None:
        sentences = add_misspellings(sentences, speller.model.dictionary, rate)
    elif not any(sentence.typos for sentence in sentences):
        raise FstagError("the files mark no errors; --generate 0.02 makes some")
    return evaluate(speller, sentences)
