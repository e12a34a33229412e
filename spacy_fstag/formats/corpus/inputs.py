"""Reading text to tag, in batches of bounded size that never cut a sentence needlessly."""

import json
import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from ...errors import FormatError
from ..text import Chunks, StrPath, display_name, format_suffix, lines_of, read_chunks
from .batch import Batch, Record
from .conllu import FORM, read_blocks
from .layout import CONLLU_COLUMNS, MAX_TITLE_LINES, Layout, peek_lines, sniff_layout
from .sentence import SentenceMark, sentence_marks
from .two_columns import read_two_columns

# Text that runs on for longer without a blank line is cut, at a full stop if there is one.
MAX_PARAGRAPH_CHARACTERS = 100_000
MAX_RUN_TOKENS = 20_000
# A longer run of tokens is taken for text whose sentences are not marked.
MAX_MARKED_TOKENS = 1000

_BATCH_TOKENS = 10_000
_MAX_MEAN_TOKEN_LENGTH = 15
_FULL_STOPS = (".", "!", "?", "。", "।", "؟")
# The markup of vertical files, which ends a sentence as a blank line does.
_STRUCTURE = re.compile(r"^</?(?:s|p|doc|text|corpus)(?: [^\t\n]*)?>$", re.MULTILINE)
_UNWRITABLE = re.compile("[\0\ud800-\udfff]")


class InputFormat(NamedTuple):
    """An entry of `INPUT_FORMATS`, at the end of this file."""

    read: Callable[[Chunks, str], Iterator[Batch]]  # takes the text and the file's name
    suffixes: tuple[str, ...] = ()  # those that name the format
    vague_suffixes: tuple[str, ...] = ()  # those of files that are told by their content
    holds_corpora: bool = True  # whether a folder of training data is searched for its files


def read_batches(
    path: StrPath, input_format: str = "auto", on_read: Callable[[int], Any] | None = None
) -> Iterator[Batch]:
    """Read one of `INPUT_FORMATS`; "auto" goes by the file's name, then by its content."""
    name = display_name(path)
    if format_suffix(path) == ".spacy":
        raise FormatError(name, None, "a .spacy file is tagged with `spacy apply`")
    chunks: Chunks = read_chunks(path, on_read)
    # Sampling waits for many lines, which a pipe with a named format should not have to do.
    if input_format == "auto":
        sample, chunks = peek_lines(chunks)
        layout = sniff_layout(sample)
        input_format = _detect(format_suffix(path), sample, layout)
        if input_format == "columns" and layout:
            return _column_batches(chunks, name, layout)
    return INPUT_FORMATS[input_format].read(chunks, name)


def _detect(suffix: str, sample: list[tuple[int, str]], layout: Layout | None) -> str:
    lines = [line for _, line in sample]
    # Ten words of prose may start with a number too.
    if layout and layout.is_conllu and (layout.separator == "\t" or "_" in "".join(lines)):
        return "conllu"
    by_name = next((name for name, each in INPUT_FORMATS.items() if suffix in each.suffixes), None)
    if by_name and suffix != ".tsv":
        return by_name
    if suffix == ".json" or (lines and re.match(r'\s*\{\s*"', lines[0])):
        return "jsonl"
    if "</s>" in lines:
        return "tokens"
    is_table = layout and (layout.separator == "\t" or by_name or suffix == ".csv")
    if lines and layout and is_table and not layout.is_conllu:
        return "columns"
    words = [line.partition("\t")[0].strip() for line in lines]
    # Prose has spaces or, in scripts without them, long lines.
    lone = [word for word in words if word and " " not in word]
    short = sum(map(len, lone)) <= _MAX_MEAN_TOKEN_LENGTH * len(lone)
    return by_name or ("tokens" if len(lone) > max(1, 0.8 * len(words)) and short else "text")


def _conllu_batches(chunks: Chunks, name: str) -> Iterator[Batch]:
    sample, chunks = peek_lines(chunks)
    layout = sniff_layout(sample)
    layout = layout if layout and layout.is_conllu else Layout(CONLLU_COLUMNS)
    for block in read_blocks(chunks, name, layout, check_labels=False):
        yield Batch(block.column(FORM), sentence_marks(block.starts), block=block)


def _column_batches(chunks: Chunks, name: str, layout: Layout) -> Iterator[Batch]:
    def runs() -> Iterator[list[str]]:
        lines: list[str] = []
        for sentence in read_two_columns(chunks, name, layout):
            lines += [*sentence.words, ""]
            if len(lines) >= _BATCH_TOKENS:
                yield lines
                lines = []
        yield lines

    return _batch_runs(runs())


def _token_batches(chunks: Chunks, name: str) -> Iterator[Batch]:
    def runs() -> Iterator[list[str]]:
        for _, text in chunks:
            lines = (_STRUCTURE.sub("", text) if "<" in text else text).split("\n")[:-1]
            if "\t" in text:
                lines = [line.lstrip().partition("\t")[0] for line in lines]
            yield list(map(str.strip, lines))

    return _batch_runs(runs())


