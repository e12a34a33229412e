"""An annotated batch as an object for each document: for JSONL and for `tag_texts`."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...formats.corpus.conllu import read_spacing
from ...formats.corpus.input_block import InputBlock, Record
from ...text.batch import RowFlag, TokenBatch
from ...text.columns import COLUMNS, CORRECTION
from ...text.sentence import SentenceMark
from ...text.spans import layer_key
from .placed import file_offsets

_KEYS = {name: column.field for name, column in COLUMNS.items()} | {CORRECTION: "corrections"}


class Annotated(NamedTuple):
    """What was read, and its tokens after all stages."""

    source: InputBlock
    batch: TokenBatch


def document_starts(source: InputBlock, batch: TokenBatch) -> list[int]:
    """Rows, the end included. Where the input has no documents, each sentence is one."""
    return batch.text_starts if source.records else batch.sentence_starts()


def spaces_of(source: InputBlock, batch: TokenBatch) -> np.ndarray:
    """By row. The spacing of CoNLL-U is read only here, since few outputs need it."""
    if source.conllu is None:
        return batch.has(RowFlag.BEFORE_SPACE)
    return np.array(read_spacing(source.conllu, source.words)[0], bool)


def to_records(annotated: Annotated, with_offsets: bool = False) -> Iterator[Record]:
    """What was found in each document, under the names of `Doc`'s arguments.

    The batch is read at once. The objects are made as they are taken, since thousands of them
    together keep the garbage collector busy.
    """
    source, batch = annotated
    # The user's whitespace tokens stay, so that other lists still line up with the words.
    given = [number for number, record in enumerate(source.records) if "words" in record]
    batch = batch.without_whitespace(given) if source.records else batch
    rows, tokens, strings = batch.rows, batch.token_rows(), batch.forms.strings
    of_words = {key: batch.columns[name] for name, key in _KEYS.items() if name in batch.columns}
    columns: dict[str, list[Any]] = {"words": strings(rows["token"][tokens])}
    if with_offsets and source.records:
        offsets = file_offsets(source, batch) if source.placements else None
        both = (rows["start"], rows["end"]) if offsets is None else offsets
        columns |= {"starts": both[0][tokens].tolist(), "ends": both[1][tokens].tolist()}
    columns |= {key: strings(forms[tokens]) for key, forms in of_words.items()}
    if batch.confidence is not None:
        columns["confidence"] = batch.confidence[tokens].round(3).tolist()
    for layer, column in batch.spans.items():
        columns[layer_key(layer)] = strings(column.iob_forms(batch.forms)[tokens])
    if source.records or source.spaces is not None or source.conllu is not None:
        columns["spaces"] = spaces_of(source, batch)[tokens].tolist()
    if source.records:
        columns["sent_starts"] = (rows["mark"][tokens] == SentenceMark.START).tolist()
    starts = np.searchsorted(tokens, document_starts(source, batch)).tolist()
    multiwords: dict[int, list[Record]] = {}  # by document
    if spans := batch.multiwords():
        words: dict[str, list[Any]] = {"words": batch.words()}
        words |= {key: strings(forms) for key, forms in of_words.items()}
        if batch.confidence is not None:
            words["confidence"] = batch.confidence.round(3).tolist()
        for (a, b), (start, end) in zip(
            spans, np.searchsorted(tokens, spans).tolist(), strict=True
        ):
            number = bisect_right(starts, start) - 1
            listed = {"start": start - starts[number], "end": end - starts[number]}
            listed |= {key: values[a:b] for key, values in words.items()}
            multiwords.setdefault(number, []).append(listed)
    return _cut_up(columns, starts, multiwords, set(given) if with_offsets else set())


def _cut_up(
    columns: dict[str, list[Any]],
    starts: list[int],
    multiwords: dict[int, list[Record]],
    without_offsets: set[int],
) -> Iterator[Record]:
    for number, (start, end) in enumerate(pairwise(starts)):
        record = {key: values[start:end] for key, values in columns.items()}
        if number in without_offsets:
            del record["starts"], record["ends"]
        if number in multiwords:
            record["multiword_tokens"] = multiwords[number]
        yield record
