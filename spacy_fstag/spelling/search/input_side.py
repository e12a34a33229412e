"""The words of an analyser, as an automaton that is quick to search with edits."""

from collections.abc import Collection

import numpy as np

from ...formats.transducer.arc_list import IDENTITY, UNKNOWN
from ...fst.algorithms import determinize
from ...fst.transducer import Transducer, is_flag
from ...text.normalize import normalize
from ..detection import is_word_part
from .acceptor import COMPOUND_MARK


def input_side(transducer: Transducer, boundaries: Collection[str]) -> Transducer:
    """An acceptor of the words that `transducer` reads, one letter a symbol.

    An arc that writes one of `boundaries` gets a compound mark. Paths with digits, spaces or
    wildcards are dropped: they are never suggested.
    """
    texts, first = transducer.symbols, transducer.first_letter
    spellings: list[list[str] | None] = [[text] for text in texts[:first]]
    spellings += [
        list(normalize(text)) if text not in (IDENTITY, UNKNOWN) and is_word_part(text) else None
        for text in texts[first:]
    ]
    used = np.unique(transducer.inputs).tolist()
    symbols = sorted({"", COMPOUND_MARK, *(part for i in used for part in spellings[i] or ())})
    ids = {symbol: index for index, symbol in enumerate(symbols)}
    lengths = np.array([len(parts or ()) for parts in spellings])[transducer.inputs]
    marks = np.array([text in boundaries and not is_flag(text) for text in texts])
    marked = marks[transducer.outputs] & (lengths > 0)
    plain = (lengths == 1) & ~marked

    first_parts = np.array([ids.get(parts[0], 0) if parts else 0 for parts in spellings])
    all_sources = transducer.sources
    chains: list[tuple[int, int, int]] = []
    states = len(transducer.accepting)
    for arc in np.flatnonzero(marked | (lengths > 1)).tolist():
        parts = [COMPOUND_MARK] * int(marked[arc]) + (spellings[transducer.inputs[arc]] or [])
        path = [all_sources[arc], *range(states, states + len(parts) - 1), transducer.targets[arc]]
        chains += zip(path, path[1:], (ids[part] for part in parts), strict=False)
        states += len(parts) - 1
    single = [all_sources[plain], transducer.targets[plain], first_parts[transducer.inputs[plain]]]
    chained = np.array(chains, np.int64).reshape(-1, 3).T
    sources, targets, labels = np.hstack([np.array(single), chained])

    final_weights = np.full(states, np.inf)
    final_weights[np.flatnonzero(transducer.accepting)] = 0
    acceptor = Transducer.from_arcs(
        symbols, sources, targets, labels, labels, np.zeros(len(labels)), final_weights
    )
    return determinize(acceptor) or acceptor
