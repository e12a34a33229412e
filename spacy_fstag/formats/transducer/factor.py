"""A factor in AT&T text: a weighted acceptor over tags, or a transducer from words to tags."""

import os
import re
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from ...errors import FormatError
from ..text import STDIN, StrPath, read_lines
from .arc_list import ArcList
from .att import cells_of, parse_att, unescape
from .hfstol import looks_like_hfst

MAX_LINES = 1_000_000
# Any word, or any tag, that the file does not name on that side.
OTHER = "<other>"

_MAX_TITLE_LINES = 3
_WILDCARDS = {OTHER, "@_IDENTITY_SYMBOL_@", "@_UNKNOWN_SYMBOL_@"}
_NUMBER = re.compile(r"[-+]?(?:[0-9]*[.,]?[0-9]+[.]?(?:e[-+]?[0-9]+)?|inf|infinity)", re.IGNORECASE)


def read_factor(
    path: StrPath, is_tag: Callable[[str], object], advise: Callable[[str], str]
) -> ArcList:
    """Outputs are tags, and inputs are words; those of an acceptor are all epsilon.

    `advise` gives the error message for a name that is no tag.
    """
    if str(path) == STDIN or (os.path.exists(path) and not os.path.isfile(path)):
        raise FormatError(path, None, "a factor must be a regular file")
    if looks_like_hfst(path):
        raise FormatError(path, None, "is HFST's binary format; convert it with `hfst-fst2txt`")
    lines = list(islice(read_lines(path, keep_ends=True), MAX_LINES + 1))
    if len(lines) > MAX_LINES:
        raise FormatError(path, None, f"is too large: a factor has at most {MAX_LINES:,} lines")
    del lines[: _title_length(lines, is_tag)]
    # OpenFst prints an acceptor's weight where a transducer has its output.
    widths, fourth = set(), set()
    for _, cells, _ in _rows(lines):
        widths.add(len(cells))
        fourth.update(cells[3:4])
    is_short = 5 not in widths and all(_NUMBER.fullmatch(c) and not is_tag(c) for c in fourth)
    plain = (
        (number, "\t".join(cells[:3] + cells[2 if is_short else 3 :]) + end)
        for number, cells, end in _rows(lines)
    )
    arcs = parse_att(path, plain, like_openfst=True)

    symbols = np.array(["", *(OTHER if s in _WILDCARDS else s for s in arcs.symbols)], object)
    inputs, outputs = arcs.inputs + 1, arcs.outputs + 1
    if (symbols[inputs] == symbols[outputs]).all():
        inputs = np.zeros_like(inputs)
    arcs = arcs._replace(symbols=symbols.tolist(), inputs=inputs, outputs=outputs)
    # HFST has one alphabet, so where any tag may stand it writes arcs for the words too.
    wild = set(_ends(arcs, symbols[outputs] == OTHER)) if inputs.any() else set()
    is_own = np.array([ends not in wild for ends in _ends(arcs, slice(None))], bool)
    for name in dict.fromkeys(symbols[outputs[is_own]].tolist()):
        if name not in ("", OTHER) and not is_tag(name):
            place = 2 if is_short else 3
            found = (n for n, cells, _ in _rows(lines) if name in map(unescape, cells[place:][:1]))
            raise FormatError(path, next(found, None), advise(name))
    return arcs


def _rows(lines: list[tuple[int, str]]) -> Iterator[tuple[int, list[str], str]]:
    """The number, the cells and the line break of each line that is not blank or a comment."""
    for number, line in lines:
        if line.lstrip()[:1] not in ("", "#"):
            text = line.rstrip("\r\n")
            yield number, [cell.strip() or cell for cell in cells_of(text)], line[len(text) :]


def _title_length(lines: list[tuple[int, str]], is_tag: Callable[[str], object]) -> int:
    """How many lines stand above the first that may be meant as an arc or a final state."""
    for number, cells, _ in islice(_rows(lines), _MAX_TITLE_LINES + 1):
        if any(map(str.isdigit, cells[:2])) or cells[0][:1].isdigit() or any(map(is_tag, cells)):
            return number - lines[0][0]
    return 0


def _ends(arcs: ArcList, chosen: np.ndarray | slice) -> Iterator[tuple[float, ...]]:
    columns = arcs.sources, arcs.targets, arcs.weights
    return zip(*(column[chosen].tolist() for column in columns), strict=True)
