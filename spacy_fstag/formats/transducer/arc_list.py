"""A transducer as its files give it: arcs in any order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

# Both stand for any character that the alphabet lacks; on the output side they copy it.
IDENTITY = "@_IDENTITY_SYMBOL_@"
UNKNOWN = "@_UNKNOWN_SYMBOL_@"


class ArcList(NamedTuple):
    """State 0 is the start, and the symbol "" is epsilon."""

    symbols: Sequence[str]
    sources: np.ndarray
    targets: np.ndarray
    inputs: np.ndarray
    outputs: np.ndarray
    weights: np.ndarray
    final_weights: np.ndarray  # by state; infinity where a state is not final


def unite(parts: Sequence[ArcList]) -> ArcList:
    """The union of the transducers that one file holds."""
    if len(parts) == 1:
        return parts[0]
    symbols, states = [""], 1
    columns: list[tuple[np.ndarray, ...]] = []
    for part in parts:
        columns.append(
            (
                np.append(part.sources + states, 0),
                np.append(part.targets + states, states),
                np.append(part.inputs + len(symbols), 0),
                np.append(part.outputs + len(symbols), 0),
                np.append(part.weights, 0),
            )
        )
        symbols += part.symbols
        states += len(part.final_weights)
    sources, targets, inputs, outputs, weights = map(np.concatenate, zip(*columns, strict=True))
    final_weights = np.concatenate([[np.inf], *(part.final_weights for part in parts)])
    return ArcList(symbols, sources, targets, inputs, outputs, weights, final_weights)
