"""An annotated batch as CoNLL-U, as a vertical file or as JSONL."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache, partial
from operator import or_
from typing import Any

import numpy as np

from ...formats.corpus.input_block import Record
from ...formats.corpus.span_tags import misc_key
from ...formats.jsonl import dump, with_keys
from ...text.batch import RowFlag, TokenBatch
from ...text.columns import COLUMNS, CORRECTION
from ...text.sentence import FEATS, MISC
from .lines import LineWriter, in_ud_order, numbered
from .records import Annotated, to_records

_BREAKS = re.compile(r"\s+")
_PIECE_SIZE = 1 << 18  # bytes, which are still in the processor's cache when they are written
_in_ud_order = lru_cache(1 << 14)(in_ud_order)


def to_conllu(annotated: Annotated) -> bytes | memoryview:
    """CoNLL-U input keeps all but its predicted columns.

    Pass the result to `number_sentences` before encoding another batch.
    """
    source, batch = annotated
    if source.conllu is not None:
        strings = batch.forms.strings
        cells = {
            x.conllu: strings(batch.columns[n]) for n, x in COLUMNS.items() if n in batch.columns
        }
        if FEATS in cells:
            cells[FEATS] = list(map(_in_ud_order, cells[FEATS]))
        if notes := _notes(batch):
            replaced = [f"{misc_key(layer)}=" for layer in batch.spans]
            replaced += ["Confidence="] * (batch.confidence is not None)
            merged = cache(partial(_with_notes, tuple(replaced)))
            cells[MISC] = list(map(merged, source.conllu.column(MISC), *map(strings, notes)))
        return source.conllu.replace(cells)
    batch = batch.without_whitespace()
    rows, headings = batch.rows, {}
    if source.records and not source.is_unfinished:
        # SpaceAfter=No would join a text to the next one.
        ends = np.array(batch.text_starts)
        rows["flags"][ends[ends > 0] - 1] |= np.uint8(RowFlag.BEFORE_SPACE)
    if not (source.one_sentence_each or source.continues):
        headings = dict(zip(batch.text_starts, map(_heading, source.records), strict=False))
    empty = np.zeros(len(batch), np.int32)
    columns = [rows["token"].copy(), rows["word"].copy()]
    columns += [batch.columns.get(name, empty) for name in ("lemma", "pos", "tag", "morph")]
    return _writer(batch).conllu(batch, columns, _notes(batch), headings)


def number_sentences(parts: Iterable[bytes | memoryview]) -> Iterator[bytes]:
    count = 0
    for part in parts:
        for start in range(0, len(part), _PIECE_SIZE):
            data, count = numbered(part[start : start + _PIECE_SIZE], count)
            yield data


def _writer(batch: TokenBatch) -> LineWriter:
    return batch.workspace.state(LineWriter, LineWriter)


def _as_forms(batch: TokenBatch, values: np.ndarray, spell: Callable[[Any], str]) -> np.ndarray:
    distinct, places = np.unique(values, return_inverse=True)
    return batch.forms.add_all(list(map(spell, distinct.tolist())))[places]


def _notes(batch: TokenBatch) -> list[np.ndarray]:
    """The columns that go into MISC."""
    notes = []
    if batch.confidence is not None:
        notes.append(_as_forms(batch, batch.confidence.round(3), "Confidence={:.3f}".format))
    if (corrections := batch.columns.get(CORRECTION)) is not None:
        texts = batch.forms.texts
        notes.append(_as_forms(batch, corrections, lambda x: f"CorrectForm={texts[x]}" * bool(x)))
    for layer, column in sorted(batch.spans.items()):
        tags = (tag.replace("|", "\\p") for tag in column.iob_tags[1:])
        own = ["", *(f"{misc_key(layer)}={tag}" for tag in tags)]
        notes.append(batch.forms.add_all(own)[column.codes])
    return notes


def _with_notes(replaced: tuple[str, ...], misc: str, *notes: str) -> str:
    """Notes that start so replace those of an earlier run. A corpus keeps its own corrections."""
    new = [x for x in notes if not ("CorrectForm=" in x and "CorrectForm=" in misc)]
    kept = [x for x in misc.split("|") if not x.startswith(replaced)]
    return "|".join(note for note in (*new, *kept) if note not in ("", "_"))


def _heading(record: Record) -> bytes:
    if name := record.get("id", ""):
        name = "".join(filter(str.isprintable, _BREAKS.sub(" ", name).strip()))
    return f"# newdoc id = {name}\n".encode() if name else b"# newpar\n"


def to_vertical(annotated: Annotated) -> bytes:
    """A word and its predicted columns on each line. A list of tokens keeps one line for each."""
    source, batch = annotated
    batch = batch.without_whitespace() if source.records else batch.take(batch.token_rows())
    columns = [batch.rows["word" if source.records else "token"].copy()]
    columns += [batch.columns[name] for name in COLUMNS if name in batch.columns]
    if batch.confidence is not None:
        columns.append(_as_forms(batch, batch.confidence.round(3), "{:.3f}".format))
    columns += [column.iob_forms(batch.forms) for column in batch.spans.values()]
    return bytes(_writer(batch).table(batch, columns))


def to_jsonl(annotated: Annotated) -> bytes:
    source, found = annotated.source, to_records(annotated)
    if source.objects:
        lines = map(with_keys, source.objects, map(_with_text, source.records, found))
    else:
        lines = map(dump, map(or_, source.records, found) if source.records else found)
    return "\n".join([*lines, ""]).encode()


def _with_text(record: Record, found: Record) -> Record:
    """A text that was taken from another key is written as "text" too."""
    return {"text": record["text"]} | found if record.get("text") else found
