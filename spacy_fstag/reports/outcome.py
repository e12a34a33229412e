"""What a model made of each token of a corpus, beside what the corpus says."""

from dataclasses import dataclass, field

import numpy as np

ColumnValues = dict[str, list[str]]  # a value for each token; "" is none


@dataclass
class Outcome:
    """`columns` are those that are scored together; `gold` and `predicted` may also hold lemmas."""

    columns: list[str]
    gold: ColumnValues
    predicted: ColumnValues
    sentences: list[list[str]] = field(default_factory=list)
    seen: list[bool] = field(default_factory=list)
    candidates: list[int] = field(default_factory=list)
    in_lattice: list[bool] = field(default_factory=list)
    confidence: list[float] = field(default_factory=list)

    def extend(self, other: "Outcome") -> None:
        for name in self.gold:
            self.gold[name] += other.gold[name]
            self.predicted[name] += other.predicted[name]
        self.sentences += other.sentences
        self.seen += other.seen
        self.candidates += other.candidates
        self.in_lattice += other.in_lattice
        self.confidence += other.confidence

    def scored(self, columns: list[str] | None = None) -> np.ndarray:
        """Which tokens have a gold value in any of the columns."""
        values = (np.array(self.gold[name], object) for name in columns or self.columns)
        return np.any([column != "" for column in values], axis=0)

    def right(
        self, columns: list[str] | None = None, predicted: ColumnValues | None = None
    ) -> np.ndarray:
        """Which tokens match in every column where they have a gold value."""
        right = np.ones(len(self.seen), bool)
        for name in columns or self.columns:
            gold = np.array(self.gold[name], object)
            right &= (gold == "") | (gold == np.array((predicted or self.predicted)[name], object))
        return right
