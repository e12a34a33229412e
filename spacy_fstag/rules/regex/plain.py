"""From the instructions of a plain pattern to an automaton, which is ten times as fast."""

from collections.abc import Sequence
from typing import Any

from . import kernel
from .characters import LINE_ENDS, is_end
from .positions import MATCHED, MATCHED_AT_END, MAX_POSITIONS, PositionAutomaton

Code = Sequence[tuple[int, int, int]]

_MAX_INSTRUCTIONS = 4 * MAX_POSITIONS
_READING = {kernel.CHARACTER, kernel.MEMBER, kernel.FOLDED}
_PLAIN = _READING | {kernel.SPLIT, kernel.JUMP, kernel.SAVE, kernel.START}


def plain_automaton(
    code: Code, operands: Sequence[Any], program: kernel.Program
) -> PositionAutomaton | None:
    """None for a long pattern, or one that looks around or refers back."""
    if len(code) > _MAX_INSTRUCTIONS or not all(
        operation in _PLAIN or (operation == kernel.CONDITION and operands[first] is is_end)
        for operation, first, _ in code
    ):
        return None
    positions = _Positions(code, operands)
    if len(positions.addresses) > MAX_POSITIONS:
        return None
    follows = [
        2 << position if address == later else positions.reached(address + 1)
        for position, (address, later) in enumerate(
            zip(positions.addresses, [*positions.addresses[1:], None], strict=False)
        )
    ]
    first, anywhere = positions.reached(0, at_start=True), positions.reached(0)
    return PositionAutomaton(program, positions.accepting, first, anywhere, follows)


class _Positions:
    """A position reads one character. A text in any letter case has one for each letter."""

    def __init__(self, code: Code, operands: Sequence[Any]) -> None:
        self._code = code
        self.addresses: list[int] = []
        self._exact: dict[str, int] = {}
        self._folded: dict[str, int] = {}
        self._members: list[tuple[Any, int]] = []
        for address, (operation, first, _) in enumerate(code):
            if operation == kernel.MEMBER:
                self._members.append((operands[first], 1 << len(self.addresses)))
                self.addresses.append(address)
            elif operation in _READING:
                is_folded = operation == kernel.FOLDED
                letters = self._folded if is_folded else self._exact
                for letter in operands[first][: MAX_POSITIONS + 1] if is_folded else chr(first):
                    letters[letter] = letters.get(letter, 0) | 1 << len(self.addresses)
                    self.addresses.append(address)

    def accepting(self, character: str) -> int | None:
        """None where a step is not that simple: $ holds before a last line end, and ß is ss."""
        folded = character.casefold()
        if character in LINE_ENDS or (self._folded and len(folded) > 1):
            return None
        found = self._exact.get(character, 0) | self._folded.get(folded, 0)
        for members, bit in self._members:
            if members[character]:
                found |= bit
        return found

    def reached(self, start: int, at_start: bool = False) -> int:
        """The positions that can read next from an instruction on, and whether that is a match."""
        found, seen, waiting = 0, set(), [(start, False)]
        while waiting:
            if (state := waiting.pop()) in seen:
                continue
            seen.add(state)
            address, at_end = state
            if address == len(self._code):
                found |= MATCHED_AT_END if at_end else MATCHED
                continue
            operation, first, second = self._code[address]
            if operation in _READING:
                found |= 0 if at_end else 1 << self.addresses.index(address)
            elif operation == kernel.SPLIT:
                waiting += [(address + first, at_end), (address + second, at_end)]
            elif operation == kernel.JUMP:
                waiting.append((address + first, at_end))
            elif operation != kernel.START or at_start:
                waiting.append((address + 1, at_end or operation == kernel.CONDITION))
        return found
