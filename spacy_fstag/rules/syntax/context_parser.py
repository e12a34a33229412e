"""Parses contexts and templates, and joins them into chains of tests."""

import re
from dataclasses import dataclass, replace

from ...core.maps import Memo
from ...formats.cg.problems import Malformed, Unsupported, Unusable
from ...formats.cg.scanner import Scanner
from .grammar import ALL_SUBREADINGS, NO_SET, Context, Grammar, Modifier, Scan
from .set_parser import SetParser

MAX_TESTS = 2000
MAX_CHAIN = 100
MAX_OFFSET = 500

_MODIFIERS = {
    "<": Modifier.SPANS_LEFT,
    ">": Modifier.SPANS_RIGHT,
    "W": Modifier.SPANS_LEFT | Modifier.SPANS_RIGHT,
    "@": Modifier.ABSOLUTE,
    "S": Modifier.SELF,
    "O": Modifier.SETS_ORIGIN,
    "o": Modifier.PASSES_ORIGIN,
    "X": Modifier.SETS_MARK,
    "x": Modifier.FROM_MARK,
    "D": Modifier.SEES_REMOVED,
}
_POSITION = re.compile(r"([-*\dC?<>W@SOoXxD]+)(?:/([-*\d]*))?", re.ASCII)
_RELATION = re.compile(r"[-*\dC<>W@SOoXxDNLRAlr]*([cps]|r:).*")
_OTHER_POSITION = re.compile(r"[-*\dC<>W@SOoXxDNLRdIAwfTtBrljM/]+")


@dataclass(frozen=True, eq=False)
class TemplateUse(Context):
    """Stands for a template until all are known. With `overrides`, its position is the test's."""

    name: str = ""
    overrides: bool = False


class ContextParser:
    """A group keeps what is linked to it in `link`, until `expanded` moves that inside."""

    def __init__(self, scanner: Scanner, grammar: Grammar, sets: SetParser) -> None:
        self._scanner, self._grammar, self._sets = scanner, grammar, sets
        self.templates: dict[str, Context | None] = {}  # None if it was skipped
        self._positions = Memo(self._position)
        self._tests = 0
        self._chains: dict[Context, int] = {}  # how deep each leads
        self._extra = Modifier.NONE

    def bracketed(self, depth: int = 0) -> Context:
        self._scanner.expect("(")
        context = self.context(depth)
        self._scanner.expect(")")
        return context

    def context(self, depth: int = 0) -> Context:
        scanner, grammar = self._scanner, self._grammar
        _check_chain(depth)
        negated = scanner.accept_start("NEGATE")
        if scanner.accept("ALL") or scanner.accept("NONE"):
            raise Unsupported("ALL or NONE")
        inverted = scanner.accept_start("NOT")
        if scanner.char == "(":
            alternatives = [self.bracketed(depth + 1)]
            while scanner.accept("OR"):
                alternatives.append(self.bracketed(depth + 1))
            context = Context(alternatives=tuple(alternatives))
        elif scanner.accept("["):
            context = Context(alternatives=(self._sequence(depth + 1),))
        else:
            context = self._test()
        if negated or inverted:
            context = replace(context, negated=negated, inverted=inverted)
        if inverted and context.wanted == NO_SET:
            cause = "NOT does not invert a group or a template, as in vislcg3; write NEGATE"
            grammar.doubts.append(scanner.remark(cause))
        # What vislcg3 binds here follows no rule that a writer could rely on.
        both_ways = context.scan and not context.offset
        if both_ways and (context.careful or inverted) and grammar.unifies(context):
            raise Unsupported("unification in a 0* scan with C or NOT")
        if not scanner.accept_start("LINK"):
            return context
        return replace(context, link=self.context(depth + 1))

    def _sequence(self, depth: int) -> Context:
        """[A, B] is 1 A LINK 1 B."""
        _check_chain(depth)
        wanted = self._sets.expression()
        if self._scanner.accept(","):
            return Context(1, wanted=wanted, link=self._sequence(depth + 1))
        self._scanner.expect("]")
        return Context(1, wanted=wanted)

    def _test(self) -> Context:
        scanner = self._scanner
        has_position = not scanner.peek().startswith("T:")
        test = self._positions[scanner.word("a position such as -1")] if has_position else Context()
        if scanner.peek().startswith("T:"):
            name = scanner.word("a template")[2:]
            test = TemplateUse(**vars(test), name=name, overrides=has_position)
        else:
            test = replace(test, wanted=self._sets.expression())
        barriers = {"BARRIER": NO_SET, "CBARRIER": NO_SET}
        while barriers.get(keyword := scanner.peek().upper()) == NO_SET:
            scanner.accept(keyword)
            barriers[keyword] = self._sets.expression()
        # As in CG-3, a barrier means nothing without a scan.
        may_stop = test.scan or test.wanted == NO_SET or Modifier.SELF in test.modifiers
        if max(barriers.values()) == NO_SET or not may_stop:
            return test
        return replace(test, barrier=barriers["BARRIER"], careful_barrier=barriers["CBARRIER"])

    def _position(self, written: str) -> Context:
        position = _POSITION.fullmatch(written)
        if position is None:
            if _RELATION.fullmatch(written) and not re.search("[a-z]{4}", written.split(":")[0]):
                raise Unsupported("a position along dependencies or relations", written)
            if _OTHER_POSITION.fullmatch(written):
                raise Unsupported("a rare kind of position", written)
            raise Malformed(f"expected a position such as -1, but found {written[:40]}")
        letters, subreading = position.groups()
        offset = read_offset(letters)
        if abs(offset) > MAX_OFFSET:
            raise Unusable(f"an offset is at most {MAX_OFFSET}")
        modifiers = Modifier.NONE
        for letter in letters:
            modifiers |= _MODIFIERS.get(letter, Modifier.NONE)
        scan = Scan.ALL if "**" in letters else Scan.FIRST if "*" in letters else Scan.NONE
        if scan and not offset and Modifier.ABSOLUTE in modifiers:
            raise Unsupported("a rare kind of position", written)
        test = Context(offset, scan, "C" in letters, modifiers=modifiers)
        return replace(test, subreading=read_subreading(subreading or ""))

    def expanded(self, contexts: tuple[Context, ...], extra: Modifier) -> tuple[Context, ...]:
        """A rule's contexts without templates, and with links only on tests, which get `extra`."""
        self._tests, self._chains, self._extra = 0, {}, extra
        return tuple(self._expand(context, None, (), 0) for context in contexts)

    def _expand(
        self, context: Context, tail: Context | None, inside: tuple[str, ...], depth: int
    ) -> Context:
        """`tail` is what is linked to the groups around, and `inside` has their templates."""
        self._tests += 1
        if self._tests > MAX_TESTS:
            raise Unusable(f"a rule has at most {MAX_TESTS:,} tests, with those of its templates")
        _check_chain(depth)
        link = self._expand(context.link, tail, inside, depth + 1) if context.link else tail
        ends_group = Modifier.NONE if context.link else Modifier.ENDS_GROUP
        if isinstance(context, TemplateUse):
            inside, context = (*inside, context.name), self._as_group(context, inside)
        modifiers = context.modifiers
        if context.alternatives:
            # CG-3 looks for O only where a context starts or is linked.
            heads = (
                replace(each, modifiers=each.modifiers & ~Modifier.SETS_ORIGIN)
                for each in context.alternatives
            )
            alternatives = tuple(self._expand(each, link, inside, depth + 1) for each in heads)
            modifiers |= ends_group if context.inverted else Modifier.NONE
            context = replace(context, link=None, alternatives=alternatives, modifiers=modifiers)
        elif link is not context.link or self._extra:
            modifiers |= self._extra | (ends_group if link else Modifier.NONE)
            context = replace(context, link=link, modifiers=modifiers)
        self._chains[context] = 1 + max(map(self._chains.__getitem__, context.followers), default=0)
        _check_chain(self._chains[context] - 1)
        return context

    def _as_group(self, use: TemplateUse, inside: tuple[str, ...]) -> Context:
        if use.name not in self.templates:
            raise Malformed(f"the template {use.name} is not defined")
        body = self.templates[use.name]
        if body is None:
            raise Unsupported("a template that was skipped", use.name)
        if use.name in inside:
            raise Unsupported("a template that uses itself", use.name)
        return _group(use, (_overridden(body, use) if use.overrides else body,), None)


