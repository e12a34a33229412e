"""Ranking candidates by their sentence: one search over words and tags together."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ..rows import gather, starts_of
from ..search.costs import UNIT
from ..search.lattice import Lattice
from ..search.paths import search
from ..search.tables import Tables
from .ngrams import ONE_WORD, NgramModel, WordAutomaton
from .scales import Scales

_BEAM = 14.0  # nats
_MAX_STATES = 48
_MAX_COST = 500.0
_MIN_TAG_SCALE = 0.05


class TagModel(Protocol):
    @property
    def tables(self) -> Tables: ...

    def lattice(self, words: list[str], sent_starts: np.ndarray) -> Lattice: ...


@dataclass
class Windows:
    """Stretches of sentences, laid end to end. Each token has one or more choices of word."""

    sizes: list[int] = field(default_factory=list)  # tokens in each window
    edges: list[tuple[bool, bool]] = field(default_factory=list)  # is it the sentence's start, end
    choices: list[int] = field(default_factory=list)  # of each token
    forms: list[str] = field(default_factory=list)
    labels: list[int] = field(default_factory=list)
    second_labels: dict[int, int] = field(default_factory=dict)  # by choice, for two words
    costs: list[float] = field(default_factory=list)


def choice_costs(
    windows: Windows,
    tagger: TagModel,
    word_model: NgramModel,
    scales: Scales,
    *,
    beam: float = _BEAM,
    max_states: int = _MAX_STATES,
) -> np.ndarray:
    """The cost of each choice over all paths through it, up to a constant for each token.

    It is infinite for a choice that the beam dropped. `tagger` must have one tag only if
    `scales.tags` is 0.
    """
    # The tag tables have no scale of their own, so all other costs are divided by theirs.
    divisor = max(scales.tags, _MIN_TAG_SCALE) if scales.tags else 1.0
    choice_starts, sentence_starts = starts_of(windows.choices), starts_of(windows.sizes)
    if scales.tags:
        starts, tags, costs, rows = _tags_of_choices(windows, tagger, choice_starts, sentence_starts)
    else:
        starts = np.arange(len(windows.forms) + 1, dtype=np.int32)
        tags = costs = rows = np.zeros(len(windows.forms), np.int32)
    owners = np.repeat(np.arange(len(windows.forms)), np.diff(starts))
    own_costs = np.minimum(windows.costs, _MAX_COST) * (UNIT / divisor)
    lattice = Lattice(
        sentence_starts,
        starts[choice_starts],
        tags,
        (costs + own_costs[owners]).astype(np.int32),
        rows,
    )
    automaton = None
    if scales.words:
        words = np.full((len(windows.labels), 2), ONE_WORD, np.int32)
        words[:, 0] = windows.labels
        words[list(windows.second_labels), 1] = list(windows.second_labels.values())
        edges = np.array(windows.edges, np.uint8)
        automaton = WordAutomaton(word_model, words[owners], edges, scales.words / divisor)
    paths = search(
        tagger.tables, lattice, automaton, beam=beam / divisor, max_states=max_states, marginals=True
    )
    shares = np.bincount(owners, paths.marginals, len(windows.forms))
    with np.errstate(divide="ignore"):
        return -np.log(shares) * divisor


def _tags_of_choices(
    windows: Windows, tagger: TagModel, choice_starts: np.ndarray, sentence_starts: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Each choice's run of candidates. Two words in one token offer the tags of the last."""
    forms = windows.forms
    if windows.second_labels:
        forms = list(forms)
        for choice in windows.second_labels:
            forms[choice] = forms[choice].rpartition(" ")[2]
    is_first = np.full(len(windows.choices), -1, np.int8)
    is_first[sentence_starts[:-1]] = 1
    lattice = tagger.lattice(forms, np.repeat(is_first, windows.choices))
    return lattice.token_starts, lattice.tags, lattice.costs, lattice.rows
