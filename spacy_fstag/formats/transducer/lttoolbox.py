"""The binaries that `lt-comp` writes.

They are a series of numbers of one to four bytes: the letters, the tags, the pairs of symbols that
arcs carry, and then the named sections, each a transducer. Files from before release 3.5 lack the
marks "LTTB" and "LTTD", and weights.
"""

import math
import re
from array import array
from collections.abc import Iterator

import numpy as np

from ...core.validation import require
from ...errors import FstagError
from .arc_list import ArcList, unite
from .att import MAX_WEIGHT

MAGIC = b"LTTB"

# The two highest bits of a number say how many more bytes it has.
_NUMBER = re.compile(rb"[\0-\x3f]|[\x40-\x7f].|[\x80-\xbf]..|[\xc0-\xff]...", re.DOTALL)
_SECTION_MARK = 0x0C54, 0x1444  # "LTTD" as two numbers
_FEATURE_BYTES = 8
_WIDE = 1 << 26  # half of a weight's 32 bits that is this large goes on in the next number


def parse_lttoolbox(data: bytes) -> ArcList:
    """The union of the sections."""
    has_marks = data.startswith(MAGIC)
    start = len(MAGIC) + _FEATURE_BYTES if has_marks else 0
    require(not any(data[len(MAGIC) : start]), "it has features of a later lttoolbox")
    numbers = _numbers(data, start)
    try:
        _text(numbers)  # the letters, by which lt-proc finds words in text
        tags = [f"<{_text(numbers)}>" for _ in range(next(numbers))]
        # Tags count down from -1, epsilon is 0, and a letter is its code point.
        codes = [next(numbers) - len(tags) for _ in range(2 * next(numbers))]
        distinct, places = np.unique(np.array(codes, np.int64), return_inverse=True)
        symbols = [tags[~code] if code < 0 else chr(code).strip("\0") for code in distinct.tolist()]
        pairs = places.reshape(-1, 2)
        sections = [_section(numbers, symbols, pairs, has_marks) for _ in range(next(numbers))]
    except StopIteration:
        raise FstagError("it is cut off") from None
    except FstagError:
        raise
    except (ValueError, OverflowError) as error:
        raise FstagError(f"it is damaged ({error})") from None
    require(sections, "it has no sections")
    return unite(sections)


def _numbers(data: bytes, start: int) -> Iterator[int]:
    for match in _NUMBER.finditer(data, start):
        text = match[0]
        yield int.from_bytes(text, "big") & (1 << 8 * len(text) - 2) - 1


def _text(numbers: Iterator[int]) -> str:
    units = "".join([chr(next(numbers)) for _ in range(next(numbers))])
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _signed(numbers: Iterator[int]) -> int:
    value = next(numbers)
    if value >= _WIDE:
        value = (value % _WIDE * _WIDE | next(numbers)) & 0xFFFFFFFF
    return value - (value >> 31 << 32)


def _weight(numbers: Iterator[int]) -> float:
    weight = math.ldexp(_signed(numbers) / (1 << 30), _signed(numbers))
    require(abs(weight) <= MAX_WEIGHT, "a weight is out of range")
    return weight


def _section(
    numbers: Iterator[int], symbols: list[str], pairs: np.ndarray, has_marks: bool
) -> ArcList:
    _text(numbers)  # its name
    is_weighted = False
    if has_marks:
        require((next(numbers), next(numbers)) == _SECTION_MARK, "a section lacks its mark")
        features = sum([next(numbers) for _ in range(_FEATURE_BYTES)])
        require(features <= 1, "it has features of a later lttoolbox")
        is_weighted = bool(features)
    start, state = next(numbers), 0
    finals = {}
    for _ in range(next(numbers)):
        state += next(numbers)
        finals[state] = _weight(numbers) if is_weighted else 0.0
    size = next(numbers)
    arcs, weights = array("q"), array("f")
    for state in range(size):
        pair = 0
        for _ in range(next(numbers)):
            pair += next(numbers)
            arcs.extend((state, (state + next(numbers)) % size, pair))
            weights.append(_weight(numbers) if is_weighted else 0.0)
    sources, targets, labels = np.array(arcs, np.int64).reshape(-1, 3).T
    require(max([start, *finals]) < size, "it names a state that it lacks")
    require((labels < len(pairs)).all(), "it names a symbol that it lacks")
    renumber = np.arange(size, dtype=np.int32)
    renumber[[0, start]] = start, 0
    final_weights = np.full(size, np.inf, np.float32)
    final_weights[renumber[list(finals)]] = list(finals.values())
    columns = renumber[sources], renumber[targets], pairs[labels, 0], pairs[labels, 1]
    return ArcList(symbols, *columns, np.array(weights, np.float32), final_weights)
