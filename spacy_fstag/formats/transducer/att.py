"""AT&T text, as HFST, foma, lttoolbox and OpenFst print it."""

import math
import re
import warnings
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from ...errors import FormatError
from ..atomic import write_atomically
from ..text import StrPath, display_name, read_lines
from .arc_list import ArcList, unite

MAX_WEIGHT = 1e30

_EPSILONS = {"@0@", "@_EPSILON_SYMBOL_@", "<eps>", "<epsilon>"}
_ESCAPES = {"@_SPACE_@": " ", "@_TAB_@": "\t", "@_COLON_@": ":"}
_ARC = re.compile(r" *[0-9]+[\t ]+[0-9]+[\t ]")
_FINAL = re.compile(r" *[0-9]+(?:[\t ]+[-+.,0-9e]+)?\s*")


def looks_like_att(path: StrPath) -> bool:
    lines = (line for _, line in read_lines(path) if line.strip())
    sample = list(islice(lines, 50))
    fitting = sum(bool(_ARC.match(line) or _FINAL.fullmatch(line)) for line in sample)
    return 2 * fitting > len(sample)


def read_att(path: StrPath) -> ArcList:
    """Read a transducer, or the union of several that lines of `--` separate."""
    return parse_att(path, read_lines(path, keep_ends=True))


def parse_att(
    path: StrPath, lines: Iterable[tuple[int, str]], *, like_openfst: bool = False
) -> ArcList:
    """The same from a file's numbered lines, with their ends.

    With `like_openfst`, the first arc starts, and what only suggests a cut-off file is a warning.
    """
    name = display_name(path)
    sections = [_Section(name)]
    number, whole_line, is_printed = 0, "\n", True
    for number, whole_line in lines:
        line = whole_line.rstrip("\r\n")
        if is_printed and line != whole_line and len(line.split()) in (3, 4):
            is_printed = line.count("\t") > 3
        if line.startswith("--") and not line.strip("-\t "):
            sections.append(_Section(name))
        elif line.strip():
            sections[-1].add(number, line)
    # The start of an arc looks like a final state, which only people leave without a line break.
    is_doubtful = 0 < len(whole_line.split()) < 3 and whole_line[-1] not in "\r\n"
    if is_doubtful and (is_printed or number > 1000):
        cause = "the last line has no line break, so the file may be cut off; if not, add one"
        _raise_or_warn(FormatError(name, number, cause), like_openfst)
    sections = [section for section in sections if section.states]
    if not any(section.arcs for section in sections):
        raise FormatError(name, None, "has no arcs")
    written = {symbol for section in sections for symbol in section.symbols}
    if all(symbol.isdigit() for symbol in written) and any(len(symbol) > 1 for symbol in written):
        cause = "the labels are numbers; print the transducer with its symbol tables"
        raise FormatError(name, None, cause)
    epsilons = written & _EPSILONS
    # lttoolbox writes epsilon as the Greek letter, and ends each line with a tab.
    is_greek = any(len(symbol) == 1 and "α" <= symbol <= "ω" for symbol in written - {"ε"})
    if not epsilons and is_greek and sections[0].has_trailing_tabs:
        return _read_greek(name, sections, like_openfst)
    if not epsilons and not is_greek:
        epsilons = {"ε"}
    return unite([section.finish(epsilons, like_openfst) for section in sections])


def _read_greek(name: str, sections: "list[_Section]", like_openfst: bool) -> ArcList:
    """What lt-print made of a dictionary with Greek letters, where ε may be one of them."""
    parts = []
    for section in sections:
        arcs = section.finish(set(), like_openfst)
        is_epsilon = np.array([symbol == "ε" for symbol in arcs.symbols])
        is_greek = np.array(["α" <= symbol <= "ω" for symbol in arcs.symbols]) & ~is_epsilon
        if is_greek[arcs.inputs].sum() > max(len(arcs.inputs) / 4, 20):
            cause = "lt-print writes the letter ε like epsilon; give the binary, or use lt-print -H"
            raise FormatError(name, None, cause)
        # Only the arcs by which lt-print joins the final states have epsilon on both sides.
        is_letter = is_epsilon[arcs.inputs] & is_epsilon[arcs.outputs]
        is_letter &= np.isin(arcs.targets, arcs.sources)
        inputs, outputs = (
            np.where(is_epsilon[side] & ~is_letter, len(arcs.symbols), side)
            for side in (arcs.inputs, arcs.outputs)
        )
        parts.append(arcs._replace(symbols=[*arcs.symbols, ""], inputs=inputs, outputs=outputs))
    return unite(parts)


def _raise_or_warn(error: FormatError, only_warn: bool) -> None:
    if not only_warn:
        raise error
    warnings.warn(str(error), stacklevel=2)


def cells_of(line: str) -> list[str]:
    """Of a line that is not blank. Between tabs, a space is a symbol."""
    cells = line.split("\t") if "\t" in line else [cell for cell in line.split(" ") if cell]
    while not cells[-1] or (len(cells) not in (3, 4) and cells[-1].isspace()):
        cells.pop()
    cells[-1] = cells[-1].rstrip(" ") or " "
    return cells


