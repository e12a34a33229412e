"""Reading text to tag, in blocks of bounded size."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, chain, groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from ...text.sentence import Sentence, SentenceMark, sentence_marks
from ..jsonl import read_jsonl
from ..markup import GLUE, MarkupFilter
from ..sniffer import Layout
from ..text import StrPath
from .conllu import FORM, read_blocks
from .conllu_plus import open_conllu, sniff_conllu
from .detection import FormatGuess, guess_format, looks_tagged
from .input_block import InputBlock, Record
from .places import header_roles
from .source import SourceFile
from .text_table import read_text_table, sniff_text_table
from .token_table import read_token_table, sniff_token_table
from .word_tag import TaggedText, read_word_tag, sniff_word_tag

# Text that runs on for longer without a blank line is passed on in pieces.
MAX_PARAGRAPH_CHARACTERS = 100_000
MAX_RUN_TOKENS = 20_000
# A longer run of tokens is taken for text whose sentences are not marked.
MAX_MARKED_TOKENS = 1000

# Each stage fills the processor's cache with its own tables, once for each block.
_BLOCK_CHARACTERS = 600_000
_BLOCK_TOKENS = 10_000
_MAX_TOKEN_WORDS = 8


class InputFormat(NamedTuple):
    """An entry of `INPUT_FORMATS`, at the end of this file."""

    read: Callable[[SourceFile], Iterator[InputBlock]]
    suffixes: tuple[str, ...] = ()  # those that name the format
    vague_suffixes: tuple[str, ...] = ()  # those of files that are told by their content
    holds_corpora: bool = True  # whether a folder of training data is searched for its files
    has_text_column: bool = False


def read_input(
    path: StrPath | SourceFile,
    input_format: str = "auto",
    on_guess: Callable[[str, FormatGuess], Any] | None = None,
) -> Iterator[InputBlock]:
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
        return _conllu_blocks(source, guess.layout)
    if guess.table:
        return _sentence_blocks(read_token_table(source, guess.table))
    if guess.name == "tokens":
        return _first_column_blocks(source, alone=not guess.skips)
    return INPUT_FORMATS[guess.name].read(source)


def _conllu_blocks(source: SourceFile, layout: Layout | None = None) -> Iterator[InputBlock]:
    chunks, layout = open_conllu(source, layout)
    for block in read_blocks(chunks, source, layout, check_labels=False):
        yield InputBlock(block.column(FORM), sentence_marks(block.starts), conllu=block)


def _tagged_blocks(source: SourceFile) -> Iterator[InputBlock]:
    return _sentence_blocks(read_word_tag(source, sniff_word_tag(source) or TaggedText()))


def _sentence_blocks(sentences: Iterable[Sentence]) -> Iterator[InputBlock]:
    def runs() -> Iterator[list[str]]:
        lines: list[str] = []
        for sentence in sentences:
            lines += [*sentence.words, ""]
            if len(lines) >= _BLOCK_TOKENS:
                yield lines
                lines = []
        yield lines

    return _blocks_of_runs(runs())


def _token_blocks(source: SourceFile) -> Iterator[InputBlock]:
    """The first column, unless the file is plainly a table that has its words elsewhere."""
    first = next((line.strip() for _, line in source.peek() if line.strip()), "")
    cells = first.split("\t")
    # A pipe whose lines start with their words need not wait for a sample.
    if not (re.search(r"[\d ,;|]", cells[0]) or header_roles(cells)):
        return _first_column_blocks(source)
    if layout := sniff_conllu(source):
        return _sentence_blocks(_conllu_words(source, layout))
    table = sniff_token_table(source)
    if table and "</s>" not in (line for _, line in source.sample):
        layout = table.layout
        is_plain = layout.separator == "\t" and not (table.places.word or layout.header)
        is_spaced = layout.separator == " " and not table.is_certain
        if not is_plain and (not is_spaced or looks_tagged(source, layout)):
            return _sentence_blocks(read_token_table(source, table))
    return _first_column_blocks(source)


def _conllu_words(source: SourceFile, layout: Layout) -> Iterator[Sentence]:
    for block in _conllu_blocks(source, layout):
        for start, end in pairwise(block.sentence_starts()):
            yield Sentence.from_words(block.words[start:end])


def _first_column_blocks(source: SourceFile, alone: bool = False) -> Iterator[InputBlock]:
    """`alone`: the format was guessed from lines of one word, and must not drop later text."""

    def runs() -> Iterator[list[str]]:
        markup = MarkupFilter(source.suffix in INPUT_FORMATS["tokens"].suffixes)
        for number, text in source.chunks():
            lines = text.split("\n")[:-1]
            kept = list(map(markup, lines)) if markup.may_change(text) else lines
            if alone and ("\t" in text or " " in text):
                _refuse_text(source, number, [line or "" for line in kept])
            lines = [line for line in kept if line is not None]
            if "\t" in text:
                lines = [line.lstrip().partition("\t")[0] for line in lines]
            yield list(map(str.strip, lines))

    return _blocks_of_runs(runs())


def _refuse_text(source: SourceFile, first: int, lines: list[str]) -> None:
    for number, line in enumerate(lines, first):
        if "\t" in line.strip() or (line.count(" ") > _MAX_TOKEN_WORDS and _is_prose(line)):
            cause = f"the lines above have a word each, and this one has more: {line[:60]!r}"
            raise source.error(number, f"{cause}; give --input-format text or tokens")


def _is_prose(line: str) -> bool:
    return line[0] != "#" and len(line.split()) > _MAX_TOKEN_WORDS


def _table_blocks(source: SourceFile) -> Iterator[InputBlock]:
    table = sniff_text_table(source, is_expected=True)
    assert table is not None
    return record_blocks(read_text_table(source, table))


def _blocks_of_runs(runs: Iterator[list[str]]) -> Iterator[InputBlock]:
    """Blocks from lists of words in which "" ends a sentence."""
    pending: list[str] = []
    is_cut = False  # whether `pending` starts inside a run
    for lines in chain(runs, [[""]]):
        pending += lines
        sentences: list[list[str]] = []
        done = 0
        while True:
            try:
                end = pending.index("", done, done + MAX_RUN_TOKENS + 1)
            except ValueError:
                if len(pending) <= done + MAX_RUN_TOKENS:
                    break
                yield from _marked(sentences)
                end = done + MAX_RUN_TOKENS + (pending[done + MAX_RUN_TOKENS] == GLUE)
                yield _piece(pending[done:end], is_unfinished=True)
                sentences, done, is_cut = [], end, True
                continue
            if is_cut:
                yield _piece(pending[done:end], is_unfinished=False)
            else:
                sentences.append(pending[done:end])
            done, is_cut = end + 1, False
        del pending[:done]
        yield from _marked(sentences)


def _piece(tokens: list[str], is_unfinished: bool) -> InputBlock:
    words, spaces = _unglued(tokens)
    return InputBlock(words, np.zeros(len(words), np.int8), spaces, is_unfinished=is_unfinished)


def _marked(sentences: list[list[str]]) -> Iterator[InputBlock]:
    sizes = [len(tokens) - tokens.count(GLUE) for tokens in sentences]
    starts = list(accumulate(filter(None, sizes), initial=0))
    marks = sentence_marks(starts)
    for start, end in pairwise(starts):
        if end - start > MAX_MARKED_TOKENS:
            marks[start + 1 : end] = SentenceMark.UNKNOWN
    words, spaces = _unglued(list(chain.from_iterable(sentences)))
    if words:
        yield InputBlock(words, marks, spaces)


def _unglued(tokens: list[str]) -> tuple[list[str], list[bool] | None]:
    """The words and, if any is glued to the next, their spaces."""
    if GLUE not in tokens:
        return tokens, None
    pairs = [pair for pair in pairwise([*tokens, ""]) if pair[0] != GLUE]
    return [word for word, _ in pairs], [after != GLUE for _, after in pairs]


def _line_blocks(source: SourceFile) -> Iterator[InputBlock]:
    for _, text in source.chunks():
        yield from _text_blocks(filter(str.strip, text.split("\n")), one_sentence_each=True)


def _paragraph_blocks(source: SourceFile) -> Iterator[InputBlock]:
    pending, is_cut = "", False
    # The end of the file ends a paragraph too.
    for _, text in chain(source.chunks(), [(0, "\n\n")]):
        *paragraphs, pending = re.split(r"\n(?:[^\S\n]*\n)+", pending + text)
        if paragraphs and is_cut:
            yield from _pieces(paragraphs.pop(0).rstrip())
            is_cut = False
        yield from _text_blocks(filter(None, map(str.strip, paragraphs)))
        pending = pending if is_cut else pending.lstrip()
        done = 0
        for piece in _pieces(pending.rstrip()):
            if piece.is_unfinished:
                done, is_cut = done + len(piece.records[0]["text"]), True
                yield piece
        pending = pending[done:]


def _text_blocks(texts: Iterable[str], one_sentence_each: bool = False) -> Iterator[InputBlock]:
    for is_long, group in groupby(texts, lambda text: len(text) > MAX_PARAGRAPH_CHARACTERS):
        if is_long:
            yield from chain.from_iterable(_pieces(text, one_sentence_each) for text in group)
        else:
            yield from record_blocks(({"text": text} for text in group), one_sentence_each)


def _pieces(text: str, one_sentence_each: bool = False) -> Iterator[InputBlock]:
    """One text in blocks of bounded length, cut after a word if one ends nearby."""
    start = 0
    while start < len(text):
        end = start + MAX_PARAGRAPH_CHARACTERS
        if end < len(text):
            end = max(text.rfind(gap, (start + end) // 2, end) for gap in " \n") + 1 or end
        records = [{"text": text[start:end]}]
        yield InputBlock(
            records=records, one_sentence_each=one_sentence_each, is_unfinished=end < len(text)
        )
        start = end


def record_blocks(
    records: Iterable[Record], one_sentence_each: bool = False, characters: int | None = None
) -> Iterator[InputBlock]:
    """A block ends once it has so many `characters`, by default as many as a block of a file."""
    block, size = [], 0
    for record in records:
        block.append(record)
        size += len(record["text"]) + len(record)
        if size >= (characters or _BLOCK_CHARACTERS):
            yield InputBlock(records=block, one_sentence_each=one_sentence_each)
            block, size = [], 0
    if block:
        yield InputBlock(records=block, one_sentence_each=one_sentence_each)


_SPAN_SUFFIXES = ".iob", ".iob2", ".bio", ".bmes"
INPUT_FORMATS = {
    "text": InputFormat(_paragraph_blocks, vague_suffixes=(".txt", ".text")),
    "lines": InputFormat(_line_blocks),
    "table": InputFormat(_table_blocks, (), (".csv", ".tsv", ".tab"), has_text_column=True),
    "tokens": InputFormat(_token_blocks, (".vrt",), (".tt", ".conll", *_SPAN_SUFFIXES, "")),
    "tagged": InputFormat(_tagged_blocks, vague_suffixes=(".pos",)),
    "jsonl": InputFormat(read_jsonl, (".jsonl", ".ndjson"), (), False, has_text_column=True),
    "conllu": InputFormat(_conllu_blocks, (".conllu",), (".conll", ".conllup", ".cupt")),
}
INPUT_SUFFIXES = tuple(suffix for each in INPUT_FORMATS.values() for suffix in each.suffixes)
