"""The formats that tagged batches are written in."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import chain, pairwise
from operator import add
from typing import NamedTuple

from ...formats.corpus.batch import Batch, Record
from ...formats.corpus.conllu import FEATS, LEMMA, MISC, UPOS, XPOS
from ...formats.corpus.sentence import SentenceMark
from ...text.columns import COLUMNS
from .docbin import to_docbin
from .records import to_records

_CONLLU_COLUMNS = {column.field: column.conllu for column in COLUMNS.values()}
_BREAKS = re.compile(r"\s+")
_LINE_ENDS = ("_\t_\t_\tSpaceAfter=No\n", "_\t_\t_\t_\n")


def to_conllu(batches: Iterable[Batch]) -> Iterator[bytes]:
    """CoNLL-U input keeps all but its predicted columns; other input gets numbered sentences."""
    written = 0
    for batch in batches:
        labels = {_CONLLU_COLUMNS[key]: values for key, values in batch.labels.items()}
        if FEATS in labels:
            labels[FEATS] = list(map(_in_ud_order, labels[FEATS]))
        if batch.block is not None:
            if batch.confidence is not None:
                labels[MISC] = list(
                    map(_with_confidence, batch.block.column(MISC), batch.confidence)
                )
            yield batch.block.replace(labels)
        else:
            yield _new_conllu(batch, labels, written).encode()
        written += int((batch.marks == SentenceMark.START).sum())


def _with_confidence(misc: str, confidence: float) -> str:
    kept = [note for note in misc.split("|") if note != "_" and not note.startswith("Confidence=")]
    return "|".join([f"Confidence={confidence:.3f}", *kept])


@lru_cache(maxsize=1 << 14)
def _in_ud_order(features: str) -> str:
    """spaCy sorts NumType before Number; Universal Dependencies ignores case."""
    return "|".join(sorted(features.split("|"), key=str.lower))


def _new_conllu(batch: Batch, labels: dict[int, list[str]], written: int) -> str:
    words = _cells(batch.words)
    spaces = batch.spaces or [True] * len(words)
    starts = batch.sentence_starts()
    longest = max((end - start for start, end in pairwise(starts)), default=0)
    numbers = [f"{number}\t" for number in range(1, longest + 1)]
    ids = list(chain.from_iterable(numbers[: end - start] for start, end in pairwise(starts)))
    ends = list(map(_LINE_ENDS.__getitem__, spaces))
    records = [] if batch.one_sentence_each else batch.records
    headings = dict(zip(batch.record_starts, map(_heading, records), strict=False))
    # SpaceAfter=No would join a text to the next one.
    for end in filter(None, batch.record_starts):
        ends[end - 1] = _LINE_ENDS[True]
    tokens, spaces = list(words), list(spaces)
    for start, end, token in batch.multiwords:
        if end - start > 1:
            numbered = f"{ids[start][:-1]}-{ids[end - 1]}"
            ids[start] = f"{numbered}{token}\t_\t_\t_\t_\t{ends[end - 1]}{ids[start]}"
            ends[start:end] = [_LINE_ENDS[True]] * (end - start)
            tokens[start:end] = [""] * (end - start - 1) + [token]
            spaces[start : end - 1] = [False] * (end - start - 1)
    for place, sure in enumerate(batch.confidence or ()):
        empty, _, misc = ends[place].rstrip().rpartition("\t")
        ends[place] = f"{empty}\t{_with_confidence(misc, sure)}\n"
    for number, (start, end) in enumerate(pairwise(starts), written + 1):
        if all(spaces[start:end]):
            text = " ".join(tokens[start:end])
        else:
            gaps = map(("", " ").__getitem__, spaces[start:end])
            text = "".join(map(add, tokens[start:end], gaps))
        comments = f"{headings.get(start, '')}# sent_id = {number}\n# text = {text.rstrip()}\n"
        ids[start] = comments + ids[start]
        ends[end - 1] += "\n"
    pieces: list[list[str] | str] = [ids, words, "\t"]
    for column in (LEMMA, UPOS, XPOS, FEATS):
        pieces += [_cells(labels[column]), "\t"] if column in labels else ["_\t"]
    return _interleave([*pieces, ends], len(words))


def _heading(record: Record) -> str:
    name = _BREAKS.sub(" ", str(record.get("id", ""))).strip()
    name = "".join(filter(str.isprintable, name))
    return f"# newdoc id = {name}\n" if name else "# newpar\n"


def to_vertical(batches: Iterable[Batch]) -> Iterator[bytes]:
    """A word and its predicted columns on each line, and a blank line after each sentence."""
    for batch in batches:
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
    dump: Callable[[Record], str] = json.JSONEncoder(ensure_ascii=False).encode
    for batch in batches:
        # A lone surrogate under the user's own keys goes back as the escape that it came as.
        yield "\n".join([*map(dump, to_records(batch)), ""]).encode("utf-8", "backslashreplace")


class OutputFormat(NamedTuple):
    write: Callable[[Iterable[Batch]], Iterator[bytes]]
    suffixes: tuple[str, ...]  # the first is given to new files


OUTPUT_FORMATS = {
    "conllu": OutputFormat(to_conllu, (".conllu",)),
    "vertical": OutputFormat(to_vertical, (".vrt", ".tsv")),
    "jsonl": OutputFormat(to_jsonl, (".jsonl", ".ndjson")),
    "spacy": OutputFormat(to_docbin, (".spacy",)),
}
