"""What an analyser's output costs, symbol by symbol: listed segments, and their general shape."""

from collections.abc import Mapping
from typing import NamedTuple

from ...core.maps import Memo
from ..analyser import TransducerAnalyser
from ..notation import is_boundary
from .log_linear import Feature

Symbols = tuple[int, ...]
Features = list[tuple[Feature, float]]

_LONGEST_RUN = 14
# Stands for the end of the output where a symbol is expected. Paths never hold epsilon.
END = 0


class ShapeState(NamedTuple):
    """What the features remember of the output so far. All of it multiplies the states."""

    follows_boundary: bool = False
    is_capital: bool | None = None  # the segment's first letter
    run: int = 0  # letters in a row
    tag: int = 0  # the symbol just before, if it is a tag


class Shapes:
    """The features that carry over to segments that the corpus lacks."""

    def __init__(self, analyser: TransducerAnalyser) -> None:
        self.symbols = analyser.transducer.symbols
        self.ids = {symbol: index for index, symbol in enumerate(self.symbols)}
        self.boundaries = frozenset(self.ids[symbol] for symbol in filter(is_boundary, self.ids))
        self.tags = frozenset(self.ids[symbol] for symbol in analyser.tag_symbols)

    def step(self, context: ShapeState, symbol: int) -> tuple[ShapeState, Features]:
        follows_boundary, is_capital, run, tag = context
        features: Features = [(("pair", tag, symbol), 1.0)]
        if symbol == END or symbol in self.boundaries:
            features.append((("symbol", symbol), 1.0))
            if is_capital:
                features.append((("capital", follows_boundary, symbol == END), 1.0))
            return ShapeState(True), features
        if symbol in self.tags:
            features.append((("symbol", symbol), 1.0))
            # A long noun is often a compound that the analyser also lists whole.
            features += [(("length", least, symbol), 0.5) for least in range(0, run, 2)]
            return ShapeState(follows_boundary, is_capital, 0, symbol), features
        upper = symbol > 0 and self.symbols[symbol][0].isupper()
        is_capital = upper if is_capital is None else is_capital
        after = ShapeState(follows_boundary, is_capital, min(run + 1, _LONGEST_RUN))
        return after, [(("letter", upper), 1.0), (("run", run), 1.0)]

    def features(self, output: Symbols) -> Features:
        context, features = ShapeState(), []
        for symbol in (*output, END):
            context, found = self.step(context, symbol)
            features += found
        return features


class ListedCosts(NamedTuple):
    stems: dict[Symbols, float]  # for a segment that starts so
    inner: dict[Symbols, float]  # for just this segment, before a boundary
    last: dict[Symbols, float]  # for just this segment, at the end


class _CostNode(NamedTuple):
    inner: float
    last: float
    edges: dict[int, tuple[int, float]]  # by symbol: the next node, and the cost of going there


_OUTSIDE = (0, 0.0)


class OutputCosts:
    """A segment costs `per_segment`, what is listed for it, and its weighted shape features."""

    def __init__(
        self,
        shapes: Shapes,
        per_segment: float,
        listed: ListedCosts,
        weights: Mapping[Feature, float] | None,
    ) -> None:
        self._shapes, self._per_segment, self._weights = shapes, per_segment, weights
        self._nodes, self._root = _merge_equal_nodes(listed)
        self._shape_costs = Memo(self._shape_cost)
        self.start = (self._root, ShapeState())

    def step(
        self, state: tuple[int, ShapeState], symbol: int
    ) -> tuple[tuple[int, ShapeState], float]:
        node = self._nodes[state[0]]
        context, cost = self._shape_costs[state[1], symbol]
        if symbol in self._shapes.boundaries:
            return (self._root, context), cost + self._per_segment + node.inner
        reached, listed = node.edges.get(symbol, _OUTSIDE)
        return (reached, context), cost + listed

    def end(self, state: tuple[int, ShapeState]) -> float:
        return self._shape_costs[state[1], END][1] + self._per_segment + self._nodes[state[0]].last

    def _shape_cost(self, step: tuple[ShapeState, int]) -> tuple[ShapeState, float]:
        if self._weights is None:
            return step[0], 0.0
        after, features = self._shapes.step(*step)
        return after, total_cost(features, self._weights)


def total_cost(features: Features, weights: Mapping[Feature, float]) -> float:
    return sum(weights.get(feature, 0.0) * value for feature, value in features)


def _merge_equal_nodes(listed: ListedCosts) -> tuple[list[_CostNode], int]:
    """The minimal automaton of the listed costs, and its start; node 0 is outside all of them.

    Composition copies a whole paradigm of the analyser for each node that follows a lemma,
    so it pays that lemmas with the same costs for their endings share nodes.
    """
    children: list[dict[int, int]] = [{}]
    costs: dict[tuple[int, int], float] = {}
    for kind, table in enumerate(listed):
        for symbols, cost in table.items():
            place = 0
            for symbol in symbols:
                place = children[place].setdefault(symbol, len(children))
                if place == len(children):
                    children.append({})
            costs[place, kind] = cost
    nodes = [_CostNode(0.0, 0.0, {})]
    ids: dict[tuple[object, ...], int] = {(0.0, 0.0): 0}
    merged = [0] * len(children)
    for place in reversed(range(len(children))):
        edges = {
            symbol: edge
            for symbol, child in sorted(children[place].items())
            if (edge := (merged[child], costs.get((child, 0), 0.0))) != _OUTSIDE
        }
        node = _CostNode(costs.get((place, 1), 0.0), costs.get((place, 2), 0.0), edges)
        merged[place] = ids.setdefault((node.inner, node.last, *edges.items()), len(nodes))
        if merged[place] == len(nodes):
            nodes.append(node)
    return nodes, merged[0]
