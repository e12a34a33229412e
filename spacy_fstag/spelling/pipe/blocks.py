"""Checking text files of any size, with no Doc between the tokenizer and the speller."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate
from operator import add
from typing import NamedTuple

from spacy.language import Language

from ...formats.corpus.input_block import InputBlock
from ...pipeline.component import Component
from ...pipeline.loading import names_of
from ...pipeline.streaming.runner import Runner, stages_of
from ..findings import CONTRACTION, Finding, corrected_text
from ..speller import Speller
from ..token_loops import cut_words
from ..words.contractions import MAX_PIECES
from .stage import SpellerStage

# A block ends at the first blank line outside a code fence after this many characters, the
# most that `nlp` takes as one text. What a block keeps using counts as its own vocabulary.
_BLOCK_SIZE = 1_000_000
# A block that has no such line ends at the first line end after this many.
_MAX_BLOCK_SIZE = 1_500_000
_LINE_END = re.compile(r"\r?\r?\n|\r")


class Located(NamedTuple):
    line: int
    column: int  # in characters, from 1
    text: str
    finding: Finding


class CheckedBlock(NamedTuple):
    first_line: int
    words: list[str]
    spaces: list[bool]
    findings: list[Finding]

    def with_changes_only(self, encoding: str) -> "CheckedBlock":
        """A word stays as it is if `encoding` lacks a letter of its correction."""
        changes = [x for x in self.findings if x.correction and _can_encode(x.correction, encoding)]
        return self._replace(findings=changes)

    def corrected(self) -> str:
        return corrected_text(self.words, self.spaces, self.findings)

    def located(self) -> Iterator[Located]:
        offsets = list(accumulate(map(add, map(len, self.words), self.spaces), initial=0))
        text = corrected_text(self.words, self.spaces, ())
        line_starts = [0, *(found.end() for found in _LINE_END.finditer(text))]
        for finding in map(self._whole, self.findings):
            start, end = offsets[finding.start], offsets[finding.end] - self.spaces[finding.end - 1]
            line = bisect_right(line_starts, start) - 1
            column = start - line_starts[line] + 1
            yield Located(self.first_line + line, column, text[start:end], finding)

    def _whole(self, finding: Finding) -> Finding:
        """A reader looks for "wouldve", not for its piece "ve"."""
        if finding.kind != CONTRACTION:
            return finding
        first, last = max(finding.start - MAX_PIECES, 0), finding.end + MAX_PIECES
        for start, end in cut_words(self.words[first:last], self.spaces[first:last], MAX_PIECES):
            if first + start <= finding.start < first + end:
                before = "".join(self.words[first + start : finding.start])
                after = "".join(self.words[finding.end : first + end])
                whole = [(before + piece + after, share) for piece, share in finding.suggestions]
                return Finding(first + start, first + end, CONTRACTION, whole)
        return finding


def check_lines(
    nlp: Language, name: str, speller: Speller, lines: Iterable[tuple[int, str]], by_line: bool
) -> Iterator[CheckedBlock]:
    """`speller` takes the place of the component `name`. `lines` are numbered and keep their ends.

    The stages before it run too, since they may set its sentences.
    """
    names = names_of(nlp, Component)
    stages = stages_of(nlp, names[: names.index(name)])
    stages.append(SpellerStage(speller))
    runner = Runner()
    for number, text in lines if by_line else _blocks(lines):
        [(_, batch)] = runner.annotate(nlp, stages, [InputBlock(records=[{"text": text}])])
        yield CheckedBlock(number, *batch.result[0])


def _can_encode(text: str, encoding: str) -> bool:
    return text.encode(encoding, "replace").decode(encoding) == text


def _blocks(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    block: list[str] = []
    first = size = 0
    in_fence = False
    for number, line in lines:
        if not block:
            first = number
        block.append(line)
        size += len(line)
        in_fence ^= line.count("```") % 2 == 1
        if size > _MAX_BLOCK_SIZE or (size > _BLOCK_SIZE and line.isspace() and not in_fence):
            yield first, "".join(block)
            block, size, in_fence = [], 0, False
    if block:
        yield first, "".join(block)
