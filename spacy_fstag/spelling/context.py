"""Ranking candidates by their sentence: one search over words and tags together."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..core.rows import gather, starts_of
from ..search.costs import UNIT
from ..search.lattice import Lattice
from ..search.paths import search
from ..search.tables import Tables
from ..tagging.tagger import Tagger
from ..text.sentence import SentenceMark
from .passage import Passage
from .scales import EvidenceScales
from .search.ngrams import ONE_WORD, NgramModel, WordAutomaton
from .suggester import Correction

REACH = 2  # tokens on either side of an ambiguous one: all that a trigram sees

_BEAM = 10.0  # nats
_MAX_STATES = 20
_TAG_MARGIN = 3.5  # nats behind a word's likeliest tag
_MAX_COST = 500.0
_MIN_TAG_SCALE = 0.05
_MAX_WINDOW = 200  # tokens
_BATCH_CHOICES = 20_000


class Choices(NamedTuple):
    """What may stand in the place of one token."""

    forms: list[str]
    labels: list[int]
    costs: list[float]
    second_labels: dict[int, int]  # by choice, where it is two words
    # Forms that cost more than any context can make up, and so are left out of the search.
    unsearched: Sequence[str] = ()
    corrections: Sequence[Correction] = ()  # where the forms come from


class AmbiguousText(NamedTuple):
    """A text, the word model's label for each token, and the choices for some of them."""

    passage: Passage
    labels: list[int]
    choices: Mapping[int, Choices]  # in the order of the text


@dataclass
class Windows:
    """Stretches of sentences, laid end to end. Each token has one or more choices of word."""

    sizes: list[int] = field(default_factory=list)  # tokens in each window
    edges: list[tuple[bool, bool]] = field(default_factory=list)  # is it the sentence's start, end
    initial: list[int] = field(default_factory=list)  # the tokens that start a sentence
    choices: list[int] = field(default_factory=list)  # of each token
    undecided: list[int] = field(default_factory=list)  # the tokens that were given choices
    forms: list[str] = field(default_factory=list)
    labels: list[int] = field(default_factory=list)
    second_labels: dict[int, int] = field(default_factory=dict)  # by choice, for two words
    costs: list[float] = field(default_factory=list)

    def add(self, ambiguous: AmbiguousText, start: int, end: int, places: list[int]) -> None:
        edges = ambiguous.passage.starts_sentence(start), ambiguous.passage.starts_sentence(end)
        self.sizes.append(end - start)
        self.edges.append(edges)
        if edges[0]:
            self.initial.append(len(self.choices))
        for place in places:
            self._add_fixed(ambiguous, start, place)
            forms, labels, costs, second_labels, *_ = ambiguous.choices[place]
            for choice, label in second_labels.items():
                self.second_labels[len(self.forms) + choice] = label
            self.undecided.append(len(self.choices))
            self.choices.append(len(forms))
            self.forms += forms
            self.labels += labels
            self.costs += costs
            start = place + 1
        self._add_fixed(ambiguous, start, end)

    def undecided_choices(self) -> tuple[np.ndarray, np.ndarray]:
        """Where each undecided token's choices start, and their places in `forms`."""
        return gather(starts_of(self.choices), np.array(self.undecided))

    def _add_fixed(self, ambiguous: AmbiguousText, start: int, end: int) -> None:
        self.choices += [1] * (end - start)
        self.forms += ambiguous.passage.words[start:end]
        self.labels += ambiguous.labels[start:end]
        self.costs += [0.0] * (end - start)


def cut_windows(texts: Iterable[AmbiguousText]) -> Iterator[Windows]:
    """Batches of windows. Ambiguous tokens that one trigram can span share a window."""
    windows = Windows()
    for ambiguous in texts:
        places: list[int] = []
        start = end = 0
        for place in ambiguous.choices:
            if places and (place >= end or place - start > _MAX_WINDOW):
                windows.add(ambiguous, start, end, places)
                places = []
                if len(windows.forms) > _BATCH_CHOICES:
                    yield windows
                    windows = Windows()
            first, end = ambiguous.passage.around(place, REACH)
            if not places:
                start = first
            places.append(place)
        if places:
            windows.add(ambiguous, start, end, places)
    if windows.sizes:
        yield windows


def choice_costs(
    windows: Windows,
    tagger: Tagger | None,
    word_model: NgramModel,
    scales: EvidenceScales,
    *,
    exact: bool = False,
) -> np.ndarray:
    """The cost of each choice over all paths through it, up to a constant for each token.

    It is infinite for a choice that the beam dropped; an `exact` search has no beam.
    """
    choice_starts, sentence_starts = starts_of(windows.choices), starts_of(windows.sizes)
    if tagger is not None and scales.tags >= _MIN_TAG_SCALE:
        # The tag tables have no scale of their own, so all other costs are divided by theirs.
        divisor, tables = scales.tags, tagger.tables
        starts, tags, costs, rows = _tags_of_choices(windows, tagger)
    elif scales.words:
        divisor, tables = 1.0, Tables.free(1)
        starts = np.arange(len(windows.forms) + 1, dtype=np.int32)
        tags = costs = rows = np.zeros(len(windows.forms), np.int32)
    else:
        return np.array(windows.costs)
    owners = np.repeat(np.arange(len(windows.forms)), np.diff(starts))
    own_costs = np.clip(windows.costs, -_MAX_COST, _MAX_COST) * (UNIT / divisor)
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
    beam, max_states = (0.0, 0) if exact else (_BEAM, _MAX_STATES)
    paths = search(
        tables, lattice, automaton, beam=beam / divisor, max_states=max_states, marginals=True
    )
    shares = np.bincount(owners, paths.marginals, len(windows.forms))
    with np.errstate(divide="ignore"):
        return -np.log(shares) * divisor


def _tags_of_choices(windows: Windows, tagger: Tagger) -> tuple[np.ndarray, ...]:
    """Each choice's run of candidates. Two words in one token offer the tags of the last.

    The tagger has no network, so a word's candidates do not depend on the other words.
    """
    forms = windows.forms
    if windows.second_labels:
        forms = list(forms)
        for choice in windows.second_labels:
            forms[choice] = forms[choice].rpartition(" ")[2]
    is_first = np.full(len(windows.choices), SentenceMark.INSIDE, np.int8)
    is_first[windows.initial] = SentenceMark.START
    lattice = tagger.lattice(forms, np.repeat(is_first, windows.choices))
    least = np.minimum.reduceat(lattice.costs, lattice.token_starts[:-1])
    lattice = lattice.keep(lattice.costs <= least[lattice.owners] + _TAG_MARGIN * UNIT)
    return lattice.token_starts, lattice.tags, lattice.costs, lattice.rows
