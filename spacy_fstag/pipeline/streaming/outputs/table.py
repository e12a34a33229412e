"""An annotated batch as rows of CSV or TSV, under the names of R's udpipe."""

import json
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain, pairwise

import numpy as np

from ....formats.corpus.udpipe_table import (
    COLUMNS,
    METADATA_PREFIX,
    NAMED_COLUMNS,
    OTHER_METADATA,
    SPAN_COLUMNS,
)
from ....formats.documents.placement import Opening
from ....formats.spreadsheets import guarded, table_cell
from ....text.batch import RowFlag
from ....text.documents import Document
from ....text.sentence import SentenceMark
from ....text.spans import layer_key
from ..placed import PlacedBatch
from ..records import Annotated
from .cells import (
    WrittenColumn,
    confidence_forms,
    form_column,
    in_ud_order,
    listed_column,
    numbered,
    values_of,
    writer_of,
)
from .formats import WriteOptions
from .lines import NEXT_NUMBER, RESTART, SAME_NUMBER

CellEncoder = Callable[[str], str]


def headings(options: WriteOptions) -> list[str]:
    names = [name for name in COLUMNS if options.has_offsets or name not in ("start", "end")]
    names += [SPAN_COLUMNS.get(layer) or layer_key(layer) for layer in options.layers]
    names += ["confidence"] * options.has_confidence + ["sentence"] * options.is_for_correcting
    taken = {*NAMED_COLUMNS, *names, ""}
    names += [METADATA_PREFIX * (key in taken) + key for key in options.metadata_keys]
    return [*names, OTHER_METADATA]


def header(options: WriteOptions) -> bytes:
    line = _separator(options).join(map(_encoders(options)[0], headings(options)))
    # Without the byte order mark, Excel does not take a file for UTF-8.
    return f"{chr(0xFEFF) * options.is_for_correcting}{line}\n".encode()


def join(parts: Iterable[bytes | memoryview], options: WriteOptions) -> Iterator[bytes]:
    return chain([header(options)], numbered(parts, options))


def encode(annotated: Annotated, options: WriteOptions) -> bytes:
    """A token of several words has a row of its own before theirs, with an id such as 3-4."""
    placed = PlacedBatch(annotated, options.has_offsets)
    batch, (text, features) = placed.batch, _encoders(options)
    is_later = batch.has(RowFlag.LATER_WORD)
    has_range = ~is_later & np.append(is_later[1:], False)[: len(batch)]
    # By row of the table, that of the batch.
    rows = np.repeat(np.arange(len(batch)), 1 + has_range)
    is_first = np.diff(rows, prepend=-1) > 0
    is_word = ~(has_range[rows] & is_first)
    firsts = np.flatnonzero(has_range)
    lasts = np.searchsorted(placed.first_rows, firsts, "right") - 1
    # The last row of the batch that each row of the table stands for.
    ends = rows.copy()
    ends[~is_word] = lasts
    opens_sentence = (batch.rows["mark"] == SentenceMark.START)[rows] & is_first

    def of_words(forms: np.ndarray, encoder: CellEncoder = text) -> WrittenColumn:
        return form_column(batch, forms[rows] * is_word, encoder)

    tokens = batch.rows["word"][rows]
    spelt = map(batch.spelt, firsts.tolist(), (lasts + 1).tolist())
    tokens[~is_word] = batch.forms.add_all([each.rstrip(" ") for each in spelt])
    documents, metadata = _document_columns(placed, rows, options)
    columns = [documents, _sentence_numbers(placed, rows, opens_sentence)]
    columns += [_token_ids(rows, ends, opens_sentence, text), form_column(batch, tokens, text)]
    columns += [of_words(values_of(batch, name)) for name in ("lemma", "pos", "tag")]
    columns.append(of_words(values_of(batch, "morph"), features))
    if options.has_offsets:
        starts, stops = placed.offsets_or_none()
        columns += [(None, starts[rows]), (None, stops[ends])]
    is_token = ~is_word | ~(has_range | is_later)[rows]
    is_joined = is_token & ~batch.has(RowFlag.BEFORE_SPACE)[ends]
    columns.append(listed_column([b"", b"SpaceAfter=No"], is_joined))
    columns += [of_words(batch.spans[layer].iob_forms(batch.forms)) for layer in options.layers]
    if options.has_confidence:
        is_there = batch.confidence is not None
        shares = confidence_forms(batch) if is_there else np.zeros(len(batch), np.int32)
        columns.append(of_words(shares, features))
    blanks = np.zeros(0, np.int64)
    if options.is_for_correcting:
        bounds = batch.sentence_starts()
        sentences = [text(batch.spelt(*x).strip()).encode() for x in pairwise(bounds)]
        columns.append(listed_column([b"", *sentences], np.cumsum(opens_sentence) * opens_sentence))
        blanks = np.append(np.flatnonzero(opens_sentence), len(rows))[1:]
    inserted, separator = listed_column([b""], np.zeros(len(blanks))), ord(_separator(options))
    return bytes(writer_of(batch).table([*columns, metadata], separator, inserted, blanks))