def _batch_runs(runs: Iterator[list[str]]) -> Iterator[Batch]:
    """Batches from lists of words in which "" ends a sentence."""
    pending: list[str] = []
    for lines in runs:
        pending += lines
        words: list[str] = []
        starts = [0]
        done = 0
        while True:
            try:
                end = pending.index("", done, done + MAX_RUN_TOKENS)
            except ValueError:
                if len(pending) < done + MAX_RUN_TOKENS:
                    break
                last = done + MAX_RUN_TOKENS - 1
                nearby = range(last, last - MAX_MARKED_TOKENS, -1)
                end = next((i for i in nearby if pending[i] in _FULL_STOPS), last) + 1
            if end > done:
                words += pending[done:end]
                starts.append(len(words))
            done = max(end, done + 1)
        del pending[:done]
        if words:
            yield _marked(words, starts)
    if pending:
        yield _marked(pending, [0, len(pending)])


def _marked(words: list[str], starts: list[int]) -> Batch:
    marks = sentence_marks(starts)
    for start, end in pairwise(starts):
        if end - start > MAX_MARKED_TOKENS:
            marks[start + 1 : end] = SentenceMark.UNKNOWN
    return Batch(words, marks)


def _line_batches(chunks: Chunks, name: str) -> Iterator[Batch]:
    for _, text in chunks:
        lines = (piece for line in text.split("\n") for piece in _cut(line))
        yield from _record_batches([{"text": line} for line in lines if line.strip()], True)


def _paragraph_batches(chunks: Chunks, name: str) -> Iterator[Batch]:
    pending = ""
    for _, text in chunks:
        *paragraphs, pending = re.split(r"\n(?:[^\S\n]*\n)+", pending + text)
        pieces = [piece for paragraph in paragraphs for piece in _cut(paragraph.lstrip())]
        *ready, pending = _cut(pending.lstrip(), spare=1)
        texts = (piece.rstrip() for piece in pieces + ready)
        yield from _record_batches([{"text": piece} for piece in texts if piece])
    if pending.strip():
        yield Batch(records=[{"text": pending.rstrip()}])


def _cut(text: str, spare: int = 0) -> Iterator[str]:
    """Pieces of bounded length. `spare` characters at the end may yet prove to end the text."""
    start = 0
    while len(text) - spare - start > MAX_PARAGRAPH_CHARACTERS:
        limit = start + MAX_PARAGRAPH_CHARACTERS
        stops = [stop + gap for stop in _FULL_STOPS for gap in " \n"]
        for choices in (stops, ["\n"], [" ", "。"]):
            end = max(text.rfind(choice, (start + limit) // 2, limit) for choice in choices) + 1
            if end:
                break
        yield text[start : end or limit]
        start = end or limit
        while text[start : start + 1].isspace():
            start += 1
    yield text[start:]


def _record_batches(records: list[Record], one_sentence_each: bool = False) -> Iterator[Batch]:
    start = size = 0
    for end, record in enumerate(records, 1):
        size += len(record["text"])
        if size >= MAX_PARAGRAPH_CHARACTERS or end == len(records):
            yield Batch(records=records[start:end], one_sentence_each=one_sentence_each)
            start, size = end, 0


def _jsonl_batches(chunks: Chunks, name: str) -> Iterator[Batch]:
    for chunk in chunks:
        lines = [item for item in lines_of([chunk]) if item[1].strip()]
        if chunk[0] == 1:
            del lines[: _count_titles([line for _, line in lines[: MAX_TITLE_LINES + 1]])]
        if lines:
            yield Batch(records=[_parse(line, name, number) for number, line in lines])


def _count_titles(lines: list[str]) -> int:
    """The lines above the first object, if they are no remains of one."""
    for index, line in enumerate(lines):
        if re.search(r'[{}"\[\]]', line):
            return index if line.lstrip().startswith("{") else 0
    return 0


def _parse(line: str, name: str, number: int) -> Record:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError) as error:
        cause = f"JSONL has one whole JSON object on each line ({error})"
        raise FormatError(name, number, cause) from None
    if isinstance(record, str):
        record = {"text": record}
    if isinstance(record, dict) and "words" not in record and _is_list(record.get("tokens"), str):
        record["words"] = record["tokens"]
    if fault := _record_fault(record):
        raise FormatError(name, number, fault)
    return record


def _record_fault(record: Any) -> str | None:
    if not isinstance(record, dict) or not ("words" in record or "text" in record):
        return 'expected an object with "text" or "words"'
    if "words" not in record:
        text = record["text"]
        if not isinstance(text, str):
            return '"text" must be a string'
    else:
        words = record["words"]
        if not _is_list(words, str) or not all(words):
            return '"words" must be a list of strings, none of them empty'
        for key in ("spaces", "sent_starts"):
            flags = record.get(key, ())
            if key in record and not (_is_list(flags, bool) and len(flags) == len(words)):
                return f'"{key}" must hold true or false for each of the {len(words)} words'
        text = "".join(words)
    return "the text holds a NUL or half a surrogate pair" if _UNWRITABLE.search(text) else None


def _is_list(value: Any, kind: type) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= {kind}


INPUT_FORMATS = {
    "text": InputFormat(_paragraph_batches, vague_suffixes=(".txt", ".text")),
    "lines": InputFormat(_line_batches),
    "tokens": InputFormat(_token_batches, (".tsv", ".vrt"), (".csv", ".tab", ".tt", "")),
    "jsonl": InputFormat(_jsonl_batches, (".jsonl", ".ndjson"), holds_corpora=False),
    "conllu": InputFormat(_conllu_batches, (".conllu",), (".conll",)),
}
INPUT_SUFFIXES = tuple(suffix for each in INPUT_FORMATS.values() for suffix in each.suffixes)
