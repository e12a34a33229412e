"""A user's weighted automaton as a factor, as in Silfverberg and Lindén (2011).

It is an acceptor over tags or a transducer from words to tags. A path of the lattice pays the
least weight with which the automaton accepts it, and a path that it does not accept is forbidden.
"""

import warnings
from collections.abc import Sequence
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from ..core.rows import Rows, starts_of
from ..core.validation import Bundle, require
from ..errors import FormatError, FstagError
from ..formats.text import StrPath
from ..formats.transducer.factor import OTHER, read_factor
from ..fst.lookup import Arcs
from ..fst.transducer import Transducer
from ..search.costs import to_path_units
from ..search.lattice import Lattice
from ..search.paths import search
from ..search.tables import Tables
from ..text.normalize import normalize
from ..text.tagset import TagSet
from .transducer_kernel import TransducerComposition

MAX_WEIGHT = 1000

_MAX_NEGATIVE_EPSILONS = 100  # in a row
_TRIAL_TOKENS, _TRIAL_TAGS = 100, 4


class TransducerFactor:
    """Never changes, so threads share it. An acceptor is a transducer that reads nothing."""

    def __init__(self, name: str, transducer: Transducer, weight: float, tagset: TagSet) -> None:
        self.name, self.transducer, self.weight = name, transducer, _checked_weight(weight)
        self.arcs, self.reads_words = Arcs(transducer), bool(transducer.inputs.any())
        self.costs = to_path_units(transducer.weights.astype(np.float64) * weight)
        self.final_costs = to_path_units(transducer.final_weights.astype(np.float64) * weight)
        self._words = _named(transducer, transducer.inputs)
        self._other_word = self._words.pop(OTHER, -1)
        self.tag_symbols = _symbols_of_tags(_named(transducer, transducer.outputs), tagset)
        self._check_cycles()

    @classmethod
    def from_file(cls, path: StrPath, weight: float, tagset: TagSet) -> "TransducerFactor":
        _checked_weight(weight)  # here, so that the file is not blamed for it
        arcs = read_factor(path, tagset.matching, tagset.advice_on)
        # Words are looked up in their plain form, and tags as they are written.
        symbols = [*map(normalize, arcs.symbols), *arcs.symbols]
        arcs = arcs._replace(symbols=symbols, outputs=arcs.outputs + len(arcs.symbols))
        try:
            factor = cls(Path(path).name, _sorted(Transducer.from_arcs(*arcs)), weight, tagset)
            factor._check_size(min(len(tagset), _TRIAL_TAGS))
        except FstagError as error:
            raise FormatError(path, None, str(error)) from None
        return factor

    def automaton(self, lattice: Lattice, words: Sequence[str]) -> TransducerComposition:
        symbols = np.zeros(len(lattice.token_starts), np.int32)
        if self.reads_words:
            symbols[:-1] = [self._words.get(normalize(word), self._other_word) for word in words]
        return TransducerComposition(self, lattice, symbols)

    def to_bundle(self) -> Bundle:
        return {"name": self.name, "weight": self.weight, "arcs": self.transducer.to_bundle()}

    @classmethod
    def from_bundle(cls, bundle: Bundle, tagset: TagSet) -> "TransducerFactor":
        require(isinstance(bundle["name"], str), "a factor's name is not text")
        return cls(bundle["name"], Transducer.from_bundle(bundle["arcs"]), bundle["weight"], tagset)

    def _check_cycles(self) -> None:
        """Bellman and Ford's test: a path could go round a negative cycle for ever."""
        transducer = self.transducer
        is_empty = (transducer.inputs == 0) & (transducer.outputs == 0)
        sources, targets = transducer.sources[is_empty], transducer.targets[is_empty]
        costs, least = self.costs[is_empty], np.zeros(len(transducer.accepting), np.int64)
        for _ in range(_MAX_NEGATIVE_EPSILONS + 1):
            reached = least[sources] + costs
            if (reached >= least[targets]).all():
                return
            np.minimum.at(least, targets, reached)
        raise FstagError(
            "epsilon arcs with negative weights form a cycle, or a chain of over "
            f"{_MAX_NEGATIVE_EPSILONS}; remove the epsilons"
        )

    def _check_size(self, n_tags: int) -> None:
        """Run on a made-up sentence, so that most automata that are too large fail at once."""
        words = list(islice(cycle([OTHER, *self._words]), _TRIAL_TOKENS))
        tags = np.tile(np.arange(n_tags, dtype=np.int32), len(words))
        starts = starts_of([len(words)]), starts_of([n_tags] * len(words))
        lattice = Lattice(*starts, tags, 0 * tags, 0 * tags)
        automaton = self.automaton(lattice, words)
        with warnings.catch_warnings():
            # It may well reject such a sentence.
            warnings.simplefilter("ignore")
            search(Tables.free(n_tags), lattice, automaton, max_states=1)


def _checked_weight(weight: float) -> float:
    if not (isinstance(weight, int | float) and 0 <= weight <= MAX_WEIGHT):
        raise FstagError(f"a factor's weight must be from 0 to {MAX_WEIGHT:,}, not {weight!r:.40}")
    return float(weight)


def _named(transducer: Transducer, side: np.ndarray) -> dict[str, int]:
    return {transducer.symbols[symbol]: symbol for symbol in np.unique(side).tolist() if symbol}


def _symbols_of_tags(outputs: dict[str, int], tagset: TagSet) -> Rows:
    """For each tag, the output symbols that name it, or else OTHER."""
    other = [outputs.pop(OTHER)] if OTHER in outputs else []
    rows: list[list[int]] = [[] for _ in range(len(tagset))]
    for name, symbol in outputs.items():
        for tag in tagset.matching(name):
            rows[tag].append(symbol)
    return Rows.of_lists([row or other for row in rows])


def _sorted(transducer: Transducer) -> Transducer:
    """With the arcs of each state and input in the order of their outputs.

    That order is known only once `from_arcs` has numbered the symbols, so it runs a second time.
    """
    symbols, *columns, final_weights = transducer.to_arcs()
    order = np.argsort(transducer.outputs, kind="stable")
    sources, targets, inputs, outputs, weights = (np.asarray(each)[order] for each in columns)
    return Transducer.from_arcs(symbols, sources, targets, inputs, outputs, weights, final_weights)
