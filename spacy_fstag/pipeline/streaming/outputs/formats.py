"""The table of output formats.

spaCy imports the command line for all its users, so each writer is imported when it is used.
"""

from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ..records import Annotated


class WriteOptions(NamedTuple):
    format_name: str = "conllu"
    has_offsets: bool = True
    has_confidence: bool = False
    # Whether CoNLL-U that has no `# newdoc` gets one, as it needs to beside other files.
    names_files: bool = False
    # For a table's header: the fields of the first documents, and the pipeline's layers of spans.
    metadata_keys: tuple[str, ...] = ()
    layers: tuple[str, ...] = ()
    is_for_correcting: bool = False


class OutputFormat(NamedTuple):
    """Each batch is encoded by itself, perhaps by a worker, and the parts are joined in order."""

    module: str  # which has `encode`, and `join` unless the parts are bytes that follow each other
    suffixes: tuple[str, ...]  # the first is given to new files
    is_binary: bool = False  # and so compressed already
    has_header: bool = False

    def encode(self, annotated: "Annotated", options: WriteOptions) -> Any:
        return import_module(self.module, __package__).encode(annotated, options)

    def join(self, parts: Iterable[Any], options: WriteOptions) -> Iterator[bytes]:
        join = getattr(import_module(self.module, __package__), "join", None)
        return iter(parts) if join is None else join(parts, options)


# A suffix that two formats share chooses the earlier one.
OUTPUT_FORMATS = {
    "conllu": OutputFormat(".conllu", (".conllu", ".conll")),
    "vrt": OutputFormat(".vrt", (".vrt", ".vert")),
    "csv": OutputFormat(".table", (".csv",), has_header=True),
    "tsv": OutputFormat(".table", (".tsv",), has_header=True),
    "parquet": OutputFormat(".parquet", (".parquet",), is_binary=True, has_header=True),
    "jsonl": OutputFormat(".jsonl", (".jsonl", ".ndjson")),
    "spacy": OutputFormat(".docbin", (".spacy",), is_binary=True),
    "vertical": OutputFormat(".vertical", (".vrt",)),
}
