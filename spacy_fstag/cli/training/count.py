"""`spacy fstag count`: the shards of a tagged corpus, read in parallel into one counts file."""

import sys
import warnings
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...errors import FstagError
from ...formats.text import STDIN, chosen_encoding, format_suffix
from ...reports.progress import progress_bar, size_of
from .. import options
from ..app import command
from ..tagging.workers import Dask, Jobs, run_all

if TYPE_CHECKING:
    from ...training.counts import Counts


@command("count")
def count(
    files: Annotated[
        list[Path],
        typer.Argument(help="Tagged corpora, folders of them, or earlier .counts files."),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The .counts file to write.")],
    jobs: Jobs = 1,
    dask: Dask = None,
    encoding: options.EncodingOption = None,
) -> None:
    """Count shards of a corpus and merge them, in order, into what one pass would count."""
    from ...formats.atomic import refuse_overwriting, refuse_protected
    from ...formats.corpus.files import empty_corpus_error, list_files
    from ...training.counts import SUFFIX, Counts

    if format_suffix(output) != SUFFIX:
        raise FstagError(f"training knows counts by their suffix; end {output} with {SUFFIX}")
    if STDIN in map(str, files) and (jobs > 1 or dask is not None):
        raise FstagError("workers cannot read standard input; name files")
    shards = [file for path in files for file in list_files(path, (SUFFIX,))]
    # Otherwise a second run would count the corpus twice.
    refuse_overwriting(shards, [output])
    refuse_protected(output)
    # Workers of a cluster have other working folders, and another environment.
    work = partial(_count_shard, chosen_encoding(encoding))
    shards = [shard.absolute() if dask else shard for shard in shards]
    distinct = list(dict.fromkeys(shards))
    parts = {}
    with progress_bar(distinct) as bar:
        for shard, (part, warned) in run_all(work, distinct, jobs, dask):
            for message in warned:
                warnings.warn(message, stacklevel=1)
            parts[shard] = part
            bar.update(size_of(shard) or 0)
    counts = Counts.merged([parts[shard] for shard in shards])
    if not len(counts):
        raise empty_corpus_error(files[0])
    counts.to_disk(output)
    print(f"{output}: {len(counts):,} tokens in {counts.n_sentences:,} sentences", file=sys.stderr)


def _count_shard(encoding: str, path: Path) -> tuple["Counts", list[str]]:
    """With its warnings, which a worker on another machine could not show."""
    from ...pipeline.corpus import file_sentences
    from ...training.counts import SUFFIX, Counts

    if format_suffix(path) == SUFFIX:
        return Counts.from_disk(path), []
    with warnings.catch_warnings(record=True) as warned:
        counts = Counts.from_sentences(file_sentences(path, encoding=encoding))
    return counts, [str(each.message) for each in warned]
