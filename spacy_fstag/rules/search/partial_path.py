"""A partly known stretch of a path, which tests narrow down and extend."""

from collections.abc import Iterator
from typing import NamedTuple

from .alphabet import Bindings, LetterSet

TARGET = 0


class PatternCell(NamedTuple):
    """One token with a letter of `label`, or any number of them. Loops are never adjacent."""

    label: LetterSet
    name: int  # a loop has none

    @property
    def loops(self) -> bool:
        return self.name < 0


class Gate(NamedTuple):
    """Demands that the target `has`, or has not, a candidate that is `inside` a set, or outside."""

    number: int
    inside: bool
    has: bool


class PartialPath(NamedTuple):
    cells: tuple[PatternCell, ...]
    bindings: Bindings = frozenset()
    gates: frozenset[Gate] = frozenset()

    def bound(self, bindings: Bindings) -> "PartialPath":
        return PartialPath(self.cells, bindings, self.gates)

    def narrowed(self, name: int, label: LetterSet) -> "PartialPath | None":
        index = self._index(name)
        label &= self.cells[index].label
        return self._spliced(index, 1, [PatternCell(label, name)]) if label else None

    def gated(self, gate: Gate) -> "PartialPath | None":
        if gate._replace(has=not gate.has) in self.gates:
            return None
        return PartialPath(self.cells, self.bindings, self.gates | {gate})

    def neighbours(
        self, name: int, step: int, anything: LetterSet
    ) -> list[tuple["PartialPath", int]]:
        """The ways to name the token next to a named one."""
        index, new = self._index(name) + step, self._new_name()
        if not 0 <= index < len(self.cells):
            return [(self._spliced(max(index, 0), 0, [PatternCell(anything, new)]), new)]
        cell = self.cells[index]
        if not cell.loops:
            return [(self, cell.name)]
        return [
            (self._spliced(index, 1, []), self.cells[index + step].name),
            (self._spliced(index, 1, [PatternCell(cell.label, new), cell][::step]), new),
        ]

    def scan(
        self, name: int, step: int, passed: LetterSet, anything: LetterSet
    ) -> Iterator[tuple["PartialPath", int]]:
        """The ways to reach a token from a named one, over nothing but letters of `passed`."""
        path: PartialPath | None = self
        while path is not None:
            index, new = path._index(name), path._new_name()
            cells = path.cells
            is_last = not 0 <= index + step < len(cells)
            if is_last and cells[index].label == anything and not cells[index - step].loops:
                yield path._spliced(index, 1, [PatternCell(passed, -1), cells[index]][::step]), name
                return
            yield path, name
            path, index = path.narrowed(name, passed), index + step
            if path is None:
                return
            if is_last:
                added = [PatternCell(passed, -1), PatternCell(anything, new)]
                yield path._spliced(max(index, 0), 0, added[::step]), new
                return
            name = cells[index].name
            if cells[index].loops:
                before = PatternCell(cells[index].label & passed, -1)
                within = [before, PatternCell(cells[index].label, new), cells[index]]
                yield path._spliced(index, 1, within[::step]), new
                path, name = path._spliced(index, 1, [before]), cells[index + step].name

    def _index(self, name: int) -> int:
        return [cell.name for cell in self.cells].index(name)

    def _new_name(self) -> int:
        return max(cell.name for cell in self.cells) + 1

    def _spliced(self, index: int, count: int, new: list[PatternCell]) -> "PartialPath":
        cells = (*self.cells[:index], *[c for c in new if c.label], *self.cells[index + count :])
        return PartialPath(cells, self.bindings, self.gates)
