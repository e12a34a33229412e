"""Writing a .spacy file in constant memory, without making Docs.

A DocBin is one compressed MessagePack map of columns, and holds them all until it is saved. Here
each column grows in a temporary file instead.
"""

import struct
import tempfile
import zlib
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import lru_cache, partial
from itertools import pairwise
from operator import or_
from typing import Any

import numpy as np
from spacy import attrs
from spacy.strings import get_string_id
from spacy.tokens import DocBin
from spacy.vocab import Vocab
from srsly.msgpack import Packer

from ....errors import FstagError
from ....formats.corpus.conllu import read_spacing
from ....text.batch import TokenBatch
from ....text.columns import COLUMNS
from ....text.documents import DOCUMENT_KEY
from ....text.spans import ENTITIES, NOUN_CHUNKS
from ...doc.batches import write_multiwords
from ...doc.multiword import ARE_WORDS_KEY, multiword_key
from ...doc.noun_chunks import KEY, stored_form
from ...doc.span_columns import add_entities, chunk_offsets
from ...spans.docs import label_ids, spans_by_text
from ..placed import file_offsets, identities
from ..records import Annotated, document_starts, spaces_of
from .formats import WriteOptions

# The most that spaCy reads back: about 35 million tokens.
MAX_BYTES = 2**31 - 2**20

_ATTRIBUTES: list[Any] = [attrs.ORTH, attrs.NORM, attrs.SENT_START]
_ATTRIBUTES += [column.attribute for column in COLUMNS.values()]
_EMPTY = DocBin(_ATTRIBUTES)
_WITH_ENTITIES = DocBin([*_ATTRIBUTES, attrs.ENT_IOB, attrs.ENT_TYPE])
_SCRATCH_VOCAB: Any = Vocab()
_BYTE_COLUMNS = ("tokens", "spaces", "lengths")
_LIST_COLUMNS = ("strings", "cats", "flags", "span_groups", "user_data")
# MessagePack's header for bytes, followed by a 32-bit size. A packer only writes them whole.
_BYTES_HEADER = b"\xc6"
# Of a span in a group: its id, its entry in a knowledge base, its label, tokens and characters.
_SPAN = struct.Struct(">QQQllll")


def encode(annotated: Annotated, options: WriteOptions) -> dict[str, Any]:
    """What a batch adds to each column of the file.

    It has a Doc for each document, or for each sentence of input that has no documents.
    """
    source, batch = annotated
    batch.text_starts = document_starts(source, batch)
    places, names = batch.token_rows(), [name for name in COLUMNS if name in batch.columns]
    origins = _origins(annotated, options.has_offsets)
    order = (_WITH_ENTITIES if ENTITIES in batch.spans else _EMPTY).attrs
    pack = Packer(use_bin_type=True).pack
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
    strings.update(label for column in batch.spans.values() for label in column.labels)
    if (column := batch.spans.get(ENTITIES)) is not None:
        entities = np.zeros((len(places), 2), np.uint64)
        add_entities(batch, column.codes, label_ids(column.labels), entities)
        tokens[:, [order.index(attrs.ENT_IOB), order.index(attrs.ENT_TYPE)]] = entities
    _count_from_docs(annotated)
    return {
        "attrs": order,
        "tokens": tokens.tobytes(),
        "spaces": spaces_of(source, batch)[places].tobytes(),
        "lengths": lengths.tobytes(),
        "strings": sorted(strings),
        "cats": [{}] * len(lengths),
        "flags": [{"has_unknown_spaces": False}] * len(lengths),
        "span_groups": _span_groups(batch, pack),
        "user_data": list(map(pack, map(or_, _user_data(annotated, names), origins))),
    }


def _origins(annotated: Annotated, with_offsets: bool) -> list[dict[str, Any]]:
    """For each Doc's `user_data`: its document, and where its tokens stand in that."""
    source, batch = annotated
    found, tokens = list(identities(source, batch, batch.text_starts)), batch.token_rows()
    if with_offsets and (offsets := file_offsets(source, batch)) is not None:
        starts, ends = offsets[:, tokens].tolist()
        bounds = pairwise(np.searchsorted(tokens, batch.text_starts).tolist())
        for each, placement, (a, b) in zip(found, source.placements, bounds, strict=True):
            if placement.offset is not None:
                each |= {"starts": starts[a:b], "ends": ends[a:b]}
    return [{DOCUMENT_KEY: each} for each in found]


