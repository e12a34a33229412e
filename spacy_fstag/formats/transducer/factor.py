"""A factor in AT&T text: a weighted acceptor over tags, or a transducer from words to tags."""

import re
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from ...errors import FormatError
from ..sniffer import MAX_TITLE_LINES
from ..text import StrPath, read_lines, require_regular_file
from .arc_list import IDENTITY, UNKNOWN, ArcList
from .att import cells_of, parse_att, unescape
from .files import looks_like_hfst

MAX_LINES = 1_000_000
# Any word, or any tag, that the file does not name on that side.
OTHER = "<other>"

_WILDCARDS = {OTHER, IDENTITY, UNKNOWN}
_NUMBER = re.compile(r"[-+]?(?:[0-9]*[.,]?[0-9]+[.]?(?:e[-+]?[0-9]+)?|inf|infinity)", re.IGNORECASE)


def read_factor(
    path: StrPath, is_tag: Callable[[str], object], advise: Callable[[str], str]
) -> ArcList:
    """Outputs are tags, and inputs are words; those of an acceptor are all epsilon.

    `advise` gives the error message for a name that is no tag.
    """
    require_regular_file(path, "a factor")
    if looks_like_hfst(path):
        raise FormatError(path, None, "is HFST's binary format; convert it with `hfst-fst2txt`")
    lines = list(islice(read_lines(path, keep_ends=True), MAX_LINES + 1))
    if len(lines) > MAX_LINES:
        raise FormatError(path, None, f"is too large: a factor has at most {MAX_LINES:,} lines")
    del lines[: _title_length(lines, is_tag)]
    has_one_label = _has_one_label(lines, is_tag)
    output = 2 if has_one_label else 3  # the column with the tag
    with_both_labels = (
        (number, "\t".join(cells[:3] + cells[output:]) + end) for number, cells, end in _rows(lines)
    )
    arcs = parse_att(path, with_both_labels, like_openfst=True)

    symbols = np.array(["", *(OTHER if s in _WILDCARDS else s for s in arcs.symbols)], object)
    inputs, outputs = arcs.inputs + 1, arcs.outputs + 1
    if (symbols[inputs] == symbols[outputs]).all():
        inputs = np.zeros_like(inputs)
    arcs = arcs._replace(symbols=symbols.tolist(), inputs=inputs, outputs=outputs)
    for name in _named_tags(arcs):
        if not is_tag(name):
            found = (n for n, cells, _ in _rows(lines) if name in map(unescape, cells[output:][:1]))
            raise FormatError(path, next(found, None), advise(name))
    return arcs


def _has_one_label(lines: list[tuple[int, str]], is_tag: Callable[[str], object]) -> bool:
    """OpenFst prints an acceptor's weight in the column where a transducer has its output."""
    widths, fourth = set(), set()
    for _, cells, _ in _rows(lines):
        widths.add(len(cells))
        fourth.update(cells[3:4])
    return 5 not in widths and all(_NUMBER.fullmatch(c) and not is_tag(c) for c in fourth)


def _named_tags(arcs: ArcList) -> list[str]:
    """The outputs that must be tags, in the order of the file.

    HFST has one alphabet, so beside an arc that writes any tag it puts one for each word too.
    Those have the same states and weight as the arc with the wildcard, and are left out.
    """
    outputs = [arcs.symbols[symbol] for symbol in arcs.outputs.tolist()]
    ends = list(
        zip(arcs.sources.tolist(), arcs.targets.tolist(), arcs.weights.tolist(), strict=True)
    )
    of_wildcards = set()
    if arcs.inputs.any():
        of_wildcards = {end for end, name in zip(ends, outputs, strict=True) if name == OTHER}
    named = (name for end, name in zip(ends, outputs, strict=True) if end not in of_wildcards)
    return [name for name in dict.fromkeys(named) if name not in ("", OTHER)]


def _rows(lines: list[tuple[int, str]]) -> Iterator[tuple[int, list[str], str]]:
    """The number, the cells and the line break of each line that is not blank or a comment."""
    for number, line in lines:
        if line.lstrip()[:1] not in ("", "#"):
            text = line.rstrip("\r\n")
            yield number, [cell.strip() or cell for cell in cells_of(text)], line[len(text) :]


def _title_length(lines: list[tuple[int, str]], is_tag: Callable[[str], object]) -> int:
    """How many lines stand above the first that may be meant as an arc or a final state."""
    for number, cells, _ in islice(_rows(lines), MAX_TITLE_LINES + 1):
        if any(map(str.isdigit, cells[:2])) or cells[0][:1].isdigit() or any(map(is_tag, cells)):
            return number - lines[0][0]
    return 0
