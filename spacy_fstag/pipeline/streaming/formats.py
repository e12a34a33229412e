"""The table of output formats.

spaCy imports the command line for all its users, so each writer is imported when it is used.
"""

from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from .records import Annotated


class OutputFormat(NamedTuple):
    """Each batch is encoded by itself, perhaps by a worker, and the parts are joined in order."""

    module: str
    encoder: str
    joiner: str | None  # none where the parts are bytes that follow each other
    suffixes: tuple[str, ...]  # the first is given to new files

    def encode(self, annotated: "Annotated") -> Any:
        return getattr(import_module(self.module, __package__), self.encoder)(annotated)

    def join(self, parts: Iterable[Any]) -> Iterator[bytes]:
        if self.joiner is None:
            return iter(parts)
        return getattr(import_module(self.module, __package__), self.joiner)(parts)


OUTPUT_FORMATS = {
    "conllu": OutputFormat(".outputs", "to_conllu", "number_sentences", (".conllu",)),
    "vertical": OutputFormat(".outputs", "to_vertical", None, (".vrt", ".tsv")),
    "jsonl": OutputFormat(".outputs", "to_jsonl", None, (".jsonl", ".ndjson")),
    "spacy": OutputFormat(".docbin", "to_docbin_part", "join_docbin", (".spacy",)),
}
