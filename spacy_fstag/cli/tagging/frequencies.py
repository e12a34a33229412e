"""`spacy fstag frequencies`: a frequency list of tagged files, or of raw ones with a pipeline."""

import os
import threading
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...errors import FormatError, FstagError
from ...formats.atomic import open_output, refuse_overwriting, refuse_protected
from ...formats.corpus.inputs import INPUT_SUFFIXES
from ...formats.corpus.source import SourceFile
from ...formats.parquet import SUFFIX
from ...formats.shards import find_sources
from ...formats.spreadsheets import guarded, table_cell
from ...formats.text import STDIN, chosen_encoding, format_suffix
from ...reports.progress import progress_bar, size_of
from ...text.frequencies import UNITS, FrequencyList
from .. import options
from ..app import command
from .job import Job, Notice, Notices
from .workers import Dask, Jobs, run_all

if TYPE_CHECKING:
    from ...pipeline.streaming.runner import FileTagger

UnitName: Any = options.choices(UNITS)
_SEPARATORS = {"": "\t", ".tsv": "\t", ".txt": "\t", ".csv": ","}


@command("frequencies")
def frequencies(
    files: Annotated[list[Path], typer.Argument(help="Files or folders; - is standard input.")],
    unit: Annotated[UnitName, typer.Option("--of", help="What to count.")] = UnitName.words,
    by: Annotated[
        str | None, typer.Option(help="A field of the metadata, such as author; or id, or file.")
    ] = None,
    model: Annotated[str | None, typer.Option(help="A pipeline that tags the files first.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .csv or .tsv file.")
    ] = None,
    ignore_case: Annotated[
        bool, typer.Option("--ignore-case", help="Count in small letters.")
    ] = False,
    min_count: Annotated[int, typer.Option(min=1, help="Leave out what is rarer.")] = 1,
    input_format: options.InputFormatOption = options.InputName.auto,
    text_column: options.TextColumnOption = None,
    only: options.OnlyOption = None,
    skip: options.SkipOption = None,
    code: options.CodeOption = None,
    jobs: Jobs = 1,
    dask: Dask = None,
    encoding: options.EncodingOption = None,
) -> None:
    """Count words, lemmas, noun chunks or entities: in all, per million and by documents."""
    if (separator := _SEPARATORS.get(format_suffix(output or ""))) is None:
        raise FormatError(str(output), None, "a frequency list is written as .csv or .tsv")
    if STDIN in map(str, files) and (jobs > 1 or dask is not None):
        raise FstagError("workers cannot read standard input; name files")
    if model is None and (
        only or skip or text_column or input_format is not options.InputName.auto
    ):
        raise FstagError("the options for reading raw text need --model")
    sources = find_sources(files, (*INPUT_SUFFIXES, *[SUFFIX] * (model is None)))
    if sources.unreadable:
        raise sources.unreadable[0]
    refuse_overwriting(sources.names, [output or STDIN])
    refuse_protected(output or STDIN)
    # Workers have other working folders.
    model = os.path.abspath(model) if model and os.path.exists(model) else model
    job = Job(
        model or "",
        None,
        code and code.absolute(),
        input_format.value,
        text_column=text_column,
        encoding=chosen_encoding(encoding),
        only=options.element_names(only),
        skip=options.element_names(skip),
    )
    total = FrequencyList(unit.value, by, ignore_case)
    named = [(x.absolute() if dask else x, name) for x, name in sources.distinct_names().items()]
    work = partial(_count_file, job, (unit.value, by, ignore_case))
    with progress_bar(sources.names) as bar:
        notices = Notices(bar)
        try:
            for (file, _), (counted, told) in run_all(work, named, jobs, dask):
                for notice in told:
                    notices(notice)
                total.merge(counted)
                bar.update(size_of(file) or 0)
        finally:
            _loaded.cache_clear()
        notices.finish()
    _check(total)
    with open_output(output) as stream:
        for row in chain([total.headings], total.rows(min_count)):
            cells = (table_cell(separator, guarded(cell)) for cell in row)
            stream.write(f"{separator.join(cells)}\n".encode(errors="replace"))


def _check(total: FrequencyList) -> None:
    if not any(group.items for group in total.groups.values()):
        raise FstagError(f"there are no {total.unit.replace('-', ' ')} to count")
    if total.field_name and total.field_name.lower() not in total.fields_seen:
        fields = ", ".join(sorted(total.fields_seen)[:20])
        raise FstagError(f"no document has the field {total.field_name!r}; they have {fields}")


@lru_cache(1)
def _loaded(job: Job, thread: int) -> "FileTagger":
    """A worker loads the model once, not for each file."""
    return job.load()


def _count_file(
    job: Job, settings: tuple[str, str | None, bool], named: tuple[Path, Path]
) -> tuple[FrequencyList, list[Notice]]:
    from ...pipeline.streaming.tagged import parts_of_batches, parts_of_file

    counted, told, (file, name) = FrequencyList(*settings), list[Notice](), named
    layer = UNITS[counted.unit].layer
    if job.model:
        batches = _loaded(job, threading.get_ident()).annotate(
            job.read({file: name}, None, told.append)
        )
        counted.count(parts_of_batches(batches, layer is not None))
    else:
        source = SourceFile(file, job.encoding, None, told.append, corpus_name=name.as_posix())
        counted.count(parts_of_file(source, file, layer))
    return counted, told