def _separator(options: WriteOptions) -> str:
    return "\t" if options.format_name == "tsv" else ","


def _encoders(options: WriteOptions) -> tuple[CellEncoder, CellEncoder]:
    """Of any cell, and of features."""
    is_guarded = options.format_name != "parquet"
    return _made_encoders(_separator(options), is_guarded, options.is_for_correcting)


@cache
def _made_encoders(
    separator: str, is_guarded: bool, all_values: bool
) -> tuple[CellEncoder, CellEncoder]:
    def text(value: str) -> str:
        if value.isalpha() and not all_values:
            return value
        return table_cell(
            separator, guarded(value.strip(" \t"), all_values) if is_guarded else value
        )

    return text, lambda value: "" if value == "_" else table_cell(separator, in_ud_order(value))


def _document_columns(
    placed: PlacedBatch, rows: np.ndarray, options: WriteOptions
) -> tuple[WrittenColumn, WrittenColumn]:
    """The ids of each row's document and paragraph, and its metadata."""
    text, separator, keys = _encoders(options)[0], _separator(options), options.metadata_keys
    documents: dict[Document, int] = {}
    numbers = [documents.setdefault(each.document, len(documents)) for each in placed.paragraphs]
    names, metadata = [text(each.id) + separator for each in documents], []
    for each in documents:
        others = {key: value for key, value in each.metadata.items() if key not in keys}
        cells = [each.metadata.get(key, "") for key in keys]
        cells.append(json.dumps(others, ensure_ascii=False) if others else "")
        metadata.append(separator.join(map(text, cells)).encode(errors="replace"))
    pairs = zip(numbers, placed.paragraphs, strict=True)
    ids = [f"{names[number]}{each.number}".encode(errors="replace") for number, each in pairs]
    places = placed.paragraph_places()[rows]
    return listed_column(ids, places), listed_column(metadata, np.array(numbers)[places])


def _sentence_numbers(
    placed: PlacedBatch, rows: np.ndarray, opens_sentence: np.ndarray
) -> WrittenColumn:
    """They count from the start of each document."""
    firsts = [each.row for each in placed.paragraphs if each.opens > Opening.PARAGRAPH]
    choices = opens_sentence * (1 + np.isin(rows, firsts))
    return listed_column([SAME_NUMBER, NEXT_NUMBER, RESTART + NEXT_NUMBER], choices)


def _token_ids(
    rows: np.ndarray, ends: np.ndarray, opens_sentence: np.ndarray, text: CellEncoder
) -> WrittenColumn:
    before = np.maximum.accumulate(rows * opens_sentence) - 1
    ids, ranges = rows - before, np.flatnonzero(ends > rows)
    cells = [str(number) for number in range(ids.max(initial=0) + 1)]
    pairs = zip(ids[ranges].tolist(), (ends - before)[ranges].tolist(), strict=True)
    ids[ranges] = len(cells) + np.arange(len(ranges))
    cells += [text(f"{first}-{last}") for first, last in pairs]
    return listed_column(list(map(str.encode, cells)), ids)
