"""Scoring findings against known errors."""

import time
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..text.sentence import Sentence
from .casing import fold
from .findings import Finding
from .passage import Passage
from .speller import Speller

RANKS = (1, 2, 3, 4, 5)


@dataclass
class Tally:
    """Case is ignored. An error that is not marked has no suggestions, so it counts as missed."""

    tokens: int = 0
    errors: int = 0
    marked: int = 0
    detected: int = 0
    corrections: int = 0  # errors whose correction is known
    ranks: Counter[int] = field(default_factory=Counter)  # where the right suggestion stood

    def add(
        self, tokens: int, errors: Mapping[int, str], marked: Mapping[int, Sequence[str]]
    ) -> None:
        """`errors` has each wrong token's correction or "", and `marked` its suggestions."""
        self.tokens += tokens
        self.errors += len(errors)
        self.marked += len(marked)
        self.detected += len(errors.keys() & marked.keys())
        for place, meant in errors.items():
            if meant:
                self.corrections += 1
                words = list(map(fold, marked.get(place, ())))
                if fold(meant) in words:
                    self.ranks[words.index(fold(meant)) + 1] += 1

    def within(self, rank: int) -> float | None:
        """The share of errors with the right word among the first `rank` suggestions."""
        found = sum(count for place, count in self.ranks.items() if place <= rank)
        return found / self.corrections if self.corrections else None

    def rank_scores(self) -> dict[str, Any]:
        total = self.corrections
        exact = {f"rank_{rank}": self.ranks[rank] / total if total else None for rank in RANKS}
        return {"errors": total, **exact, "within_5": self.within(5), "within_10": self.within(10)}

    @property
    def precision(self) -> float | None:
        return self.detected / max(self.marked, 1) if self.errors else None

    @property
    def recall(self) -> float | None:
        return self.detected / self.errors if self.errors else None

    @property
    def false_alarms(self) -> float:
        """In 1,000 tokens."""
        return 1000 * (self.marked - self.detected) / max(self.tokens, 1)


def evaluate(speller: Speller, sentences: Sequence[Sentence]) -> dict[str, Any]:
    """Check each sentence, and score it for all errors and for those that are non-words."""
    start = time.perf_counter()
    found = speller.check([Passage.of_sentence(s.words, s.spaces) for s in sentences])
    seconds = time.perf_counter() - start
    every, non_words = Tally(), Tally()
    mended = unwanted = 0
    accepts = speller.model.dictionary.accepts
    for sentence, findings in zip(sentences, found, strict=True):
        words, marked = sentence.words, marked_tokens(findings)
        every.add(len(words), sentence.typos, marked)
        errors = {i: meant for i, meant in sentence.typos.items() if not accepts(fold(words[i]))}
        non_words.add(len(words), errors, marked)
        for finding in findings:
            if finding.correction is not None:
                mended += fold(finding.correction) == fold(errors.get(finding.start, ""))
                unwanted += sentence.typos.keys().isdisjoint(range(finding.start, finding.end))
    return {
        "tokens": every.tokens,
        "words_per_second": every.tokens / max(seconds, 1e-9),
        "detection": {
            "errors": every.errors,
            "marked": every.marked,
            "precision": every.precision,
            "recall": every.recall,
            "false_alarms_per_1000": every.false_alarms,
        },
        "suggestions": {"all": every.rank_scores(), "non_words": non_words.rank_scores()},
        "rewrites": {
            "non_words_mended": mended / non_words.corrections if non_words.corrections else None,
            "of_right_words_per_1000": 1000 * unwanted / max(every.tokens, 1),
        },
    }


def marked_tokens(findings: Iterable[Finding]) -> dict[int, list[str]]:
    return {
        index: [word for word, _ in finding.suggestions]
        for finding in findings
        for index in range(finding.start, finding.end)
    }
