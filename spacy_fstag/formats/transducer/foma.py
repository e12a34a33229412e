"""What foma's `save stack` writes: text, which is gzipped.

After the symbols comes a line for each arc. It leaves out its source where that is the same as on
the line before, and its output where that is its input.
"""

from array import array

import numpy as np

from ...core.validation import require
from ...errors import FstagError
from .arc_list import ArcList, unite

MAGIC = b"##foma-net"


def parse_foma(data: bytes) -> ArcList:
    """The union of the networks on the stack."""
    try:
        text = data.decode()
    except UnicodeDecodeError as error:
        raise FstagError(f"byte {error.start:,} is not UTF-8") from None
    return unite([_network(each) for each in f"\n{text}".split(f"\n{MAGIC.decode()}")[1:]])


def _network(text: str) -> ArcList:
    if text.partition("\n")[0].endswith("\r"):
        text = text.replace("\r\n", "\n")
    sigma, _, rest = text.partition("\n##sigma##\n")[2].partition("##states##\n")
    body, end, _ = rest.partition("-1 -1 -1 -1 -1\n")
    require(end, "it is cut off")
    names = {0: ""}
    rows = array("i")
    state = is_final = 0
    try:
        for line in filter(None, sigma.split("\n")):
            number, _, symbol = line.partition(" ")
            names.setdefault(int(number), symbol or "\n")
        places = {number: place for place, number in enumerate(names)} | {-1: -1}
        for line in body.splitlines():
            cells = list(map(int, line.split()))
            if len(cells) > 3:
                state, *cells, is_final = cells
            upper, lower, target = cells if len(cells) > 2 else (cells[0], *cells)
            rows.extend((state, target, places[upper], places[lower], is_final))
    except (ValueError, LookupError, OverflowError):
        raise FstagError(f"the line {line[:40]!r} is damaged") from None
    sources, targets, inputs, outputs, finals = np.array(rows, np.int32).reshape(-1, 5).T
    size = len(np.unique(sources))
    fits = size and sources.min() >= 0 and max(sources.max(), targets.max()) < size
    require(fits, "it names a state that it lacks")
    final_weights = np.full(size, np.inf, np.float32)
    final_weights[sources[finals == 1]] = 0
    is_arc = (targets >= 0) & (inputs >= 0) & (outputs >= 0)
    sources, targets, inputs, outputs = np.stack([sources, targets, inputs, outputs])[:, is_arc]
    weights = np.zeros(len(sources), np.float32)
    return ArcList(list(names.values()), sources, targets, inputs, outputs, weights, final_weights)
