"""Composing a transducer with a model of its output, so that the costs end up on its arcs."""

from collections.abc import Hashable
from typing import Generic, Protocol, TypeVar

import numpy as np

from ..core.rows import gather
from ..core.validation import require
from .transducer import Transducer

MAX_ARCS = 30_000_000

State = TypeVar("State", bound=Hashable)


class OutputModel(Protocol[State]):
    """A deterministic weighted automaton that accepts every row of symbols."""

    start: State

    def step(self, state: State, symbol: int) -> tuple[State, float]: ...

    def end(self, state: State) -> float: ...


class _Explorer(Generic[State]):
    """Numbers the model's states as they are reached, and asks for each step once."""

    def __init__(self, model: OutputModel[State], transducer: Transducer) -> None:
        self._model, self._transducer = model, transducer
        self._states, self._ids = [model.start], {model.start: 0}
        self._steps: dict[int, tuple[int, float]] = {}

    def step(self, states: np.ndarray, symbols: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        keys = states * len(self._transducer.symbols) + symbols
        distinct, places = np.unique(keys, return_inverse=True)
        steps = [self._steps.get(key) or self._ask(key) for key in distinct.tolist()]
        reached, costs = np.array(steps).reshape(-1, 2)[places].T
        return reached.astype(np.int64), costs

    def end(self, states: np.ndarray) -> np.ndarray:
        distinct, places = np.unique(states, return_inverse=True)
        return np.array([self._model.end(self._states[id_]) for id_ in distinct.tolist()])[places]

    def _ask(self, key: int) -> tuple[int, float]:
        id_, symbol = divmod(key, len(self._transducer.symbols))
        cost = 0.0
        if symbol >= self._transducer.first_letter:
            state, cost = self._model.step(self._states[id_], symbol)
            id_ = self._ids.setdefault(state, len(self._states))
            if id_ == len(self._states):
                self._states.append(state)
        return self._steps.setdefault(key, (id_, cost))


def reweigh(transducer: Transducer, model: OutputModel[State]) -> Transducer:
    """The same paths, each with the cost of its output added. Flag diacritics cost nothing."""
    explorer = _Explorer(model, transducer)
    state_count = len(transducer.accepting)
    # A state of the result is the model's and the transducer's in one number.
    # The search is breadth-first, and takes all the states of one depth at a time.
    ids = {0: 0}
    frontier = np.zeros(1, np.int64)
    columns = []
    arc_count = 0
    while len(frontier):
        modelled, states = np.divmod(frontier, state_count)
        sizes = transducer.starts[states + 1] - transducer.starts[states]
        arc_count += int(sizes.sum())
        require(arc_count <= MAX_ARCS, f"the weighted analyser would have over {MAX_ARCS:,} arcs")
        owners = np.repeat(np.arange(len(frontier)), sizes)
        _, arcs = gather(transducer.starts, states)
        inputs, outputs = transducer.inputs[arcs], transducer.outputs[arcs]
        after, costs = explorer.step(modelled[owners], outputs)
        reached = after * state_count + transducer.targets[arcs]
        distinct, places = np.unique(reached, return_inverse=True)
        known = len(ids)
        targets = np.array([ids.setdefault(key, len(ids)) for key in distinct.tolist()], np.int64)
        ends = transducer.accepting[states] > 0
        finals = np.where(ends, transducer.final_weights[states], np.inf)
        finals[ends] += explorer.end(modelled[ends])
        sources, weights = known - len(frontier) + owners, transducer.weights[arcs] + costs
        columns.append((sources, targets[places], inputs, outputs, weights, finals))
        frontier = distinct[targets >= known]
    arrays = [np.concatenate(column) for column in zip(*columns, strict=True)]
    return Transducer.from_arcs(transducer.symbols, *arrays)
