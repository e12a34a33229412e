"""Reading text to tag, in blocks of bounded size."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from importlib import import_module
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from ...text.sentence import Sentence, SentenceMark, sentence_marks
from ..documents.placement import Opening
from ..documents.placing import TokenPlacer, placed_records
from ..documents.text_blocks import line_blocks, paragraph_blocks, record_blocks, text_blocks
from ..jsonl import read_jsonl
from ..markup import GLUE, MarkupFilter
from ..sniffer import Layout
from ..text import StrPath
from .conllu import FORM, read_blocks, read_structure
from .conllu_plus import open_conllu, sniff_conllu
from .detection import FormatGuess, guess_format, looks_tagged
from .input_block import InputBlock
from .places import header_roles
from .source import SourceFile
from .text_table import read_text_table, sniff_text_table
from .token_table import read_token_table, sniff_token_table
from .udpipe_table import read_udpipe_table, sniff_udpipe_table
from .word_tag import TaggedText, read_word_tag, sniff_word_tag

MAX_RUN_TOKENS = 20_000
# A longer run of tokens is taken for text whose sentences are not marked.
MAX_MARKED_TOKENS = 1000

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
    guess = guess_format(source, named_format(source))
    if on_guess:
        on_guess(source.name, guess)
    if guess.name == "conllu":
        return _conllu_blocks(source, guess.layout)
    if guess.layout:
        return _sentence_blocks(read_udpipe_table(source, guess.layout), source)
    if guess.table:
        return _sentence_blocks(read_token_table(source, guess.table), source)
    if guess.name == "tokens":
        return _first_column_blocks(source, alone=not guess.skips)
    return INPUT_FORMATS[guess.name].read(source)


def named_format(source: SourceFile) -> str | None:
    """The one that its suffix names."""
    return next((name for name, x in INPUT_FORMATS.items() if source.suffix in x.suffixes), None)


def _conllu_blocks(source: SourceFile, layout: Layout | None = None) -> Iterator[InputBlock]:
    chunks, layout = open_conllu(source, layout)
    placer = TokenPlacer(source)

    def blocks() -> Iterator[InputBlock]:
        count = 0
        for block in read_blocks(chunks, source, layout, check_labels=False):
            placer.events += [(count + word, each) for word, each in read_structure(block, source)]
            count += len(block)
            yield InputBlock(block.column(FORM), sentence_marks(block.starts), conllu=block)

    yield from placer(blocks())


def _tagged_blocks(source: SourceFile) -> Iterator[InputBlock]:
    return _sentence_blocks(read_word_tag(source, sniff_word_tag(source) or TaggedText()), source)


def _sentence_blocks(sentences: Iterable[Sentence], source: SourceFile) -> Iterator[InputBlock]:
    placer = TokenPlacer(source)

    def runs() -> Iterator[list[str]]:
        lines: list[str] = []
        count = 0
        for sentence in sentences:
            if sentence.document or sentence.starts_paragraph:
                placer.events.append((count, sentence.document or Opening.PARAGRAPH))
            count += len(sentence.words)
            lines += [*sentence.words, ""]
            if len(lines) >= _BLOCK_TOKENS:
                yield lines
                lines = []
        yield lines

    return placer(_blocks_of_runs(runs()))


def _token_blocks(source: SourceFile) -> Iterator[InputBlock]:
    """The first column, unless the file is plainly a table that has its words elsewhere."""
    first = next((line.strip() for _, line in source.peek() if line.strip()), "")
    cells = first.split("\t")
    # A pipe whose lines start with their words need not wait for a sample.
    if not (re.search(r"[\d ,;|]", cells[0]) or header_roles(cells)):
        return _first_column_blocks(source)
    if layout := sniff_udpipe_table(source):
        return _sentence_blocks(read_udpipe_table(source, layout), source)
    if layout := sniff_conllu(source):
        return _sentence_blocks(_conllu_words(source, layout), source)
    table = sniff_token_table(source)
    if table and "</s>" not in (line for _, line in source.sample):
        layout = table.layout
        is_plain = layout.separator == "\t" and not (table.places.word or layout.header)
        is_spaced = layout.separator == " " and not table.is_certain
        if not is_plain and (not is_spaced or looks_tagged(source, layout)):
            return _sentence_blocks(read_token_table(source, table), source)
    return _first_column_blocks(source)


def _conllu_words(source: SourceFile, layout: Layout) -> Iterator[Sentence]:
    for block in _conllu_blocks(source, layout):
        for start, end in pairwise(block.sentence_starts()):
            yield Sentence.from_words(block.words[start:end])


def _first_column_blocks(source: SourceFile, alone: bool = False) -> Iterator[InputBlock]:
    """`alone`: the format was guessed from lines of one word, and must not drop later text."""
    placer = TokenPlacer(source, has_markup=True)

    def runs() -> Iterator[list[str]]:
        markup, count = MarkupFilter(source.suffix in INPUT_FORMATS["tokens"].suffixes), 0
        for number, text in source.chunks():
            lines = text.split("\n")[:-1]
            kept = list(map(markup, lines)) if markup.may_change(text) else lines
            if alone and ("\t" in text or " " in text):
                _refuse_text(source, number, [line or "" for line in kept])
            if kept is not lines:
                placer.events += _markup_events(lines, kept, count)
            lines = [line for line in kept if line is not None]
            if "\t" in text:
                lines = [line.lstrip().partition("\t")[0] for line in lines]
            lines = list(map(str.strip, lines))
            count += len(lines) - lines.count("") - lines.count(GLUE)
            yield lines

    return placer(_blocks_of_runs(runs()))


def _markup_events(
    lines: list[str], kept: Sequence[str | None], count: int
) -> Iterator[tuple[int, str]]:
    """Each line of markup, with the number of tokens before it."""
    for line, word in zip(lines, kept, strict=True):
        if word and word != GLUE and not word.isspace():
            count += 1
        elif not word and line.lstrip().startswith("<"):
            yield count, line.strip()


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
    return placed_records(record_blocks(read_text_table(source, table)), source)


def _jsonl_blocks(source: SourceFile) -> Iterator[InputBlock]:
    return placed_records(read_jsonl(source), source)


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


def _prose_blocks(module: str, source: SourceFile) -> Iterator[InputBlock]:
    """The parsers are imported only when they are used."""
    read = getattr(import_module(f"..documents.{module}_reader", __package__), f"read_{module}")
    return text_blocks(read(source))


_SPAN_SUFFIXES = ".iob", ".iob2", ".bio", ".bmes"
INPUT_FORMATS = {
    "text": InputFormat(paragraph_blocks, vague_suffixes=(".txt", ".text")),
    "lines": InputFormat(line_blocks),
    "table": InputFormat(_table_blocks, (), (".csv", ".tsv", ".tab"), has_text_column=True),
    "tokens": InputFormat(_token_blocks, (".vrt",), (".tt", ".conll", *_SPAN_SUFFIXES, "")),
    "tagged": InputFormat(_tagged_blocks, vague_suffixes=(".pos",)),
    "jsonl": InputFormat(_jsonl_blocks, (".jsonl", ".ndjson"), (), False, has_text_column=True),
    "conllu": InputFormat(_conllu_blocks, (".conllu",), (".conll", ".conllup", ".cupt")),
    "xml": InputFormat(partial(_prose_blocks, "xml"), (".xml", ".tei"), (), False),
    "html": InputFormat(partial(_prose_blocks, "html"), (".html", ".htm", ".xhtml"), (), False),
    "markdown": InputFormat(partial(_prose_blocks, "markdown"), (".md", ".markdown"), (), False),
}
INPUT_SUFFIXES = tuple(suffix for each in INPUT_FORMATS.values() for suffix in each.suffixes)
