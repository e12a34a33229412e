"""Sets of readings. Each has a number, and refers only to sets with lower numbers."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...formats.cg.problems import Unusable

MAX_UNIFYING_SIZE = 200
MAX_SET_ELEMENTS = 1_000_000

Element = tuple[int, ...]  # symbols that a reading must have together


class SetKind(IntEnum):
    LIST = 0
    EITHER = 1
    BOTH = 2
    EXCEPT = 3
    SAME_TAG = 4  # $$
    SAME_SET = 5  # &&
    SAME_STRING = 6  # $$ on any lemma or on any word
    EXTREME = 7  # a comparison with the cohort's MIN or MAX
    AT_TARGET = 8
    AT_MARK = 9


class SetNode(NamedTuple):
    """A variable is a set whose members depend on where and when a rule asks.

    The operands of SAME_TAG and SAME_SET are the values that they can take, and that of the later
    kinds is all that they can hold. `label` tells variables of one kind apart.
    """

    kind: SetKind
    operands: tuple[int, ...] = ()
    elements: tuple[Element, ...] = ()
    label: str = ""

    @property
    def is_variable(self) -> bool:
        return self.kind >= SetKind.SAME_TAG


class SymbolColumn(NamedTuple):
    """For each of some readings, the number of a group of symbols."""

    groups: Sequence[Iterable[int]]
    numbers: np.ndarray

    @classmethod
    def of(cls, groups: Sequence[Iterable[int]]) -> "SymbolColumn":
        return cls(groups, np.arange(len(groups)))


class SetTable:
    def __init__(self) -> None:
        self.nodes: list[SetNode] = []
        self.variables: list[frozenset[int]] = []  # of each set; empty unless it unifies
        self._sizes: list[int] = []
        self._numbers: dict[SetNode, int] = {}
        self._elements = 0

    def listing(self, elements: Iterable[Element]) -> int:
        unique = dict.fromkeys(tuple(sorted(set(element))) for element in elements)
        return self._add(SetNode(SetKind.LIST, elements=tuple(unique)))

    def combine(self, kind: SetKind, operands: Sequence[int]) -> int:
        return operands[0] if len(operands) == 1 else self._add(SetNode(kind, tuple(operands)))

    def variable(self, kind: SetKind, operands: Iterable[int], label: str = "") -> int:
        return self._add(SetNode(kind, tuple(operands), label=label))

    def is_listing(self, number: int) -> bool:
        """Whether a set is a LIST, or a union of them."""
        return all(self.nodes[each].kind <= SetKind.EITHER for each in self.reachable([number]))

    def elements(self, number: int) -> list[Element]:
        """What the lists in a set list, whatever joins them."""
        lists = (self.nodes[each].elements for each in sorted(self.reachable([number])))
        elements = [element for each in lists for element in each]
        self._count(len(elements))
        return list(dict.fromkeys(elements))

    def is_one_list(self, number: int) -> bool:
        """Whether CG-3 keeps a set as a plain list, as it does a union of single elements."""
        kind, operands, _, _ = self.nodes[number]
        singles = (self.is_listing(each) and len(self.elements(each)) == 1 for each in operands)
        return kind <= SetKind.EITHER and all(singles)

    def reachable(self, numbers: Iterable[int]) -> set[int]:
        found = set(numbers)
        waiting = list(found)
        while waiting:
            new = set(self.nodes[waiting.pop()].operands) - found
            found |= new
            waiting += new
        return found

    def symbols(self, numbers: Iterable[int]) -> set[int]:
        lists = (self.nodes[number].elements for number in self.reachable(numbers))
        return {symbol for elements in lists for element in elements for symbol in element}

    def membership(self, *columns: SymbolColumn) -> np.ndarray:
        """Flags [reading, set]. A reading satisfies the symbols that its row of each column has.

        A set that unifies holds the readings that it could match under some binding.
        """
        # Integers serve as bit vectors over the readings, so each set is worked out once.
        count = len(columns[0].numbers)
        everything, width = (1 << count) - 1, (count + 7) // 8
        places, bits = np.arange(count) // 8, (1 << np.arange(count) % 8).astype(np.uint8)
        holders: dict[int, int] = {}
        for groups, numbers in columns:
            distinct, rows = np.unique(numbers, return_inverse=True)
            vectors = np.zeros((len(distinct), width), np.uint8)
            np.add.at(vectors.ravel(), rows * width + places, bits)
            for number, vector in zip(distinct.tolist(), vectors, strict=True):
                having = int.from_bytes(vector.data, "little")
                for symbol in groups[number]:
                    holders[symbol] = holders.get(symbol, 0) | having
        members: list[int] = []
        for kind, operands, elements, _ in self.nodes:
            found = 0
            if kind == SetKind.LIST:
                for element in elements:
                    having = everything
                    for symbol in element:
                        having &= holders.get(symbol, 0)
                    found |= having
            elif kind == SetKind.BOTH:
                found = members[operands[0]] & members[operands[1]]
            elif kind == SetKind.EXCEPT:
                excluded = 0 if self.variables[operands[1]] else members[operands[1]]
                found = members[operands[0]] & ~excluded
            else:
                for operand in operands:
                    found |= members[operand]
            members.append(found)
        data = b"".join(each.to_bytes(width, "little") for each in members)
        packed = np.frombuffer(data, np.uint8).reshape(len(members), width)
        return np.unpackbits(packed, axis=1, count=count, bitorder="little").T

    def _add(self, node: SetNode) -> int:
        if node in self._numbers:
            return self._numbers[node]
        number = len(self.nodes)
        variables = frozenset().union(*(self.variables[each] for each in node.operands))
        size = 1 + sum(self._sizes[each] for each in node.operands if self.variables[each])
        if size > MAX_UNIFYING_SIZE:
            raise Unusable(f"a set with $$ or && has more than {MAX_UNIFYING_SIZE} parts")
        self._count(len(node.elements))
        self._numbers[node] = number
        self.nodes.append(node)
        self.variables.append(frozenset([number]) if node.is_variable else variables)
        self._sizes.append(size)
        return number

    def _count(self, elements: int) -> None:
        self._elements += elements
        if self._elements > MAX_SET_ELEMENTS:
            raise Unusable(f"the sets have more than {MAX_SET_ELEMENTS:,} elements in all")


def pack_flags(flags: np.ndarray) -> np.ndarray:
    """Each row as 64-bit words, the first flag in the lowest bit."""
    # Flags lie in memory column by column, where `np.packbits` is slow.
    columns = flags.T.view(np.uint8)
    packed = np.zeros((8 * (len(columns) // 64 + 1), len(flags)), np.uint8)
    for bit in range(8):
        packed[: len(columns[bit::8])] |= columns[bit::8] * np.uint8(1 << bit)
    return np.ascontiguousarray(packed.T).view("<u8").astype(np.uint64, copy=False)
