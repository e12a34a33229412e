"""Reading text to tag, in batches of bounded size that never cut a sentence needlessly."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from ..text import StrPath, lines_of
from .batch import Batch, Record
from .conllu import FORM, read_blocks
from .conllu_plus import open_conllu
from .detection import STRUCTURE, FormatGuess, guess_format, looks_tagged
from .layout import MAX_TITLE_LINES, Layout
from .places import header_roles
from .sentence import Sentence, SentenceMark, sentence_marks
from .sniffing import sniff_layout
from .source import FULL_STOPS, SourceFile
from .text_table import read_text_table, sniff_text_table
from .token_table import DOCUMENT_START, read_token_table
from .word_tag import WordTagLayout, read_word_tag, sniff_word_tag

# Text that runs on for longer without a blank line is cut, at a full stop if there is one.
MAX_PARAGRAPH_CHARACTERS = 100_000
MAX_RUN_TOKENS = 20_000
# A longer run of tokens is taken for text whose sentences are not marked.
MAX_MARKED_TOKENS = 1000

_BATCH_TOKENS = 10_000
_MAX_TOKEN_WORDS = 8
_UNWRITABLE = re.compile("[\0\ud800-\udfff]")


class InputFormat(NamedTuple):
    """An entry of `INPUT_FORMATS`, at the end of this file."""

    read: Callable[[SourceFile], Iterator[Batch]]
    suffixes: tuple[str, ...] = ()  # those that name the format
    vague_suffixes: tuple[str, ...] = ()  # those of files that are told by their content
    holds_corpora: bool = True  # whether a folder of training data is searched for its files
    has_text_column: bool = False


def read_batches(
    path: StrPath | SourceFile,
    input_format: str = "auto",
    on_guess: Callable[[str, FormatGuess], Any] | None = None,
) -> Iterator[Batch]:
    """Read one of `INPUT_FORMATS`. "auto" goes by the file's content and name, and tells
    `on_guess` the file's name and the result."""
    source = path if isinstance(path, SourceFile) else SourceFile(path)
    if source.suffix == ".spacy":
        raise source.error(None, "a .spacy file is tagged with `spacy apply`")
    # Sampling waits for many lines, which a pipe with a named format should not have to do.
    if input_format != "auto":
        if source.text_column is not None and not INPUT_FORMATS[input_format].has_text_column:
            raise source.error(None, f"--text-column is for a table or JSONL, not {input_format}")
        return INPUT_FORMATS[input_format].read(source)
    named = (name for name, each in INPUT_FORMATS.items() if source.suffix in each.suffixes)
    guess = guess_format(source, next(named, None))
    if on_guess:
        on_guess(source.name, guess)
    if guess.name == "conllu":
        return _conllu_batches(source, guess.layout)
    if guess.layout:
        return _sentence_batches(read_token_table(source, guess.layout))
    if guess.name == "tokens":
        return _first_column_batches(source, alone=not guess.skips)
    return INPUT_FORMATS[guess.name].read(source)


def _conllu_batches(source: SourceFile, layout: Layout | None = None) -> Iterator[Batch]:
    chunks, layout = open_conllu(source, layout)
    for block in read_blocks(chunks, source, layout, check_labels=False):
        yield Batch(block.column(FORM), sentence_marks(block.starts), block=block)


def _tagged_batches(source: SourceFile) -> Iterator[Batch]:
    return _sentence_batches(read_word_tag(source, sniff_word_tag(source) or WordTagLayout()))


def _sentence_batches(sentences: Iterable[Sentence]) -> Iterator[Batch]:
    def runs() -> Iterator[list[str]]:
        lines: list[str] = []
        for sentence in sentences:
            lines += [*sentence.words, ""]
            if len(lines) >= _BATCH_TOKENS:
                yield lines
                lines = []
        yield lines

    return _batch_runs(runs())


def _token_batches(source: SourceFile) -> Iterator[Batch]:
    """The first column, unless the file is plainly a table that has its words elsewhere."""
    first = next((line.strip() for _, line in source.peek() if line.strip()), "")
    cells = first.split("\t")
    # A pipe whose lines start with their words need not wait for a sample.
    may_be_table = re.search(r"[\d ,;|]", cells[0]) or header_roles(cells)
    layout = sniff_layout(source) if may_be_table else None
    if layout and layout.places is None and layout.is_certain:
        return _sentence_batches(_conllu_words(source, layout))
    if layout and layout.places and "</s>" not in (line for _, line in source.sample):
        is_plain = layout.separator == "\t" and not (layout.places.word or layout.header)
        is_spaced = layout.separator == " " and not layout.is_certain
        if not is_plain and (not is_spaced or looks_tagged(source, layout)):
            return _sentence_batches(read_token_table(source, layout))
    return _first_column_batches(source)


def _conllu_words(source: SourceFile, layout: Layout) -> Iterator[Sentence]:
    for batch in _conllu_batches(source, layout):
        for start, end in pairwise(batch.sentence_starts()):
            yield Sentence.from_words(batch.words[start:end])


