"""Minimal automata of word lists."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..core.validation import require
from .algorithms import minimize
from .transducer import Transducer

_MAX_LABELS = 1 << 30


def build_acceptor(words: Iterable[str]) -> Transducer:
    """The minimal deterministic automaton of the words, with one character a symbol."""
    sources, targets, codes, final_weights = _minimize_strings(sorted(words))
    alphabet, labels = np.unique(codes, return_inverse=True)
    symbols = [chr(code) for code in alphabet.tolist()]
    weights = np.zeros(len(labels), np.float32)
    return Transducer.from_arcs(symbols, sources, targets, labels, labels, weights, final_weights)


def build_transducer(paths: Iterable[Iterable[tuple[str, str, float]]]) -> Transducer:
    """A transducer with just these paths of (input, output, weight), sharing both ends."""
    # Each distinct arc is written as one character, so that a path is a compact string.
    codes: dict[tuple[str, str, float], str] = {}

    def encode(arc: tuple[str, str, float]) -> str:
        require(len(codes) < 0x110000, "more than 1,114,112 distinct tags and character pairs")
        return codes.setdefault(arc, chr(len(codes)))

    strings = sorted("".join([codes.get(arc) or encode(arc) for arc in path]) for path in paths)
    sources, targets, labels, final_weights = _minimize_strings(strings)
    symbols = [arc[0] for arc in codes] + [arc[1] for arc in codes]
    weights = np.array([arc[2] for arc in codes], np.float32)[labels]
    outputs = labels + len(codes)
    return Transducer.from_arcs(symbols, sources, targets, labels, outputs, weights, final_weights)


def _minimize_strings(ordered: Sequence[str]) -> tuple[np.ndarray, ...]:
    starts = np.append(0, np.fromiter(map(len, ordered), np.int64, len(ordered))).cumsum()
    require(starts[-1] < _MAX_LABELS, f"the list has more than {_MAX_LABELS:,} characters")
    codes = np.frombuffer("".join(ordered).encode("utf-32-le", "surrogatepass"), "<i4")
    sources, targets, labels, accepting = minimize(codes.astype(np.int32, copy=False), starts)
    return sources, targets, labels, np.where(accepting, np.float32(0), np.float32(np.inf))
