"""A partly known stretch of a path, which tests narrow down and extend."""

from collections.abc import Iterator
from typing import NamedTuple

from .alphabet import Bindings, Label

TARGET = 0


class Cell(NamedTuple):
    """One token with a letter of `label`, or any number of them. Loops are never adjacent."""

    label: Label
    name: int  # a loop has none

    @property
    def loops(self) -> bool:
        return self.name < 0


class Gate(NamedTuple):
    """Demands that the target `has`, or has not, a candidate that is `inside` a set, or outside."""

    number: int
    inside: bool
    has: bool


class Sketch(NamedTuple):
    cells: tuple[Cell, ...]
    bindings: Bindings = frozenset()
    gates: frozenset[Gate] = frozenset()

    def bound(self, bindings: Bindings) -> "Sketch":
        return Sketch(self.cells, bindings, self.gates)

    def narrowed(self, name: int, label: Label) -> "Sketch | None":
        index = self._index(name)
        label &= self.cells[index].label
        return self._spliced(index, 1, [Cell(label, name)]) if label else None

    def gated(self, gate: Gate) -> "Sketch | None":
        if gate._replace(has=not gate.has) in self.gates:
            return None
        return Sketch(self.cells, self.bindings, self.gates | {gate})

    def neighbours(self, name: int, step: int, anything: Label) -> list[tuple["Sketch", int]]:
        """The ways to name the token next to a named one."""
        index, new = self._index(name) + step, self._new_name()
        if not 0 <= index < len(self.cells):
            return [(self._spliced(max(index, 0), 0, [Cell(anything, new)]), new)]
        cell = self.cells[index]
        if not cell.loops:
            return [(self, cell.name)]
        return [
            (self._spliced(index, 1, []), self.cells[index + step].name),
            (self._spliced(index, 1, [Cell(cell.label, new), cell][::step]), new),
        ]

    def scan(
        self, name: int, step: int, passed: Label, anything: Label
    ) -> Iterator[tuple["Sketch", int]]:
        """The ways to reach a token from a named one, over nothing but letters of `passed`."""
        sketch: Sketch | None = self
        while sketch is not None:
            index, new = sketch._index(name), sketch._new_name()
            cells = sketch.cells
            is_last = not 0 <= index + step < len(cells)
            if is_last and cells[index].label == anything and not cells[index - step].loops:
                yield sketch._spliced(index, 1, [Cell(passed, -1), cells[index]][::step]), name
                return
            yield sketch, name
            sketch, index = sketch.narrowed(name, passed), index + step
            if sketch is None:
                return
            if is_last:
                added = [Cell(passed, -1), Cell(anything, new)]
                yield sketch._spliced(max(index, 0), 0, added[::step]), new
                return
            name = cells[index].name
            if cells[index].loops:
                before = Cell(cells[index].label & passed, -1)
                within = [before, Cell(cells[index].label, new), cells[index]]
                yield sketch._spliced(index, 1, within[::step]), new
                sketch, name = sketch._spliced(index, 1, [before]), cells[index + step].name

    def _index(self, name: int) -> int:
        return [cell.name for cell in self.cells].index(name)

    def _new_name(self) -> int:
        return max(cell.name for cell in self.cells) + 1

    def _spliced(self, index: int, count: int, new: list[Cell]) -> "Sketch":
        cells = (*self.cells[:index], *[c for c in new if c.label], *self.cells[index + count :])
        return Sketch(cells, self.bindings, self.gates)