@lru_cache(1 << 14)
def _in_spacy_order(features: str) -> str:
    return features and _SCRATCH_VOCAB.morphology.normalize_features(features)


def _count_from_docs(annotated: Annotated) -> None:
    """Offsets count from the start of each Doc, which may be a part of a longer text."""
    source, batch = annotated
    starts = batch.text_starts
    rows, sizes = batch.rows, np.diff(starts)
    spaces = spaces_of(source, batch)
    lengths = rows["end"] - rows["start"]
    after = np.cumsum((lengths + spaces) * (rows["token"] != 0))
    offsets = after - lengths - spaces
    rows["start"] = offsets - np.repeat(np.append(0, after)[starts[:-1]], sizes)
    rows["end"] = rows["start"] + lengths


def _span_groups(batch: TokenBatch, pack: Callable[[Any], bytes]) -> list[bytes]:
    """For each Doc, what `doc.spans.to_bytes` would return."""
    found: list[dict[bytes, list[str]]] = [{} for _ in batch.text_starts[1:]]
    tokens = batch.token_rows()
    firsts = np.searchsorted(tokens, batch.text_starts).tolist()
    for layer, column in batch.spans.items():
        if layer == NOUN_CHUNKS:
            for groups, offsets in zip(found, chunk_offsets(batch, column.codes), strict=True):
                notes = stored_form(offsets, column.ends_in_head)
                groups[pack({"name": KEY, "attrs": notes, "spans": []})] = [KEY]
        elif layer != ENTITIES:
            starts, ends = (batch.rows[name][tokens].tolist() for name in ("start", "end"))
            for groups, first, own in zip(
                found, firsts, spans_by_text(batch, column), strict=False
            ):
                spans = [
                    _SPAN.pack(0, 0, get_string_id(x), a, b, starts[first + a], ends[first + b - 1])
                    for a, b, x in own
                ]
                groups[pack({"name": layer, "attrs": {}, "spans": spans})] = [layer]
    return [pack(groups or []) for groups in found]


def _user_data(annotated: Annotated, names: list[str]) -> list[dict[Any, Any]]:
    """Each Doc's multiword tokens."""
    source, batch = annotated
    starts, rows = batch.text_starts, batch.rows
    found: list[dict[Any, Any]] = [{} for _ in starts[1:]]
    for number, data in enumerate(found):
        write_multiwords(data, batch, number, names, True)
    if source.conllu is not None:
        for first, end, text in read_spacing(source.conllu, source.words)[1]:
            start = int(rows["start"][first])
            data = found[bisect_right(starts, first) - 1]
            data[multiword_key(start)] = [int(rows["end"][end - 1]) - start, text, []]
            data[ARE_WORDS_KEY] = True
    return found


def join(parts: Iterable[dict[str, Any]], _: WriteOptions) -> Iterator[bytes]:
    compressor = zlib.compressobj(1)
    yield from map(compressor.compress, _message(parts))
    yield compressor.flush()


def _message(parts: Iterable[dict[str, Any]]) -> Iterator[bytes]:
    packer = Packer(use_bin_type=True)
    with ExitStack() as stack:
        sizes = dict.fromkeys(_BYTE_COLUMNS + _LIST_COLUMNS, 0)
        files = {key: stack.enter_context(tempfile.TemporaryFile()) for key in sizes}
        order = _EMPTY.attrs
        for part in parts:
            order = part.pop("attrs")
            for key, items in part.items():
                files[key].writelines([items] if key in _BYTE_COLUMNS else map(packer.pack, items))
                sizes[key] += len(items)
            if sum(file.tell() for file in files.values()) > MAX_BYTES:
                raise FstagError(
                    "a .spacy file holds about 35 million tokens at most; "
                    "split the input and use --output-dir, or choose another format"
                )
        yield packer.pack_map_header(len(files) + 2)
        yield from map(packer.pack, ("version", _EMPTY.version, "attrs", order))
        for key, file in files.items():
            yield packer.pack(key)
            if key in _BYTE_COLUMNS:
                yield _BYTES_HEADER + sizes[key].to_bytes(4, "big")
            else:
                yield packer.pack_array_header(sizes[key])
            file.seek(0)
            yield from iter(partial(file.read, 1 << 20), b"")
