"""Writing a .spacy file in constant memory, without making Docs.

A DocBin is one compressed MessagePack map of columns, and holds them all until it is saved. Here
each column grows in a temporary file instead.
"""

import tempfile
import zlib
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import lru_cache, partial
from typing import Any

import numpy as np
from spacy import attrs
from spacy.strings import get_string_id
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab
from srsly.msgpack import Packer

from ...errors import FstagError
from ...formats.corpus.conllu import read_spacing
from ...text.columns import COLUMNS
from ..doc.batches import write_multiwords
from ..doc.multiword import ARE_WORDS_KEY, multiword_key
from .records import Annotated, document_starts, spaces_of

# The most that spaCy reads back: about 35 million tokens.
MAX_BYTES = 2**31 - 2**20

_ATTRIBUTES: list[Any] = [attrs.ORTH, attrs.NORM, attrs.SENT_START]
_ATTRIBUTES += [column.attribute for column in COLUMNS.values()]
_EMPTY = DocBin(_ATTRIBUTES)
_SCRATCH_VOCAB: Any = Vocab()
_BYTE_COLUMNS = ("tokens", "spaces", "lengths")
_LIST_COLUMNS = ("strings", "cats", "flags", "span_groups", "user_data")
# MessagePack's header for bytes, followed by a 32-bit size. A packer only writes them whole.
_BYTES_HEADER = b"\xc6"


def to_docbin_part(annotated: Annotated) -> dict[str, Any]:
    """What a batch adds to each column of the file.

    It has a Doc for each document, or for each sentence of input that has no documents.
    """
    source, batch = annotated
    batch.text_starts = document_starts(source, batch)
    places, names = batch.token_rows(), [name for name in COLUMNS if name in batch.columns]
    order, vocab, pack = _EMPTY.attrs, _SCRATCH_VOCAB, Packer(use_bin_type=True).pack
    tokens = np.zeros((len(places), len(order)), np.uint64)
    columns = {COLUMNS[name].attribute: batch.columns[name] for name in names}
    columns[attrs.NORM] = np.zeros(len(batch), np.int32)
    columns[attrs.NORM][list(batch.norms)] = list(batch.norms.values())
    strings: set[str] = set()
    for attribute, forms in (columns | {attrs.ORTH: batch.rows["token"]}).items():
        distinct, numbers = np.unique(forms[places], return_inverse=True)
        values = batch.forms.strings(distinct)
        if attribute == attrs.MORPH:
            values = list(map(_in_spacy_order, values))
        strings.update(values)
        ids = np.fromiter(map(get_string_id, values), np.uint64, len(values))
        tokens[:, order.index(attribute)] = ids[numbers]
    marks = batch.doc_marks(batch.rows["mark"])[places]
    tokens[:, order.index(attrs.SENT_START)] = marks.astype(np.int64).view(np.uint64)
    lengths = np.diff(np.searchsorted(places, batch.text_starts)).astype(np.int32)
    return {
        "tokens": tokens.tobytes(),
        "spaces": spaces_of(source, batch)[places].tobytes(),
        "lengths": lengths.tobytes(),
        "strings": sorted(strings),
        "cats": [{}] * len(lengths),
        "flags": [{"has_unknown_spaces": False}] * len(lengths),
        "span_groups": [Doc(vocab).spans.to_bytes()] * len(lengths),
        "user_data": [pack(data) if data else None for data in _user_data(annotated, names)],
    }


@lru_cache(1 << 14)
def _in_spacy_order(features: str) -> str:
    return features and _SCRATCH_VOCAB.morphology.normalize_features(features)


def _user_data(annotated: Annotated, names: list[str]) -> list[dict[Any, Any]]:
    """Each Doc's multiword tokens."""
    source, batch = annotated
    starts = batch.text_starts
    found: list[dict[Any, Any]] = [{} for _ in starts[1:]]
    # Offsets count from the start of each Doc, which may be a part of a longer text.
    rows, sizes = batch.rows, np.diff(starts)
    spaces = spaces_of(source, batch)
    lengths = rows["end"] - rows["start"]
    after = np.cumsum((lengths + spaces) * (rows["token"] != 0))
    offsets = after - lengths - spaces
    rows["start"] = offsets - np.repeat(np.append(0, after)[starts[:-1]], sizes)
    rows["end"] = rows["start"] + lengths
    for number, data in enumerate(found):
        write_multiwords(data, batch, number, names, True)
    if source.conllu is not None:
        for first, end, text in read_spacing(source.conllu, source.words)[1]:
            start = int(rows["start"][first])
            data = found[bisect_right(starts, first) - 1]
            data[multiword_key(start)] = [int(rows["end"][end - 1]) - start, text, []]
            data[ARE_WORDS_KEY] = True
    return found


def join_docbin(parts: Iterable[dict[str, Any]]) -> Iterator[bytes]:
    compressor = zlib.compressobj(1)
    yield from map(compressor.compress, _message(parts))
    yield compressor.flush()


def _message(parts: Iterable[dict[str, Any]]) -> Iterator[bytes]:
    packer = Packer(use_bin_type=True)
    with ExitStack() as stack:
        sizes = dict.fromkeys(_BYTE_COLUMNS + _LIST_COLUMNS, 0)
        files = {key: stack.enter_context(tempfile.TemporaryFile()) for key in sizes}
        for part in parts:
            for key, items in part.items():
                files[key].writelines([items] if key in _BYTE_COLUMNS else map(packer.pack, items))
                sizes[key] += len(items)
            if sum(file.tell() for file in files.values()) > MAX_BYTES:
                raise FstagError(
                    "a .spacy file holds about 35 million tokens at most; "
                    "split the input and use --output-dir, or choose another format"
                )
        yield packer.pack_map_header(len(files) + 2)
        yield from map(packer.pack, ("version", _EMPTY.version, "attrs", _EMPTY.attrs))
        for key, file in files.items():
            yield packer.pack(key)
            if key in _BYTE_COLUMNS:
                yield _BYTES_HEADER + sizes[key].to_bytes(4, "big")
            else:
                yield packer.pack_array_header(sizes[key])
            file.seek(0)
            yield from iter(partial(file.read, 1 << 20), b"")
