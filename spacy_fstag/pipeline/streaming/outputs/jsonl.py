"""An annotated batch as JSONL: an object for each record, paragraph or given sentence."""

from collections.abc import Iterator
from operator import or_

from ....formats.corpus.input_block import Record
from ....formats.jsonl import dump, with_keys
from ..placed import identities
from ..records import Annotated, document_starts, to_records
from .formats import WriteOptions


def encode(annotated: Annotated, options: WriteOptions) -> bytes:
    source, found = annotated.source, _named_records(annotated, options)
    if source.objects:
        lines = map(with_keys, source.objects, map(_with_text, source.records, found))
    else:
        lines = map(dump, map(or_, source.records, found) if source.records else found)
    return b"\n".join([*map(str.encode, lines), b""])


def _named_records(annotated: Annotated, options: WriteOptions) -> Iterator[Record]:
    source, found = annotated.source, to_records(annotated, options.has_offsets)
    named = identities(*annotated, document_starts(*annotated))
    for place, (record, identity) in enumerate(zip(found, named, strict=True)):
        own = source.objects[place].values if source.objects else {}
        if not (source.records and source.placements[place].is_record):
            record |= identity
        elif "id" not in source.records[place] and "doc_id" not in own:
            record["doc_id"] = identity["doc_id"]
        yield record


def _with_text(record: Record, found: Record) -> Record:
    """A text that was taken from another key is written as "text" too."""
    return {"text": record["text"]} | found if record.get("text") else found
