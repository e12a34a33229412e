"""Writing a .spacy file in constant memory, without making Docs.

A DocBin is one compressed MessagePack map of columns, and holds them all until it is saved. Here
each column grows in a temporary file instead.
"""

import re
import struct
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np
import srsly
from spacy import attrs
from spacy.strings import get_string_id
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from ...errors import FstagError
from ...formats.corpus.batch import Batch, Record
from ...text.columns import COLUMNS, SPACE_LABELS
from ...text.sentence import SentenceMark
from .records import to_records

# The most that spaCy reads back: about 35 million tokens.
MAX_BYTES = 2**31 - 2**20

_GAP = re.compile(r"\s*")
_ATTRS = {"words": attrs.ORTH, "sent_starts": attrs.SENT_START}
_ATTRS |= {column.field: column.attribute for column in COLUMNS.values()}
_BYTE_COLUMNS = ("tokens", "spaces", "lengths")
_LIST_COLUMNS = ("strings", "cats", "flags", "span_groups")
# MessagePack's headers for a map, bytes and an array, each followed by a 32-bit size.
_MAP, _BYTES, _ARRAY = 0xDF, 0xC6, 0xDD
_SHORT_ARRAY = 0xDC  # followed by a 16-bit size


def to_docbin(batches: Iterable[Batch]) -> Iterator[bytes]:
    """A Doc for each document, or for each sentence of input that has no documents."""
    compressor = zlib.compressobj(1)
    yield from map(compressor.compress, _message(batches))
    yield compressor.flush()


def _message(batches: Iterable[Batch]) -> Iterator[bytes]:
    vocab, empty = Vocab(), DocBin(attrs=list(_ATTRS.values()))  # type: ignore[arg-type]
    with ExitStack() as stack:
        sizes = dict.fromkeys(_BYTE_COLUMNS + _LIST_COLUMNS, 0)
        files = {key: stack.enter_context(tempfile.TemporaryFile()) for key in sizes}
        for batch in batches:
            for key, items in _part(batch, empty.attrs, vocab).items():
                files[key].write(items if key in _BYTE_COLUMNS else _packed_items(items))
                sizes[key] += len(items)
            if sum(file.tell() for file in files.values()) > MAX_BYTES:
                raise FstagError(
                    "a .spacy file holds about 35 million tokens at most; "
                    "split the input and use --output-dir, or choose another format"
                )
        yield struct.pack(">BI", _MAP, len(files) + 2)
        yield from map(srsly.msgpack_dumps, ("version", empty.version, "attrs", empty.attrs))
        for key, file in files.items():
            yield srsly.msgpack_dumps(key)
            yield struct.pack(">BI", _BYTES if key in _BYTE_COLUMNS else _ARRAY, sizes[key])
            file.seek(0)
            yield from iter(partial(file.read, 1 << 20), b"")


def _part(batch: Batch, order: list[int], vocab: Vocab) -> dict[str, Any]:
    """What the batch adds to each column of the file. `vocab` collects morphologies alone."""
    columns, lengths = _tokens(batch)
    tokens = np.zeros((len(columns["words"]), len(order)), np.uint64)
    strings: set[str] = set()
    for key in ("words", *batch.labels):
        spelt = {value: value for value in set(columns[key])}
        if key == "morphs":
            spelt = {value: value and vocab.strings[vocab.morphology.add(value)] for value in spelt}
        strings.update(spelt.values())
        ids = dict(zip(spelt, map(get_string_id, spelt.values()), strict=True))
        found = np.fromiter(map(ids.__getitem__, columns[key]), np.uint64, len(tokens))
        tokens[:, order.index(_ATTRS[key])] = found
    starts = np.where(columns["sent_starts"], SentenceMark.START, SentenceMark.INSIDE).astype(
        np.int64
    )
    tokens[:, order.index(attrs.SENT_START)] = starts.view(np.uint64)
    return {
        "tokens": tokens.tobytes(),
        "spaces": bytes(columns["spaces"]),
        "lengths": np.array(lengths, np.int32).tobytes(),
        "strings": sorted(strings),
        "cats": [{}] * len(lengths),
        "flags": [{"has_unknown_spaces": False}] * len(lengths),
        "span_groups": [Doc(vocab).spans.to_bytes()] * len(lengths),
    }


def _tokens(batch: Batch) -> tuple[Record, list[int]]:
    """The columns of all the batch's docs, whitespace included, and the length of each doc."""
    columns: Record = {key: [] for key in ("words", *batch.labels, "spaces", "sent_starts")}
    lengths = []
    for number, record in enumerate(to_records(batch)):
        size = len(record["words"])
        plain = {"spaces": [True] * size, "sent_starts": [False] * size}
        doc = {key: record[key] if key in record else plain[key] for key in columns}
        if batch.records and "words" not in batch.records[number]:
            doc = _with_whitespace(doc, batch.records[number]["text"])
        # Leading whitespace belongs to the first sentence.
        starts = doc["sent_starts"]
        if True in starts:
            starts[starts.index(True)] = False
        starts[:1] = [True] * len(starts[:1])
        lengths.append(len(starts))
        for key, values in columns.items():
            values += doc[key]
    return columns, lengths


def _with_whitespace(columns: Record, text: str) -> Record:
    """The columns with the tokens for extra whitespace that make a Doc spell `text`."""
    words = columns["words"]
    if text == " ".join(text.split()):
        return columns
    filler = {**SPACE_LABELS, "spaces": False, "sent_starts": False}
    full: Record = {key: [] for key in columns}
    position = 0
    for index in range(len(words) + 1):
        end = _GAP.match(text, position).end()  # type: ignore[union-attr]
        gap = text[position:end]
        if index:
            full["spaces"][-1] = gap.startswith(" ")
            gap = gap.removeprefix(" ")
        for key, values in full.items():
            if gap:
                values.append(filler.get(key, gap))
            values += columns[key][index : index + 1]
        position = end + len("".join(words[index : index + 1]))
    return full


def _packed_items(items: list) -> memoryview:
    """A packed list without its header. One call, since srsly is slow to set up a packer."""
    data = srsly.msgpack_dumps(items)
    return memoryview(data)[{_SHORT_ARRAY: 3, _ARRAY: 5}.get(data[0], 1) :]
