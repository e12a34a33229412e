"""The speller as a stage: it adds a column of corrections to a token batch."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...text.batch import RowFlag, TokenBatch
from ...text.columns import CORRECTION
from ..findings import Finding
from ..passage import Passage
from ..speller import Speller


class CheckedText(NamedTuple):
    words: list[str]
    spaces: list[bool]
    findings: list[Finding]


def tokens_of(batch: TokenBatch) -> list[tuple[list[str], list[bool], list[int]]]:
    """For each text: its tokens as they are written, their spaces and their sentence marks."""
    places = batch.token_rows()
    words = batch.forms.strings(batch.rows["token"][places])
    spaces = batch.has(RowFlag.BEFORE_SPACE)[places].tolist()
    marks = batch.rows["mark"][places].tolist()
    starts = np.searchsorted(places, batch.text_starts).tolist()
    return [(words[a:b], spaces[a:b], marks[a:b]) for a, b in pairwise(starts)]


@dataclass(frozen=True)
class SpellerStage:
    """The batch's `result` becomes a `CheckedText` for each text."""

    speller: Speller

    def __call__(self, batch: TokenBatch) -> None:
        texts, places = tokens_of(batch), batch.token_rows()
        found = self.speller.check([Passage(*text) for text in texts])
        corrections, first = np.zeros(len(batch), np.int32), 0
        batch.result = []
        for (words, spaces, _), findings in zip(texts, found, strict=True):
            batch.result.append(CheckedText(words, spaces, findings))
            for finding in findings:
                # The first token of a split word gets the whole of it.
                corrections[places[first + finding.start]] = batch.forms.add(
                    finding.correction or ""
                )
            first += len(words)
        batch.columns[CORRECTION] = corrections
