"""Tagged batches as objects, for JSONL and for Docs."""

from bisect import bisect_right
from itertools import groupby, pairwise

from ...formats.corpus.batch import Batch, Record
from ...formats.corpus.conllu import read_spacing
from ...text.columns import SPACE_LABELS
from ...text.sentence import Multiword, SentenceMark, merge_words

_OF_WHITESPACE = {**SPACE_LABELS, "sent_starts": False, "confidence": 1.0}


def to_records(batch: Batch) -> list[Record]:
    """What was found in each document or sentence, under the names of `Doc`'s arguments."""
    columns: Record = {"words": batch.words, **batch.labels}
    if batch.confidence is not None:
        columns["confidence"] = batch.confidence
    if batch.block is not None:
        columns["spaces"] = read_spacing(batch.block, batch.words)[0]
    elif batch.spaces is not None:
        columns["spaces"] = batch.spaces
    if batch.records:
        columns["sent_starts"] = (batch.marks == SentenceMark.START).tolist()
    starts = batch.record_starts or batch.sentence_starts()
    records = [{key: x[a:b] for key, x in columns.items()} for a, b in pairwise(starts)]
    for number, group in groupby(batch.multiwords, lambda x: bisect_right(starts, x.start) - 1):
        first = starts[number]
        multiwords = [Multiword(start - first, end - first, text) for start, end, text in group]
        is_given = not batch.records or "words" in batch.records[number]
        records[number] = _as_written(records[number], multiwords, is_given)
    return list(map(_with_given_whitespace, batch.records, records)) if batch.records else records


def with_given_tokens(batch: Batch) -> Batch:
    """For a list of tokens: each of them again, with the annotations of its first word."""
    if batch.records or not batch.multiwords:
        return batch
    kept, words = merge_words(batch.multiwords, len(batch.words))[0], list(batch.words)
    for start, _, text in batch.multiwords:
        words[start] = text
    labels = {key: [values[place] for place in kept] for key, values in batch.labels.items()}
    confidence = batch.confidence and [batch.confidence[place] for place in kept]
    return Batch([words[place] for place in kept], batch.marks[kept], None, labels, confidence)


def _as_written(record: Record, multiwords: list[Multiword], is_given: bool) -> Record:
    """With the tokens of a Doc, or the given ones, and a list of the multiword tokens."""
    merged = [each for each in multiwords if is_given or not each.is_spelt_by(record["words"])]
    kept, owners = merge_words(merged, len(record["words"]))
    written = {key: [column[place] for place in kept] for key, column in record.items()}
    for start, end, text in merged:
        written["words"][owners[start]] = text
        if "spaces" in record:
            written["spaces"][owners[start]] = record["spaces"][end - 1]
    keys = [key for key in record if key not in ("spaces", "sent_starts")]
    listed = [
        {"start": owners[start], "end": owners[end - 1] + 1}
        | {key: record[key][start:end] for key in keys}
        for start, end, _ in multiwords
        if end - start > 1
    ]
    return written | {"multiword_tokens": listed} if listed else written


def _with_given_whitespace(given: Record, found: Record) -> Record:
    words: list[str] = (found | given)["words"]
    if len(words) == len(found["words"]):
        return found
    # The user's whitespace tokens stay, so that other lists still line up with the words.
    merged = {"words": words, "spaces": given.get("spaces", [True] * len(words))}
    for key, column in found.items():
        if key not in ("words", "spaces"):
            values = iter(column)
            filler = _OF_WHITESPACE.get(key)
            merged[key] = [
                (word if filler is None else filler) if word.isspace() else next(values)
                for word in words
            ]
    return merged