def _first_column_batches(source: SourceFile, alone: bool = False) -> Iterator[Batch]:
    """`alone`: the format was guessed from lines of one word, and must not drop later text."""

    def runs() -> Iterator[list[str]]:
        for number, text in source.chunks():
            has_markup = "<" in text or DOCUMENT_START in text
            lines = (STRUCTURE.sub("", text) if has_markup else text).split("\n")[:-1]
            if alone and ("\t" in text or " " in text):
                _refuse_text(source, number, lines)
            if "\t" in text:
                lines = [line.lstrip().partition("\t")[0] for line in lines]
            yield list(map(str.strip, lines))

    return _batch_runs(runs())


def _refuse_text(source: SourceFile, first: int, lines: list[str]) -> None:
    for number, line in enumerate(lines, first):
        if "\t" in line.strip() or (line.count(" ") > _MAX_TOKEN_WORDS and _is_prose(line)):
            cause = f"the lines above have a word each, and this one has more: {line[:60]!r}"
            raise source.error(number, f"{cause}; give --input-format text or tokens")


def _is_prose(line: str) -> bool:
    return line[0] != "#" and len(line.split()) > _MAX_TOKEN_WORDS


def _table_batches(source: SourceFile) -> Iterator[Batch]:
    table = sniff_text_table(source, is_expected=True)
    assert table is not None
    return _record_batches(read_text_table(source, table))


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
                end = next((i for i in nearby if pending[i] in FULL_STOPS), last) + 1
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


def _line_batches(source: SourceFile) -> Iterator[Batch]:
    for _, text in source.chunks():
        lines = (piece for line in text.split("\n") for piece in _cut(line))
        yield from _record_batches([{"text": line} for line in lines if line.strip()], True)


def _paragraph_batches(source: SourceFile) -> Iterator[Batch]:
    pending = ""
    for _, text in source.chunks():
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
        stops = [stop + gap for stop in FULL_STOPS for gap in " \n"]
        for choices in (stops, ["\n"], [" ", "。"]):
            end = max(text.rfind(choice, (start + limit) // 2, limit) for choice in choices) + 1
            if end:
                break
        yield text[start : end or limit]
        start = end or limit
        while text[start : start + 1].isspace():
            start += 1
    yield text[start:]


def _record_batches(records: Iterable[Record], one_sentence_each: bool = False) -> Iterator[Batch]:
    batch, size = [], 0
    for record in records:
        batch.append(record)
        size += len(record["text"]) + len(record)
        if size >= MAX_PARAGRAPH_CHARACTERS:
            yield Batch(records=batch, one_sentence_each=one_sentence_each)
            batch, size = [], 0
    if batch:
        yield Batch(records=batch, one_sentence_each=one_sentence_each)


def _jsonl_batches(source: SourceFile) -> Iterator[Batch]:
    for chunk in source.chunks():
        lines = [item for item in lines_of([chunk]) if item[1].strip()]
        if chunk[0] == 1:
            for _ in range(_count_titles([line for _, line in lines[: MAX_TITLE_LINES + 1]])):
                source.skip(*lines.pop(0))
        if lines:
            yield Batch(records=[_parse(line, source, number) for number, line in lines])


def _count_titles(lines: list[str]) -> int:
    """The lines above the first object, if they are no remains of one."""
    for index, line in enumerate(lines):
        if re.search(r'[{}"\[\]]', line):
            return index if line.lstrip().startswith("{") else 0
    return 0


def _parse(line: str, source: SourceFile, number: int) -> Record:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError) as error:
        cause = f"JSONL has one whole JSON object on each line ({error})"
        raise source.error(number, cause) from None
    if (key := source.text_column) is not None:
        if not isinstance(record, dict) or not isinstance(record.get(key), str):
            raise source.error(number, f"expected an object with a string under {key!r:.40}")
        given = {f"given_{x}": record.pop(x) for x in ("text", "words") if x != key and x in record}
        record |= given | {"text": record.pop(key)}
    elif isinstance(record, str):
        record = {"text": record}
    elif isinstance(record, dict) and "words" not in record and _is_list(record.get("tokens"), str):
        record["words"] = record["tokens"]
    if fault := _record_fault(record):
        raise source.error(number, fault)
    return record


def _record_fault(record: Any) -> str | None:
    if not isinstance(record, dict) or not ("words" in record or "text" in record):
        return 'expected an object with "text" or "words"; --text-column names another key'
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
    "table": InputFormat(_table_batches, (), (".csv", ".tsv", ".tab"), has_text_column=True),
    "tokens": InputFormat(_token_batches, (".vrt",), (".tt", ".conll", ".iob", ".bio", "")),
    "tagged": InputFormat(_tagged_batches, vague_suffixes=(".pos",)),
    "jsonl": InputFormat(_jsonl_batches, (".jsonl", ".ndjson"), (), False, has_text_column=True),
    "conllu": InputFormat(_conllu_batches, (".conllu",), (".conll", ".conllup", ".cupt")),
}
INPUT_SUFFIXES = tuple(suffix for each in INPUT_FORMATS.values() for suffix in each.suffixes)
