"""Writing a .spacy file in constant memory.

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
from itertools import pairwise

import numpy as np
import srsly
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from ..errors import FstagError
from ..formats.batch import WHITESPACE_LABELS, Batch, Record
from ..formats.outputs import to_records
from ..formats.sentence import Sentence
from .corpus import DocMaker

# The most that spaCy reads back: about 20 million tokens.
MAX_BYTES = 2**31 - 2**20

_GAP = re.compile(r"\s*")
_BYTE_COLUMNS = ("tokens", "spaces", "lengths")
_LIST_COLUMNS = ("strings", "cats", "flags", "span_groups")
# MessagePack's headers for a map, bytes and an array, each followed by a 32-bit size.
_MAP, _BYTES, _ARRAY = 0xDF, 0xC6, 0xDD


def to_docbin(batches: Iterable[Batch]) -> Iterator[bytes]:
    compressor = zlib.compressobj(1)
    yield from map(compressor.compress, _message(map(_docs, batches)))
    yield compressor.flush()


def _docs(batch: Batch) -> Iterator[Doc]:
    """A Doc for each document or sentence, over a vocabulary that ends with the batch."""
    make_doc = DocMaker(Vocab())
    for number, record in enumerate(to_records(batch)):
        size = len(record["words"])
        columns = {key: record[key] for key in ("words", *batch.labels)}
        columns["spaces"] = record.get("spaces", [True] * size)
        columns["sent_starts"] = record.get("sent_starts", [False] * size)
        if batch.records and "words" not in batch.records[number]:
            columns = _with_whitespace(columns, record["text"])
        words = columns["words"]
        labels = [
            columns.get(key, [""] * len(words)) for key in ("tags", "pos", "morphs", "lemmas")
        ]
        # Leading whitespace belongs to the first sentence.
        first = next((i for i, word in enumerate(words) if not word.isspace()), 0)
        starts = [i for i, starts in enumerate(columns["sent_starts"]) if starts and i > first]
        rows = [words, *labels, columns["spaces"]]
        bounds = pairwise([0, *starts, len(words)])
        sentences = [Sentence(*(row[a:b] for row in rows)) for a, b in bounds]
        yield make_doc(sentences) if words else Doc(make_doc.vocab, [], [])


def _with_whitespace(columns: Record, text: str) -> Record:
    """The columns with the tokens for extra whitespace that make a Doc spell `text`."""
    words = columns["words"]
    if text == " ".join(text.split()):
        return columns
    filler = {**WHITESPACE_LABELS, "spaces": False, "sent_starts": False}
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


def _message(batches: Iterable[Iterator[Doc]]) -> Iterator[bytes]:
    with ExitStack() as stack:
        sizes = dict.fromkeys(_BYTE_COLUMNS + _LIST_COLUMNS, 0)
        files = {key: stack.enter_context(tempfile.TemporaryFile()) for key in sizes}
        for docs in batches:
            part = DocBin(docs=docs)
            lengths = [np.array(list(map(len, part.tokens)), np.int32)]
            for key, arrays in zip(_BYTE_COLUMNS, (part.tokens, part.spaces, lengths), strict=True):
                sizes[key] += sum(files[key].write(array.tobytes()) for array in arrays)
            for key in _LIST_COLUMNS:
                items = sorted(part.strings) if key == "strings" else getattr(part, key)
                files[key].writelines(map(srsly.msgpack_dumps, items))
                sizes[key] += len(items)
            if sum(file.tell() for file in files.values()) > MAX_BYTES:
                raise FstagError(
                    "a .spacy file holds about 20 million tokens at most; "
                    "split the input and use --output-dir, or choose another format"
                )
        empty = DocBin()
        yield struct.pack(">BI", _MAP, len(files) + 2)
        yield from map(srsly.msgpack_dumps, ("version", empty.version, "attrs", empty.attrs))
        for key, file in files.items():
            yield srsly.msgpack_dumps(key)
            yield struct.pack(">BI", _BYTES if key in _BYTE_COLUMNS else _ARRAY, sizes[key])
            file.seek(0)
            yield from iter(partial(file.read, 1 << 20), b"")
