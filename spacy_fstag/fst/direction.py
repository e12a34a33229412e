"""Turning a transducer into an analyser, whichever way round it was compiled."""

import numpy as np

from ..formats.transducer.arc_list import IDENTITY, UNKNOWN, ArcList
from .transducer import is_flag

# What an arc writes in place of a character that it leaves open. foma prints "?", but that would
# join the alphabet, and so no longer match the arcs for unknown characters.
ANY_CHARACTER = "\ufffd"

_TAG_OPENERS = ("+", "<", "[")


def is_generator(arcs: ArcList) -> bool:
    """Whether the tags are on the side that is read."""
    differs = arcs.inputs != arcs.outputs
    read, written = (
        {arcs.symbols[symbol] for symbol in np.unique(side[differs]).tolist()}
        for side in (arcs.inputs, arcs.outputs)
    )
    # The surest sign first: marked tags, tags of any look, and tags that are spelled out.
    for is_tag in _is_marked_tag, _is_bare_tag, _TAG_OPENERS.__contains__:
        n_read, n_written = sum(map(is_tag, read)), sum(map(is_tag, written))
        if n_read or n_written:
            return n_read > 2 * n_written
    return False


def _is_marked_tag(symbol: str) -> bool:
    return len(symbol) > 1 and (symbol.startswith(_TAG_OPENERS) or symbol.endswith("+"))


def _is_bare_tag(symbol: str) -> bool:
    """A digraph, in any case, is no tag."""
    is_special = symbol in (IDENTITY, UNKNOWN) or is_flag(symbol)
    return len(symbol) > 2 and not is_special and any(map(str.isupper, symbol))


def invert(arcs: ArcList) -> ArcList:
    inputs = arcs.outputs
    if "~" in arcs.symbols and any(symbol.startswith("<") for symbol in arcs.symbols):
        # Apertium's generators write this mark for a later program, and no text has it.
        is_mark = np.array([symbol == "~" for symbol in arcs.symbols])
        inputs = np.where(is_mark[inputs] & ~is_mark[arcs.inputs], len(arcs.symbols), inputs)
    return arcs._replace(symbols=[*arcs.symbols, ""], inputs=inputs, outputs=arcs.inputs)


def without_open_outputs(arcs: ArcList) -> ArcList:
    """An arc that writes an unknown character can copy one only if it reads one."""
    is_wildcard = np.array([symbol in (IDENTITY, UNKNOWN) for symbol in arcs.symbols])
    is_open = is_wildcard[arcs.outputs] & ~is_wildcard[arcs.inputs]
    if not is_open.any():
        return arcs
    outputs = np.where(is_open, len(arcs.symbols), arcs.outputs)
    return arcs._replace(symbols=[*arcs.symbols, ANY_CHARACTER], outputs=outputs)
