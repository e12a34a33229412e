"""HFST's optimized-lookup format.

After a header and the symbols come two tables. The table of arcs holds one block a state,
which starts with an entry that tells whether the state is final. A state with many arcs is
reached through the index instead: entry `state` tells whether it is final, and entry
`state + 1 + symbol`, if it names that symbol, points into the state's block.
"""

import struct
from collections.abc import Collection

import numpy as np

from ...core.validation import require
from ...errors import FormatError, FstagError
from ..atomic import write_atomically
from ..text import StrPath
from .arc_list import ArcList, unite
from .att import MAX_WEIGHT

MAGIC = b"HFST\0"
_PROPERTIES_SIZE = struct.Struct("<5xHx")
_PROPERTIES = b"version\x003.3\0type\0HFST_OLW\0name\0\0"
# Input symbols, symbols, index entries, arc entries, states, arcs, whether weighted.
_SIZES = struct.Struct("<HHIIIII32x")
_INDEX_ENTRY = np.dtype([("input", "<u2"), ("target", "<u4")])
_ARC_FIELDS = [("input", "<u2"), ("output", "<u2"), ("target", "<u4"), ("weight", "<f4")]
_NO_SYMBOL = 0xFFFF
_NO_TARGET = 0xFFFFFFFF
_ARC_TABLE = 1 << 31  # added to a target that is a place in the table of arcs
_TYPES = ("HFST_OL", "HFST_OLW")


def is_other_type(head: bytes) -> bool:
    """Whether a file with HFST's header holds another of its formats."""
    try:
        return _read_properties(head, 0)[0] not in _TYPES
    except FstagError:
        return False


def parse_hfstol(data: bytes) -> ArcList:
    """A transducer, or the union of those in an archive."""
    parts: list[ArcList] = []
    offset = 0
    while offset < len(data) or not parts:
        kind, offset = _read_properties(data, offset)
        cause = f"its type is {kind[:40]!r}, not optimized lookup"
        require(kind in _TYPES, f"{cause}. Convert it with `hfst-fst2fst -w`")
        require(offset + _SIZES.size <= len(data), "it is cut off in its header")
        part, offset = _parse(data, offset)
        parts.append(part)
    return unite(parts)


def _read_properties(data: bytes, offset: int) -> tuple[str, int]:
    """The type that the header names, and where the header ends."""
    require(data.startswith(MAGIC, offset), f"no HFST header at byte {offset:,}")
    start = offset + _PROPERTIES_SIZE.size
    require(start <= len(data), "it is cut off in its header")
    end = start + _PROPERTIES_SIZE.unpack_from(data, offset)[0]
    require(end <= len(data), "it is cut off in its header")
    fields = data[start:end].decode("utf-8", "replace").split("\0")
    return dict(zip(fields[::2], fields[1::2], strict=False)).get("type", ""), end


def _parse(data: bytes, offset: int) -> tuple[ArcList, int]:
    _, symbol_count, index_size, arc_count, _, _, weighted = _SIZES.unpack_from(data, offset)
    offset += _SIZES.size
    symbols = []
    for _ in range(symbol_count):
        end = data.find(b"\0", offset)
        require(end >= 0, "it is cut off in its symbols")
        try:
            symbols.append(data[offset:end].decode("utf-8"))
        except UnicodeDecodeError:
            raise FstagError(f"symbol {len(symbols)} is not UTF-8") from None
        offset = end + 1
    require(symbols and index_size, "it has no symbols or no states")
    arc_entry = np.dtype(_ARC_FIELDS if weighted else _ARC_FIELDS[:-1])
    middle = offset + index_size * _INDEX_ENTRY.itemsize
    end = middle + arc_count * arc_entry.itemsize
    require(end <= len(data), f"it is cut off: {len(data):,} of {end:,} bytes")
    index = np.frombuffer(data, _INDEX_ENTRY, index_size, offset)
    table = np.frombuffer(data, arc_entry, arc_count, middle)
    return _decode(["", *symbols[1:]], index, table, bool(weighted)), end


def _decode(symbols: list[str], index: np.ndarray, table: np.ndarray, weighted: bool) -> ArcList:
    is_head = table["input"] == _NO_SYMBOL
    arcs = table[~is_head]
    blocks = np.cumsum(is_head)  # block 0, of the start state, has no head

    # Until the end, a state goes by its address: its place in the index or in the table.
    addresses = np.append(-1, np.flatnonzero(is_head) + _ARC_TABLE)
    pointers = np.flatnonzero(index["input"] != _NO_SYMBOL)
    places = index["target"][pointers].astype(np.int64) - _ARC_TABLE
    owners = pointers - 1 - index["input"][pointers]
    inside = (places >= 0) & (places < len(table)) & (owners >= 0)
    require(inside.all(), "its index points outside its arcs")
    addresses[blocks[places]] = owners
    require((addresses[blocks[places]] == owners).all(), "two states share their arcs")
    sources, targets = addresses[blocks[~is_head]], arcs["target"].astype(np.int64)
    require((sources >= 0).all(), "some arcs belong to no state")
    states = np.unique(np.concatenate([[0], sources, targets]))

    indexed, direct = states[states < _ARC_TABLE], states[states >= _ARC_TABLE] - _ARC_TABLE
    require(indexed[-1] < len(index) and (direct < len(table)).all(), "an arc leads nowhere")
    require(is_head[direct].all(), "an arc leads into the middle of a state")
    entries, heads = index[indexed], table[direct]
    is_final = np.append(
        (entries["input"] == _NO_SYMBOL) & (entries["target"] != _NO_TARGET), heads["target"] == 1
    )
    if weighted:
        weights = arcs["weight"]
        finals = np.append(entries["target"].copy().view("<f4"), heads["weight"])
    else:
        weights, finals = np.zeros(len(arcs), np.float32), np.zeros(len(states), np.float32)
    for values in (weights, finals[is_final]):
        require(((np.abs(values) <= MAX_WEIGHT) | (values == np.inf)).all(), "a weight is broken")
    usable = weights != np.inf
    inputs, outputs = (arcs[side][usable].astype(np.int32) for side in ("input", "output"))
    require((np.maximum(inputs, outputs) < len(symbols)).all(), "an arc has an unknown symbol")
    return ArcList(
        symbols,
        np.searchsorted(states, sources[usable]),
        np.searchsorted(states, targets[usable]),
        inputs,
        outputs,
        weights[usable],
        np.where(is_final, finals, np.inf),
    )


