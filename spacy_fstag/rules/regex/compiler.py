"""From the text of a pattern to the instructions that the kernel runs."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..syntax.problems import Unsupported, Unusable
from . import kernel
from .characters import LINE_ENDS, CharacterTest, is_end, is_word_boundary, none_of
from .classes import ClassReader, remembered
from .plain import plain_automaton
from .positions import PositionAutomaton

MAX_INSTRUCTIONS = 100_000

_QUANTIFIER = r"([*+?]|\{(\d{1,9})(,?)(\d{0,9})\})([?+]?)"
_COUNTS = {"*": (0, math.inf), "+": (1, math.inf), "?": (0, 1)}


class Fragment(NamedTuple):
    code: list[tuple[int, int, int]]
    longest: float  # in characters


def compile_regex(source: str, caseless: bool) -> kernel.Program | PositionAutomaton:
    compiler = _Compiler(source, "i" * caseless)
    whole = compiler.alternatives()
    if compiler.take(r"\)"):
        raise Unusable("a ) has no (")
    if compiler.highest_reference > compiler.groups:
        raise Unusable(f"it has no group {compiler.highest_reference}")
    program = kernel.Program(whole.code, compiler.operands)
    return plain_automaton(whole.code, compiler.operands, program) or program


class _Compiler(ClassReader):
    def __init__(self, source: str, flags: str) -> None:
        super().__init__(source, flags)
        self.operands: list[object] = []
        self.groups = self.highest_reference = 0
        self._names: dict[str, int] = {}

    def alternatives(self) -> Fragment:
        branches = [self._sequence()]
        while self.take(r"\|"):
            branches.append(self._sequence())
        code: list[tuple[int, int, int]] = []
        size = _checked(sum(len(branch.code) + 2 for branch in branches) - 2)
        for branch, _ in branches[:-1]:
            code += [(kernel.SPLIT, 1, len(branch) + 2), *branch]
            code.append((kernel.JUMP, size - len(code), 0))
        return Fragment(code + branches[-1].code, max(branch.longest for branch in branches))

    def _sequence(self) -> Fragment:
        code: list[tuple[int, int, int]] = []
        longest = 0.0
        while not self.take(r"(?=[|)]|\Z)"):
            piece = self._quantified(self._atom())
            code += piece.code
            longest += piece.longest
            _checked(len(code))
        return Fragment(code, longest)

    def _atom(self) -> Fragment:
        if self.take(r"\("):
            return self._group()
        if test := self.character_class():
            return self._member(test)
        if self.take(r"\."):
            return self._member(none_of() if "s" in self.flags else none_of(LINE_ENDS.__contains__))
        if found := self.take(r"[$^]|\\[AGZzbB]"):
            name = found[0] + "m" * ("m" in self.flags and found[0] in "^$")
            if name in ("^", r"\A", r"\G"):
                return Fragment([(kernel.START, 0, 0)], 0)
            return self._with_operand(kernel.CONDITION, _CONDITIONS[name], 0)
        if found := self.take(r"\\([1-9])|\\k<(\w+)>"):
            if found[2] and found[2] not in self._names:
                raise Unusable(f"it has no group {found[2]}")
            return self._reference(self._names[found[2]] if found[2] else int(found[1]))
        if found := self.take(r"\\[RX]"):
            raise Unsupported(f"{found[0]} in a regular expression")
        if found := self.take("[*+?{}]"):
            raise Unusable(f"{found[0]} repeats nothing; write the character as \\\\{found[0]}")
        return self._literal()

    def _literal(self) -> Fragment:
        text = self.character()
        if "i" not in self.flags:
            return Fragment([(kernel.CHARACTER, ord(text), 0)], 1)
        # Letters fold together, so that ss matches ß; a quantifier takes the last alone.
        while not self.take(r"(?=[*+?{])") and (more := self.take(r"[^\\\[.$^|(){}](?![*+?{\s])")):
            text += more[0]
        return self._with_operand(kernel.FOLDED, text.casefold(), len(text.casefold()))

    def _reference(self, group: int) -> Fragment:
        self.highest_reference = max(self.highest_reference, group)
        return Fragment([(kernel.REFERENCE, group, "i" in self.flags)], math.inf)

    def _group(self) -> Fragment:
        outer = self.flags
        if self.take(r"\?#[^)]*\)"):
            return Fragment([], 0)
        if found := self.take(r"\?([idmsuwx]*)-?([idmsuwx]*)([:)])"):
            if other := {"d", "w"} & set(found[1]):
                raise Unsupported(f"the flag (?{min(other)}) of a regular expression")
            self.flags = self.flags.union(found[1]).difference(found[2])
            return Fragment([], 0) if found[3] == ")" else self._body(outer)
        if self.take(r"\?>"):
            return _enclosed(kernel.ATOMIC, self._body(outer))
        if found := self.take(r"\?(<?)([=!])"):
            code, longest = self._body(outer)
            if found[1] and longest > MAX_INSTRUCTIONS:
                raise Unusable("a look-behind must have a bounded length")
            operation = kernel.BEHIND if found[1] else kernel.AHEAD
            code = [(kernel.LENGTH, int(longest), 0), *code] if found[1] else code
            return _enclosed(operation, Fragment(code, 0), found[2] == "!")
        self.groups = group = self.groups + 1
        if found := self.take(r"\?<(\w+)>"):
            self._names[found[1]] = group
        code, longest = self._body(outer)
        return Fragment(
            [(kernel.SAVE, 2 * group, 0), *code, (kernel.SAVE, 2 * group + 1, 0)], longest
        )

    def _body(self, outer_flags: frozenset[str]) -> Fragment:
        self.nest(1)
        body = self.alternatives()
        if not self.take(r"\)"):
            raise Unusable("a ( is not closed")
        self.nest(-1)
        self.flags = outer_flags
        return body

    def _quantified(self, piece: Fragment) -> Fragment:
        found = self.take(_QUANTIFIER)
        if found is None:
            return piece
        written, lower, comma, upper, mode = found.groups()
        least, most = _COUNTS.get(written) or (
            int(lower),
            float(upper or "inf" if comma else lower),
        )
        if most < least:
            raise Unusable(f"{written} has its numbers the wrong way round")
        size = len(piece.code)
        _checked((least + 1 if most == math.inf else int(most)) * (size + 1))

        def split(past: int) -> tuple[int, int, int]:
            return (kernel.SPLIT, past, 1) if mode == "?" else (kernel.SPLIT, 1, past)

        code = piece.code * least
        if most == math.inf:
            code += [split(size + 2), *piece.code, (kernel.JUMP, -size - 1, 0)]
        else:
            for left in range(int(most) - least, 0, -1):
                code += [split(left * (size + 1)), *piece.code]
        repeated = Fragment(code, piece.longest and most and piece.longest * most)
        return _enclosed(kernel.ATOMIC, repeated) if mode == "+" else repeated

    def _member(self, test: CharacterTest) -> Fragment:
        return self._with_operand(kernel.MEMBER, remembered(test), 1)

    def _with_operand(self, operation: int, operand: object, longest: int) -> Fragment:
        self.operands.append(operand)
        return Fragment([(operation, len(self.operands) - 1, 0)], longest)


def _enclosed(operation: int, body: Fragment, negated: bool = False) -> Fragment:
    code = [(operation, len(body.code) + 2, negated), *body.code, (kernel.MATCH, 0, 0)]
    return Fragment(code, body.longest)


def _checked(size: int) -> int:
    if size > MAX_INSTRUCTIONS:
        raise Unusable(f"it has more than {MAX_INSTRUCTIONS:,} parts, with its repetitions")
    return size


_CONDITIONS: dict[str, Callable[[str, int], bool]] = {
    "$": is_end,
    r"\Z": is_end,
    r"\z": lambda text, position: position == len(text),
    "$m": lambda text, position: text[position : position + 1] in LINE_ENDS,
    "^m": lambda text, at: not at or (at < len(text) and text[at - 1] in LINE_ENDS),
    r"\b": is_word_boundary,
    r"\B": lambda text, position: not is_word_boundary(text, position),
}
