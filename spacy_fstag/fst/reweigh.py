"""Composing a transducer with a model of its output, so that the costs end up on its arcs."""

from dataclasses import dataclass

import numpy as np

from ..formats.bundle import require
from .transducer import Transducer

MAX_ARCS = 50_000_000
LONGEST_RUN = 14

Symbols = tuple[int, ...]

# Outside the listed segments, the node is _OUTSIDE plus the length of the run of letters.
_ROOT, _OUTSIDE = 0, 1


@dataclass
class SegmentCosts:
    """An output is a row of segments between boundary symbols, and costs the sum of these."""

    boundaries: frozenset[int]
    per_segment: float
    per_symbol: np.ndarray  # by symbol id
    is_letter: np.ndarray  # by symbol id
    per_letter: np.ndarray  # by the number of letters just before it, up to LONGEST_RUN
    prefixes: dict[Symbols, float]  # for a segment that starts so
    inner: dict[Symbols, float]  # for just this segment, before a boundary
    last: dict[Symbols, float]  # for just this segment, at the end


class _Trie:
    """The listed segments as a deterministic automaton, which also counts letters in a row."""

    def __init__(self, costs: SegmentCosts, symbol_count: int) -> None:
        edges: dict[int, int] = {}
        runs = [0, *range(LONGEST_RUN + 1)]
        self._is_letter = costs.is_letter

        def node_of(symbols: Symbols) -> int:
            node = _ROOT
            for symbol in symbols:
                run = min(runs[node] + 1, LONGEST_RUN) if costs.is_letter[symbol] else 0
                node = edges.setdefault(node * symbol_count + symbol, len(runs))
                if node == len(runs):
                    runs.append(run)
            return node

        tables = (costs.prefixes, costs.inner, costs.last)
        nodes = [[node_of(symbols) for symbols in table] for table in tables]
        self.size, self._symbol_count = len(runs), symbol_count
        self.runs = np.array(runs)
        self.entering, self.inner, self.last = np.zeros((3, self.size))
        for row, places, table in zip(
            (self.entering, self.inner, self.last), nodes, tables, strict=True
        ):
            row[places] = list(table.values())
        edges[self.size * symbol_count] = _OUTSIDE  # the largest key, where every search ends
        self._keys, self._children = np.array(sorted(edges.items()), np.int64).T.copy()

    def step(self, nodes: np.ndarray, symbols: np.ndarray) -> np.ndarray:
        keys = nodes * self._symbol_count + symbols
        places = np.searchsorted(self._keys, keys)
        runs = np.minimum(self.runs[nodes] + 1, LONGEST_RUN) * self._is_letter[symbols]
        return np.where(self._keys[places] == keys, self._children[places], _OUTSIDE + runs)


def reweigh(transducer: Transducer, costs: SegmentCosts) -> Transducer:
    """The same paths, each dearer by the cost of its output."""
    trie = _Trie(costs, len(transducer.symbols))
    is_boundary = np.isin(np.arange(len(transducer.symbols)), list(costs.boundaries))
    # A state of the result is a state and a trie node in one number. They are found in waves.
    ids = {_ROOT: 0}
    wave = np.array([_ROOT], np.int64)
    columns = []
    arc_count = 0
    while len(wave):
        states, nodes = np.divmod(wave, trie.size)
        sizes = transducer.starts[states + 1] - transducer.starts[states]
        arc_count += int(sizes.sum())
        require(arc_count <= MAX_ARCS, f"the weighted analyser would have over {MAX_ARCS:,} arcs")
        owners = np.repeat(np.arange(len(wave)), sizes)
        arcs = (transducer.starts[states] - np.cumsum(sizes) + sizes)[owners]
        arcs += np.arange(len(owners))
        outputs, before = transducer.outputs[arcs], nodes[owners]
        after = np.where(is_boundary[outputs], _ROOT, trie.step(before, outputs))
        ending = trie.inner[before] + costs.per_segment
        added = np.where(is_boundary[outputs], ending, trie.entering[after])
        added += costs.per_letter[trie.runs[before]] * costs.is_letter[outputs]
        silent = outputs < transducer.first_letter
        after[silent] = before[silent]
        weights = transducer.weights[arcs] + np.where(silent, 0, added + costs.per_symbol[outputs])
        reached = transducer.targets[arcs].astype(np.int64) * trie.size + after
        distinct, places = np.unique(reached, return_inverse=True)
        known = len(ids)
        targets = np.array([ids.setdefault(key, len(ids)) for key in distinct.tolist()], np.int64)
        finals = transducer.final_weights[states] + trie.last[nodes] + costs.per_segment
        finals = np.where(transducer.accepting[states], finals, np.inf)
        sources = known - len(wave) + owners
        columns.append((sources, targets[places], transducer.inputs[arcs], outputs, weights, finals))
        wave = distinct[targets >= known]
    return Transducer.from_arcs(transducer.symbols, *map(np.concatenate, zip(*columns, strict=True)))
