"""A weighted transducer as flat arrays."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ..core.rows import starts_of
from ..core.validation import (
    Bundle,
    get_array,
    get_indices,
    get_starts,
    get_strings,
    pack_strings,
    require,
)
from ..formats.transducer.arc_list import ArcList

FLAG_OPERATORS = "PNRDCUE"  # in the order of `FlagOperator` in arcs.pxd
_FLAG = re.compile(rf"@([{FLAG_OPERATORS}])\.([^.]+)(?:\.(.*))?@", re.DOTALL)


def is_flag(symbol: str) -> bool:
    """Whether a symbol is a flag diacritic, such as `@U.Case.Gen@`."""
    return _FLAG.fullmatch(symbol) is not None


@dataclass(frozen=True, eq=False)
class Transducer:
    """State 0 is the start. Weights are costs, and add up along a path.

    Symbol 0 is epsilon (""), symbols below `first_letter` are flag diacritics, and the rest
    are strings of one or more characters. The arcs of a state are sorted by input symbol,
    so those that consume nothing come first. There may be cycles, also of such arcs.
    """

    symbols: tuple[str, ...]
    starts: np.ndarray  # int32 [states + 1] into arcs
    inputs: np.ndarray  # int32 [arcs]
    outputs: np.ndarray  # int32 [arcs]
    targets: np.ndarray  # int32 [arcs]
    weights: np.ndarray  # float32 [arcs]
    accepting: np.ndarray  # uint8 [states]
    final_weights: np.ndarray  # float32 [states]

    @classmethod
    def from_arcs(
        cls,
        symbols: Sequence[str],
        sources: np.ndarray,
        targets: np.ndarray,
        inputs: np.ndarray,
        outputs: np.ndarray,
        weights: np.ndarray,
        final_weights: np.ndarray,
    ) -> "Transducer":
        """Sort arcs and symbols given in any order. A final weight of infinity rejects."""
        ordered = sorted({"", *symbols}, key=lambda text: (bool(text), not is_flag(text), text))
        ids = {symbol: index for index, symbol in enumerate(ordered)}
        renumber = np.array([ids[symbol] for symbol in symbols], np.int32)
        inputs, outputs = renumber[inputs], renumber[outputs]
        order = np.argsort(sources.astype(np.int64) * len(ordered) + inputs, kind="stable")
        accepting = np.isfinite(final_weights)
        return cls(
            tuple(ordered),
            starts_of(np.bincount(sources, minlength=len(final_weights))),
            inputs[order],
            outputs[order],
            targets.astype(np.int32)[order],
            weights.astype(np.float32)[order],
            accepting.astype(np.uint8),
            np.where(accepting, final_weights, 0).astype(np.float32),
        )

    def to_arcs(self) -> ArcList:
        finals = np.where(self.accepting, self.final_weights, np.inf)
        columns = (self.sources, self.targets, self.inputs, self.outputs, self.weights)
        return ArcList(self.symbols, *columns, finals)

    @property
    def sources(self) -> np.ndarray:
        """The state that each arc leaves."""
        return np.repeat(np.arange(len(self.accepting), dtype=np.int32), np.diff(self.starts))

    @cached_property
    def flags(self) -> np.ndarray:
        """int32 [first_letter, 3]: operator, feature, and value (0 for none) of each flag.

        The value of foma's `E` is the feature that it compares with.
        """
        features: dict[str, int] = {}
        values = {"": 0}
        rows = [(0, 0, 0)]
        for symbol in self.symbols[1:]:
            if not (match := _FLAG.fullmatch(symbol)):
                break
            feature = features.setdefault(match[2], len(features))
            names = features if match[1] == "E" else values
            value = names.setdefault(match[3] or "", len(names))
            rows.append((FLAG_OPERATORS.index(match[1]), feature, value))
        return np.array(rows, np.int32)

    @property
    def feature_count(self) -> int:
        operators, features, values = self.flags.T
        compared = values[operators == FLAG_OPERATORS.index("E")]
        return int(max(features.max(), compared.max(initial=0))) + 1

    @property
    def first_letter(self) -> int:
        return len(self.flags)

    def to_bundle(self) -> Bundle:
        arrays = {field.name: getattr(self, field.name) for field in fields(self)[1:]}
        return arrays | {"symbols": pack_strings(self.symbols)}

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "Transducer":
        symbols = get_strings(bundle, "symbols")
        require(symbols and not symbols[0] and all(symbols[1:]), "epsilon is not symbol 0 alone")
        accepting = get_array(bundle, "accepting", np.uint8)
        states = len(accepting)
        require(states, "the transducer has no states")
        inputs = get_indices(bundle, "inputs", np.int32, len(symbols))
        arcs = len(inputs)
        return cls(
            tuple(symbols),
            get_starts(bundle, "starts", arcs, states),
            inputs,
            get_indices(bundle, "outputs", np.int32, len(symbols), arcs),
            get_indices(bundle, "targets", np.int32, states, arcs),
            get_array(bundle, "weights", np.float32, arcs),
            accepting,
            get_array(bundle, "final_weights", np.float32, states),
        )
