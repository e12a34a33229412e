"""The formats that tagged batches are written in."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from operator import or_
from typing import NamedTuple

from ...formats.corpus.batch import Batch, Record
from ...formats.corpus.conllu import FEATS, LEMMA, MISC, UPOS, XPOS
from ...formats.jsonl import dump, with_keys
from ...text.columns import COLUMNS
from .docbin import to_docbin
from .records import to_records, with_given_tokens

_CONLLU_COLUMNS = {column.field: column.conllu for column in COLUMNS.values()}
_BREAKS = re.compile(r"\s+")


def to_conllu(batches: Iterable[Batch]) -> Iterator[bytes]:
    """CoNLL-U input keeps all but its predicted columns; other input gets numbered sentences."""
    # Not on import, since spaCy imports the command line for all its users.
    from ...core.maps import Memo
    from .conllu import ConlluWriter

    in_order = Memo(_in_ud_order, 1 << 14)
    writer = ConlluWriter(in_order)
    for batch in batches:
        labels = {_CONLLU_COLUMNS[key]: values for key, values in batch.labels.items()}
        if batch.block is not None:
            if FEATS in labels:
                labels[FEATS] = in_order.get_all(labels[FEATS])
            if batch.confidence is not None:
                labels[MISC] = list(
                    map(_with_confidence, batch.block.column(MISC), batch.confidence)
                )
            yield batch.block.replace(labels)
        else:
            records = [] if batch.one_sentence_each or batch.continues else batch.records
            headings = dict(zip(batch.record_starts, map(_heading, records), strict=False))
            columns = [labels.get(column) for column in (LEMMA, UPOS, XPOS, FEATS)]
            if batch.is_unfinished:
                # The writer puts a space at the end of each text.
                batch = replace(batch, record_starts=[])
            yield writer.write(batch, columns, headings)


def _with_confidence(misc: str, confidence: float) -> str:
    kept = [note for note in misc.split("|") if note != "_" and not note.startswith("Confidence=")]
    return "|".join([f"Confidence={confidence:.3f}", *kept])


def _in_ud_order(features: str) -> str:
    """spaCy sorts NumType before Number; Universal Dependencies ignores case."""
    return "|".join(sorted(features.split("|"), key=str.lower))


def _heading(record: Record) -> str:
    if name := record.get("id", ""):
        name = "".join(filter(str.isprintable, _BREAKS.sub(" ", name).strip()))
    return f"# newdoc id = {name}\n" if name else "# newpar\n"


def to_vertical(batches: Iterable[Batch]) -> Iterator[bytes]:
    """A word and its predicted columns on each line, and a blank line after each sentence."""
    for batch in map(with_given_tokens, batches):
        pieces: list[list[str] | str] = [_cells(batch.words)]
        for values in batch.labels.values():
            pieces += ["\t", _cells(values)]
        if batch.confidence is not None:
            pieces += ["\t", [f"{sure:.3f}" for sure in batch.confidence]]
        ends = ["\n"] * len(batch.words)
        for end in batch.sentence_starts()[1:]:
            ends[end - 1] = "\n\n"
        yield _interleave([*pieces, ends], len(ends)).encode()


def _cells(values: list[str]) -> list[str]:
    """No value may break its row or be empty."""
    joined = "".join(values)
    if "\t" in joined or "\n" in joined or "\r" in joined or " " in joined or not all(values):
        return [" ".join(value.split()) or "_" for value in values]
    return values


def _interleave(pieces: list[list[str] | str], rows: int) -> str:
    """Rows made of one item of each list, and of the plain strings between them."""
    flat = [piece if isinstance(piece, str) else "" for piece in pieces] * rows
    for place, piece in enumerate(pieces):
        if not isinstance(piece, str):
            flat[place :: len(pieces)] = piece
    return "".join(flat)


def to_jsonl(batches: Iterable[Batch]) -> Iterator[bytes]:
    for batch in batches:
        found = to_records(batch)
        if batch.objects:
            lines = map(with_keys, batch.objects, map(_with_text, batch.records, found))
        else:
            lines = map(dump, map(or_, batch.records, found) if batch.records else found)
        yield "\n".join([*lines, ""]).encode()


def _with_text(record: Record, found: Record) -> Record:
    """A text that was taken from another key is written as "text" too."""
    return {"text": record["text"]} | found if record.get("text") else found


class OutputFormat(NamedTuple):
    write: Callable[[Iterable[Batch]], Iterator[bytes]]
    suffixes: tuple[str, ...]  # the first is given to new files


OUTPUT_FORMATS = {
    "conllu": OutputFormat(to_conllu, (".conllu",)),
    "vertical": OutputFormat(to_vertical, (".vrt", ".tsv")),
    "jsonl": OutputFormat(to_jsonl, (".jsonl", ".ndjson")),
    "spacy": OutputFormat(to_docbin, (".spacy",)),
}
