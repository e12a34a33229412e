"""The text to learn from, as passages: paragraphs, or pieces of long ones, each taken once."""

import hashlib
import heapq
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ...errors import FormatError
from ...formats.corpus.conllu import read_spacing
from ...formats.corpus.input_block import InputBlock
from ...formats.corpus.inputs import read_input
from ...formats.corpus.source import FULL_STOPS, SourceFile
from ...formats.text import read_lines
from ...spans.noun_chunks import spans_of
from ...text.sentence import Sentence
from .labels import LAYERS, Labelled

_MAX_CHARACTERS = 3000
# Where a long paragraph is best cut, and where else.
_SENTENCE_END = rf"(?:[^\W\d_]{{4}}[{''.join(FULL_STOPS)}]+[\"'”’»)]*(?=\s)|[。！？])"
_CUTS = [re.compile(f"(?s).*{x}") for x in (rf"{_SENTENCE_END}\n", _SENTENCE_END, r"\n", r"\s")]
_MAX_SENTENCES = 5  # in a passage of tokens
# In the scripts without spaces, two characters count as a word.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
_CHUNK = re.compile(rf"[{_UNSPACED}]{{1,2}}|[^\s{_UNSPACED}]+")
_HAS_UNSPACED = re.compile(f"[{_UNSPACED}]")


class TextPassage(NamedTuple):
    key: int  # a hash of its text, however that is spaced
    text: str
    size: int  # in words
    file: Path
    labels: bytes | None = None  # a packed `Labelled`, if the file came with one

    @classmethod
    def of(cls, text: str, file: Path, labels: bytes | None = None) -> "TextPassage":
        chunks = chunks_of(text)
        digest = hashlib.blake2b(" ".join(chunks).encode(), digest_size=8).digest()
        return cls(int.from_bytes(digest, "little"), text, len(chunks), file, labels)

    def error(self, cause: str, encoding: str | None) -> FormatError:
        """Readers keep no line numbers, so the file is searched for the passage's first line."""
        start, number = self.text.splitlines()[0].strip(), None
        with suppress(FormatError):
            lines = read_lines(self.file, encoding=encoding) if self.file.is_file() else ()
            number = next((number for number, line in lines if start in line), None)
        return FormatError(self.file, number, f"{cause}: {start!r:.60}")


def chunks_of(text: str) -> list[str]:
    """What counts as the words of a text that no tokenizer has cut yet."""
    return _CHUNK.findall(text) if _HAS_UNSPACED.search(text) else text.split()


def count_words(passages: Iterable[TextPassage]) -> int:
    return sum(each.size for each in passages)


def text_passages(source: SourceFile, file: Path, input_format: str) -> Iterator[TextPassage]:
    for block in read_input(source, input_format):
        for text in _texts_of(block):
            yield from (TextPassage.of(piece, file) for piece in _pieces(text) if piece)


def _texts_of(block: InputBlock) -> Iterator[str]:
    for record in block.records:
        yield record.get("text") or _written(record.get("words", []), record.get("spaces"))
    spaces, words = block.spaces, list(block.words)
    if block.conllu is not None:
        spaces, multiwords = read_spacing(block.conllu, words)
        for start, end, text in multiwords:
            words[start:end] = [*[""] * (end - start - 1), text]
    for start, end in pairwise(sorted({0, *block.sentence_starts()[::_MAX_SENTENCES], len(words)})):
        yield _written(words[start:end], spaces and spaces[start:end])


def _written(words: list[str], spaces: list[bool] | None) -> str:
    pairs = zip(words, spaces or [True] * len(words), strict=True)
    return "".join(word + " " * has_space for word, has_space in pairs if word)


def _pieces(text: str) -> Iterator[str]:
    start = 0
    while len(text) - start > _MAX_CHARACTERS:
        limit = start + _MAX_CHARACTERS
        cuts = (cut.match(text, start + _MAX_CHARACTERS // 4, limit) for cut in _CUTS)
        end = next((found.end() for found in cuts if found), limit)
        yield text[start:end].strip()
        start = end
    yield text[start:].strip()


def tagged_passages(sentences: Iterable[Sentence], file: Path) -> Iterator[TextPassage]:
    """From a corpus that stands in for a teacher. Its trees give the noun chunks."""
    run: list[Sentence] = []
    for sentence in sentences:
        if run and (sentence.starts_paragraph or len(run) == _MAX_SENTENCES):
            yield _tagged_passage(run, file)
            run = []
        layers = {name: spans_of(sentence, name) for name in LAYERS}
        sentence.spans = {name: spans for name, spans in layers.items() if spans is not None}
        run.append(sentence)
    if run:
        yield _tagged_passage(run, file)


def _tagged_passage(sentences: list[Sentence], file: Path) -> TextPassage:
    text = " ".join(each.text for each in sentences)
    return TextPassage.of(text, file, Labelled(sentences, {}).to_bytes())


class TextSample(NamedTuple):
    passages: list[TextPassage]  # in the order of the text
    words_read: int
    is_whole: bool  # whether only repeated passages are left out

    @classmethod
    def of(cls, passages: Iterable[TextPassage], max_words: int) -> "TextSample":
        """Of a longer text, those with the lowest keys: a fair sample, in one pass."""
        kept: dict[int, TextPassage] = {}
        highest: list[int] = []
        words_read, size, ceiling = 0, 0, None
        for passage in passages:
            words_read += passage.size
            if passage.key in kept or (ceiling is not None and passage.key >= ceiling):
                continue
            kept[passage.key], size = passage, size + passage.size
            heapq.heappush(highest, -passage.key)
            while size > max_words:
                ceiling = -heapq.heappop(highest)
                size -= kept.pop(ceiling).size
        return cls(list(kept.values()), words_read, ceiling is None)