def _overridden(body: Context, use: Context) -> Context:
    """A template's first tests take the position; without * they look for it with **."""
    searches = use.offset and Modifier.ABSOLUTE not in use.modifiers
    body = replace(
        body,
        offset=use.offset,
        scan=use.scan or (Scan.ALL if searches else Scan.NONE),
        careful=use.careful,
        negated=False,
        inverted=False,
        modifiers=use.modifiers & ~Modifier.FROM_MARK,
        barrier=body.barrier if use.barrier == NO_SET else use.barrier,
        careful_barrier=body.careful_barrier if use.careful_barrier < 0 else use.careful_barrier,
    )
    if body.alternatives:
        return _group(body, tuple(_overridden(each, body) for each in body.alternatives), body.link)
    return replace(body, overrides=True) if isinstance(body, TemplateUse) else body


def _group(use: Context, alternatives: tuple[Context, ...], link: Context | None) -> Context:
    return Context(
        use.offset,
        use.scan,
        inverted=use.inverted,
        negated=use.negated,
        link=link,
        alternatives=alternatives,
        modifiers=use.modifiers | (Modifier.EDGE if use.offset else Modifier.NONE),
    )


def read_offset(letters: str) -> int:
    """Digits and the sign may stand anywhere. A huge number is cut short, and stays huge."""
    digits = re.sub(r"[^0-9]", "", letters).lstrip("0")[:9]
    return int(digits or 0) * (-1 if "-" in letters else 1)


def read_subreading(written: str) -> int:
    return ALL_SUBREADINGS if "*" in written else read_offset(written)


def _check_chain(depth: int) -> None:
    if depth >= MAX_CHAIN:
        raise Unusable(f"a context has at most {MAX_CHAIN} links and brackets in a row")