def write_hfstol(path: StrPath, arcs: ArcList, flags: Collection[str]) -> None:
    """Write a weighted transducer. Its symbols are distinct, and the first is epsilon."""
    if len(arcs.symbols) >= _NO_SYMBOL or any("\0" in symbol for symbol in arcs.symbols):
        cause = "optimized lookup holds at most 65,534 symbols, and no NUL; write AT&T text"
        raise FormatError(path, None, cause)
    # The order of symbols: epsilon, those that are read, flag diacritics, the rest.
    groups = np.full(len(arcs.symbols), 3)
    groups[arcs.inputs] = 1
    groups[[symbol in flags for symbol in arcs.symbols]] = 2
    groups[0] = 0
    order = np.argsort(groups, kind="stable")
    numbers, input_count = np.argsort(order), int((groups < 2).sum())
    index, table = _encode(
        arcs._replace(inputs=numbers[arcs.inputs], outputs=numbers[arcs.outputs]), input_count
    )
    sizes = (len(index), len(table), len(arcs.final_weights), len(arcs.inputs))
    names = [arcs.symbols[symbol] or "@_EPSILON_SYMBOL_@" for symbol in order.tolist()]
    with write_atomically(path) as stream:
        stream.write(MAGIC + struct.pack("<Hx", len(_PROPERTIES)) + _PROPERTIES)
        stream.write(_SIZES.pack(input_count, len(names), *sizes, True))
        stream.write("".join(f"{name}\0" for name in names).encode("utf-8"))
        stream.write(index.tobytes())
        stream.write(table.tobytes())


def _encode(arcs: ArcList, input_count: int) -> tuple[np.ndarray, np.ndarray]:
    state_count = len(arcs.final_weights)
    is_final = np.isfinite(arcs.final_weights)
    # Flag diacritics are found under epsilon, and stand after its arcs.
    keys = np.where(arcs.inputs < input_count, arcs.inputs, 0)
    order = np.lexsort((arcs.inputs, keys, arcs.sources))
    sources, keys = arcs.sources[order], keys[order]
    places = np.arange(len(order)) + sources + 1
    heads = np.searchsorted(sources, np.arange(state_count)) + np.arange(state_count)

    # The first arc of each symbol is indexed, in the start and in states with several symbols.
    firsts = np.flatnonzero(np.diff(sources.astype(np.int64) * input_count + keys, prepend=-1))
    widths = np.bincount(sources[firsts], minlength=state_count)
    is_indexed = (widths > 1) | (np.arange(state_count) == 0)
    firsts = firsts[is_indexed[sources[firsts]]]
    addresses = heads + _ARC_TABLE
    addresses[is_indexed] = offsets = _interleave(widths[is_indexed], keys[firsts])
    index = np.full(
        offsets[-1] + len(arcs.symbols) + 2, np.array((_NO_SYMBOL, _NO_TARGET), _INDEX_ENTRY)
    )
    slots = addresses[sources[firsts]] + 1 + keys[firsts]
    index["input"][slots], index["target"][slots] = keys[firsts], places[firsts] + _ARC_TABLE
    ends = is_indexed & is_final
    index["target"][addresses[ends]] = arcs.final_weights[ends].astype("<f4").view("<u4")

    blank = np.array((_NO_SYMBOL, _NO_SYMBOL, _NO_TARGET, np.inf), _ARC_FIELDS)
    table = np.full(len(order) + state_count + 1, blank)
    table["target"][heads[is_final]] = 1
    table["weight"][heads] = arcs.final_weights
    columns = (arcs.inputs, arcs.outputs, addresses[arcs.targets], arcs.weights)
    for (field, _), column in zip(_ARC_FIELDS, columns, strict=True):
        table[field][places] = column[order]
    return index, table


def _interleave(widths: np.ndarray, keys: np.ndarray) -> list[int]:
    """Rising offsets, from 0, at which the states' index entries do not collide."""
    offsets = []
    offset = taken = 0  # bit i of `taken` stands for entry `offset + i`
    remaining = iter(keys.tolist())
    for width in widths.tolist():
        wanted = 1
        for _ in range(width):
            wanted |= 2 << next(remaining)
        while taken & wanted:
            taken >>= 1
            offset += 1
        taken |= wanted
        offsets.append(offset)
    return offsets
