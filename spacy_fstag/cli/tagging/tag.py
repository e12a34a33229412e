"""`spacy fstag tag`: files or standard input in, tagged text out."""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from ...errors import FormatError, FstagError
from ...formats.atomic import open_output, refuse_overwriting, start_writeback
from ...formats.compression import compression_suffix
from ...formats.corpus.inputs import INPUT_SUFFIXES
from ...formats.parquet import import_pyarrow
from ...formats.shards import (
    FORCE_ADVICE,
    Shard,
    find_sources,
    plan_shards,
    remove_leftovers,
)
from ...formats.text import STDIN, chosen_encoding, format_suffix
from ...pipeline.streaming.outputs.formats import OUTPUT_FORMATS
from ...reports.progress import progress_bar, size_of
from .. import options
from ..app import command
from .job import Job, Notice, Notices, load_with_notice
from .workers import Dask, Jobs, run_all

OutputName: Any = options.choices(OUTPUT_FORMATS)
_PIECES_PER_WRITEBACK = 32  # about 8 MB of CoNLL-U


@command("tag")
def tag(
    model: options.ModelArgument,
    files: Annotated[
        list[Path] | None, typer.Argument(help="Files or folders; none or - is standard input.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="One file instead of standard output.")
    ] = None,
    output_dir: Annotated[
        Path | None, typer.Option(help="A file for each input; a stopped run resumes here.")
    ] = None,
    input_format: options.InputFormatOption = options.InputName.auto,
    output_format: Annotated[
        OutputName | None, typer.Option(help="By default what --output's suffix says, or conllu.")
    ] = None,
    gzip: Annotated[bool, typer.Option("--gzip", help="Compress the output.")] = False,
    component: options.ComponentOption = None,
    code: options.CodeOption = None,
    jobs: Jobs = 1,
    dask: Dask = None,
    confidence: Annotated[
        bool, typer.Option("--confidence", help="Write how likely each word's tag is right.")
    ] = False,
    select: Annotated[
        int | None,
        typer.Option(min=1, help="Write only so many sentences: those worth correcting."),
    ] = None,
    offsets: Annotated[bool, typer.Option(help="Write where each token stands.")] = True,
    text_column: options.TextColumnOption = None,
    only: options.OnlyOption = None,
    skip: options.SkipOption = None,
    encoding: options.EncodingOption = None,
    force: options.ForceOption = False,
) -> None:
    """Tag raw text, XML, HTML, Markdown, tables, tokens, JSONL or CoNLL-U, in constant memory."""
    if output is not None and output_dir is not None:
        raise FstagError("give --output or --output-dir, not both")
    if output_dir is None and dask is not None:
        raise FstagError("--dask gives each worker its own files; add --output-dir")
    if (
        not files
        and sys.stdin
        and sys.stdin.isatty()
        and input_format is options.InputName.auto
        and not text_column
    ):
        input_format = options.InputName.lines
    output = None if str(output) == "-" else output
    compression = compression_suffix(output or "") or ".gz" * gzip
    chosen = output_format.value if output_format else _format_of(output)
    if OUTPUT_FORMATS[chosen].is_binary and compression:
        raise FstagError(
            f"a .{chosen} file is compressed already, and its readers cannot unpack it"
        )
    if chosen == "parquet":
        import_pyarrow()
    if confidence and chosen == "spacy":
        raise FstagError("a .spacy file has no place for --confidence; choose another format")
    if select is not None and (chosen not in ("conllu", "csv", "tsv") or output_dir is not None):
        raise FstagError(
            "--select writes one CoNLL-U file or table; leave out --output-dir and other formats"
        )
    # Workers have other working folders, and may have another environment.
    model = os.path.abspath(model) if os.path.exists(model) else model
    job = Job(
        model,
        component,
        code and code.absolute(),
        input_format.value,
        chosen,
        compression,
        confidence,
        select,
        text_column,
        chosen_encoding(encoding),
        options.element_names(only),
        options.element_names(skip),
        offsets,
        names_files=output_dir is not None,
    )
    if output_dir is None:
        _tag_to_stream(job, files or [Path("-")], output, jobs, force)
    else:
        _tag_to_folder(job, files or [Path("-")], output_dir, jobs, dask, force)


def _format_of(output: Path | None) -> str:
    suffix = format_suffix(output or "") or ".conllu"
    for name, each in OUTPUT_FORMATS.items():
        if suffix in each.suffixes:
            return name
    known = ", ".join(dict.fromkeys(each.suffixes[0] for each in OUTPUT_FORMATS.values()))
    cause = f"{suffix} names no output format; use one of {known}, or give --output-format"
    raise FormatError(str(output), None, cause)


def _tag_to_stream(
    job: Job, paths: list[Path], output: Path | None, jobs: int, force: bool
) -> None:
    def keep_corrections(*_: Path) -> None:
        if job.select and not force and output and size_of(output):
            raise FormatError(output, None, f"exists, and may hold corrections; {FORCE_ADVICE}")

    sources = find_sources(paths, INPUT_SUFFIXES)
    if sources.unreadable:
        raise sources.unreadable[0]
    files = sources.distinct_names()
    job = replace(job, names_files=len(files) > 1)
    refuse_overwriting(files, [output or STDIN])
    keep_corrections()
    on_screen = output is None and sys.stdout.isatty()
    if on_screen and (job.compression or OUTPUT_FORMATS[job.output_format].is_binary):
        raise FstagError("this output is binary; name a file with --output")
    tagger = load_with_notice(job)
    with ExitStack() as stack:
        stream = stack.enter_context(
            open_output(output, job.compression, before_replacing=keep_corrections)
        )
        bar = stack.enter_context(progress_bar(files, hidden=on_screen))
        notices = Notices(bar)
        for number, piece in enumerate(job.run(tagger, files, bar.update, notices, jobs), 1):
            stream.write(piece)
            stream.flush()
            if output and not number % _PIECES_PER_WRITEBACK:
                start_writeback(stream)
        notices.finish()


def _tag_to_folder(
    job: Job, paths: list[Path], folder: Path, jobs: int, dask: str | None, force: bool
) -> None:
    suffix = OUTPUT_FORMATS[job.output_format].suffixes[0] + job.compression
    shards, unreadable = plan_shards(paths, folder, suffix, INPUT_SUFFIXES)
    for error in unreadable:
        print(f"error: {error}", file=sys.stderr)
    tagger = load_with_notice(job)
    fingerprint = tagger.fingerprint()
    _loaded.last = (job, fingerprint, tagger)
    name = job.name(fingerprint)
    due = [shard for shard in shards if not shard.is_finished(name)]
    sizes = {shard: size_of(shard.source) or 0 for shard in due}
    # The largest first, so that none is left running alone at the end.
    due.sort(key=lambda shard: -sizes[shard])
    remove_leftovers(shards)
    failed = 0
    with progress_bar(shard.source for shard in due) as bar:
        here = dask is None and min(jobs, len(due)) == 1
        # A single file is shared among the workers in pieces.
        on_read, own_jobs = (bar.update, jobs) if here else (None, 1)
        work = partial(_tag_shard, job, fingerprint, force, on_read, own_jobs)
        notices = Notices(bar)
        try:
            for shard, (told, problem) in run_all(work, due, jobs, dask):
                for notice in told:
                    notices(notice)
                bar.update(0 if here else sizes[shard])
                if problem:
                    bar.write(f"error: {problem}", file=sys.stderr)
                    failed += 1
            notices.finish()
        finally:
            _loaded.last = None
            remove_leftovers(due)
    counts = f"{len(due) - failed} tagged, {len(shards) - len(due)} already done"
    failed += len(unreadable)
    print(f"{folder}: {counts}, {failed} failed", file=sys.stderr)
    if failed:
        raise typer.Exit(1)


# A worker loads the model once, not for each shard.
_loaded = threading.local()


def _tag_shard(
    job: Job,
    fingerprint: str,
    force: bool,
    on_read: Callable[[int], Any] | None,
    jobs: int,
    shard: Shard,
) -> tuple[list[Notice], str | None]:
    """The notices, and what is wrong with the shard. A fault that all share is raised."""
    last = getattr(_loaded, "last", None)
    if last is None or last[:2] != (job, fingerprint):
        tagger = job.load()
        if tagger.fingerprint() != fingerprint:
            raise FstagError(f"a worker has another version of {job.model} or of spacy-fstag")
        last = _loaded.last = (job, fingerprint, tagger)
    told: list[Notice] = []
    try:
        with shard.writing(job.name(fingerprint), force) as stream:
            stream.writelines(
                job.run(last[2], {shard.source: shard.name}, on_read, told.append, jobs)
            )
    except FstagError as error:
        return told, str(error) if isinstance(error, FormatError) else f"{shard.source}: {error}"
    return told, None
