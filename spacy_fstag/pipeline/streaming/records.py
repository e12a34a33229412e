"""Tagged batches as objects, for JSONL and for Docs."""

from itertools import pairwise

from ...formats.corpus.batch import Batch, Record
from ...formats.corpus.conllu import read_spacing
from ...formats.corpus.sentence import SentenceMark
from ...text.columns import SPACE_LABELS


def to_records(batch: Batch) -> list[Record]:
    """An object for each document or sentence, with the names of `Doc`'s arguments as keys."""
    columns: Record = {"words": batch.words, **batch.labels}
    if batch.block is not None:
        columns["spaces"] = read_spacing(batch.block, batch.words)[0]
    elif batch.spaces is not None:
        columns["spaces"] = batch.spaces
    if batch.records:
        columns["sent_starts"] = (batch.marks == SentenceMark.START).tolist()
    starts = batch.record_starts or batch.sentence_starts()
    records = [{key: x[a:b] for key, x in columns.items()} for a, b in pairwise(starts)]
    return list(map(_merge, batch.records, records)) if batch.records else records


def _merge(given: Record, found: Record) -> Record:
    words: list[str] = (found | given)["words"]
    if len(words) == len(found["words"]):
        return given | found
    # The user's whitespace tokens stay, so that other lists still line up with the words.
    merged = given | {"spaces": given.get("spaces", [True] * len(words))}
    for key, column in found.items():
        if key not in ("words", "spaces"):
            values = iter(column)
            filler = False if key == "sent_starts" else SPACE_LABELS.get(key)
            merged[key] = [
                (word if filler is None else filler) if word.isspace() else next(values)
                for word in words
            ]
    return merged