class _Section:
    """One transducer of a file. States and symbols are numbered as they are met."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.states: dict[str, int] = {}
        self.symbols: dict[str, int] = {}
        self.arcs = array("i")  # line, source, target, input, output
        self.weights = array("f")
        self.finals: dict[int, float] = {}
        self.has_trailing_tabs = False

    def add(self, number: int, line: str) -> None:
        cells = cells_of(line)
        self.has_trailing_tabs |= len(cells) < 6 <= line.count("\t") + 1
        if len(cells) > 5 or "" in cells:
            cause = "expected `source target input output [weight]` or `state [weight]`"
            raise FormatError(self.name, number, f"{cause}, found {line[:60]!r}")
        source = self._state(cells[0], number)
        weight = self._weight(cells[-1], number) if len(cells) in (2, 5) else 0.0
        if len(cells) < 3:
            self.finals[source] = min(weight, self.finals.get(source, math.inf))
            return
        if len(cells) == 3 and self.arcs and self.arcs[-1] >= 0:
            raise FormatError(self.name, number, "the arc has no output; is the file cut off?")
        symbols = self.symbols
        upper = symbols.setdefault(cells[2], len(symbols))
        lower = symbols.setdefault(cells[3], len(symbols)) if len(cells) > 3 else -1
        self.arcs.extend((number, source, self._state(cells[1], number), upper, lower))
        self.weights.append(weight)

    def _state(self, text: str, number: int) -> int:
        if (state := self.states.get(text)) is not None:
            return state
        digits = text.strip()
        if not (digits.isascii() and digits.isdigit()):
            advice = "; put tabs between the columns" * bool(re.match("[0-9]+[,; ][0-9]+.", digits))
            raise FormatError(self.name, number, f"the state {text[:40]!r} is not a number{advice}")
        return self.states.setdefault(digits.lstrip("0") or "0", len(self.states))

    def _weight(self, text: str, number: int) -> float:
        try:
            weight = float(text.replace(",", "."))
        except ValueError:
            weight = math.nan
        if not (abs(weight) <= MAX_WEIGHT or weight == math.inf):
            cause = f"the weight {text[:40]!r} is not a number between -10^30 and 10^30"
            raise FormatError(self.name, number, cause)
        return weight

    def finish(self, epsilons: set[str], like_openfst: bool) -> ArcList:
        lines, sources, targets, inputs, outputs = np.array(self.arcs, np.int32).reshape(-1, 5).T
        if not self.finals:
            raise FormatError(self.name, None, "no state is final; is the file cut off?")
        defined = np.zeros(len(self.states), bool)
        defined[sources] = defined[list(self.finals)] = True
        if not defined.all():
            arc = int(np.argmin(defined[targets]))
            cause = (
                f"the arc leads to state {list(self.states)[targets[arc]]}, which has no arcs and "
                "is not final. The file is cut off, or needs trimming (hfst-minimize, fstconnect)"
            )
            _raise_or_warn(FormatError(self.name, int(lines[arc]), cause), like_openfst)
        # HFST starts at state 0 wherever it stands, and OpenFst at the first line's state.
        first_is_entry = len(sources) and sources[0] == 0 and (like_openfst or 0 not in targets)
        start = 0 if first_is_entry else self.states.get("0", 0)
        renumber = np.arange(len(self.states), dtype=np.int32)
        renumber[[0, start]] = start, 0
        final_weights = np.full(len(self.states), np.inf, np.float32)
        final_weights[renumber[list(self.finals)]] = list(self.finals.values())
        weights = np.array(self.weights, np.float32)
        usable = np.isfinite(weights)
        return ArcList(
            ["" if symbol in epsilons else unescape(symbol) for symbol in self.symbols],
            renumber[sources[usable]],
            renumber[targets[usable]],
            inputs[usable],
            np.where(outputs < 0, inputs, outputs)[usable],
            weights[usable],
            final_weights,
        )


def unescape(symbol: str) -> str:
    for escape, character in _ESCAPES.items():
        symbol = symbol.replace(escape, character)
    return symbol


def _names(path: StrPath, symbols: Iterable[str]) -> list[str]:
    names = [text.replace(" ", "@_SPACE_@").replace("\t", "@_TAB_@") or "@0@" for text in symbols]
    if broken := next((name for name in names if "\n" in name or "\r" in name), None):
        raise FormatError(path, None, f"AT&T text cannot hold the line break in {broken!r}")
    return names


def write_symbols(path: StrPath, transducers: Iterable[ArcList]) -> None:
    """Write one OpenFst symbol table for both sides of all the transducers."""
    symbols = ["", *(symbol for arcs in transducers for symbol in arcs.symbols)]
    lines = (f"{name}\t{id_}\n" for id_, name in enumerate(dict.fromkeys(_names(path, symbols))))
    data = "".join(lines).encode("utf-8")
    with write_atomically(path) as stream:
        stream.write(data)


def write_att(path: StrPath, arcs: ArcList) -> None:
    """Write state by state from the start, so that HFST and OpenFst agree on which it is."""
    names = _names(path, arcs.symbols)
    with write_atomically(path) as stream:
        lines = _att_lines(arcs, names)
        while chunk := "".join(islice(lines, 100_000)):
            stream.write(chunk.encode("utf-8"))


def _att_lines(arcs: ArcList, names: Sequence[str]) -> Iterator[str]:
    order = np.argsort(arcs.sources, kind="stable")
    columns = (arcs.targets, arcs.inputs, arcs.outputs, arcs.weights)
    rows = zip(*(column[order].tolist() for column in columns), strict=True)
    sizes = np.bincount(arcs.sources, minlength=len(arcs.final_weights)).tolist()
    for state, final_weight in enumerate(arcs.final_weights.tolist()):
        for target, upper, lower, weight in islice(rows, sizes[state]):
            yield f"{state}\t{target}\t{names[upper]}\t{names[lower]}\t{weight:.9g}\n"
        if final_weight != math.inf:
            yield f"{state}\t{final_weight:.9g}\n"
