"""A parsed Constraint Grammar: symbols, sets that are built from them, and rules."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum, IntFlag
from pathlib import Path

from ...errors import FormatError
from ...formats.cg.problems import Remark, summarize
from .sets import SetTable
from .symbols import SymbolTable

BEFORE_SECTIONS = 0
AFTER_SECTIONS = -1
NULL_SECTION = -2
NO_SET = -1
ALL_SUBREADINGS = 32767  # /* and SUB:*, which CG-3 also writes as this number


class Scan(IntEnum):
    NONE = 0
    FIRST = 1  # *
    ALL = 2  # **


class Modifier(IntFlag):
    """The rarer letters of a position, and what groups and templates leave on a test."""

    NONE = 0
    SPANS_LEFT = 1  # <
    SPANS_RIGHT = 2  # >
    ABSOLUTE = 4  # @
    SELF = 8  # S
    SETS_ORIGIN = 16  # O
    PASSES_ORIGIN = 32  # o
    SETS_MARK = 64  # X
    FROM_MARK = 128  # x
    SEES_REMOVED = 256  # D
    ENDS_GROUP = 512  # nothing is linked to it but what is linked to a group around it
    EDGE = 1024  # a template whose nearer edge is held to its position


@dataclass(frozen=True, eq=False)
class Context:
    """One test and what is linked to it, or a choice between `alternatives`."""

    offset: int = 0
    scan: Scan = Scan.NONE
    careful: bool = False
    inverted: bool = False  # NOT: about this position alone
    negated: bool = False  # NEGATE: about the rest of the chain too
    wanted: int = NO_SET
    barrier: int = NO_SET
    careful_barrier: int = NO_SET
    link: "Context | None" = None
    alternatives: tuple["Context", ...] = ()
    subreading: int = 0
    modifiers: Modifier = Modifier.NONE

    @property
    def sets(self) -> list[int]:
        return [each for each in (self.wanted, self.barrier, self.careful_barrier) if each >= 0]

    @property
    def followers(self) -> tuple["Context", ...]:
        return (self.link,) if self.link else self.alternatives

    def walk(self) -> Iterator["Context"]:
        """This test and each one that it leads to, once."""
        seen, waiting = {self}, [self]
        while waiting:
            context = waiting.pop()
            yield context
            waiting += [follower for follower in context.followers if follower not in seen]
            seen.update(context.followers)


@dataclass(frozen=True, eq=False)
class Rule:
    """A SELECT, REMOVE or IFF rule. A soft one has a `cost` in nats, or one to learn."""

    path: str
    line: int
    name: str
    text: str
    keyword: str
    target: int
    contexts: tuple[Context, ...]
    section: int
    cost: float | None = None
    learns: bool = False
    subreading: int = 0
    flags: frozenset[str] = frozenset()
    is_included: bool = False

    @property
    def selects(self) -> bool:
        return self.keyword != "REMOVE"

    @property
    def is_soft(self) -> bool:
        return self.learns or self.cost is not None

    @property
    def title(self) -> str:
        return f"{self.keyword}:{self.name}" if self.name else self.keyword

    @property
    def cited(self) -> str:
        """The title for a report, which gives lines but no files."""
        return f"{self.title} in {Path(self.path).name}" if self.is_included else self.title

    @property
    def tests(self) -> list[Context]:
        return [test for context in self.contexts for test in context.walk()]

    @property
    def sets(self) -> list[int]:
        return [self.target, *(each for test in self.tests for each in test.sets)]

    def error(self, cause: str) -> FormatError:
        return FormatError(self.path, self.line, f"{self.title}: {cause}")

    def remark(self, cause: str) -> Remark:
        return Remark(self.path, self.line, f"{self.title}: {cause}", cause)


@dataclass
class Grammar:
    """`skipped` has what was left out on request, and `doubts` what may be a slip.

    `included` has the text of each INCLUDE, in order.
    """

    path: str
    source: str
    included: list[str] = field(default_factory=list)
    symbols: SymbolTable = field(default_factory=SymbolTable)
    sets: SetTable = field(default_factory=SetTable)
    rules: list[Rule] = field(default_factory=list)
    delimiters: int = NO_SET
    soft_delimiters: int = NO_SET
    first_subreading_leads: bool = False
    mapping_prefix: str = "@"
    parentheses: list[tuple[int, int]] = field(default_factory=list)  # sets: left, right
    skipped: list[Remark] = field(default_factory=list)
    doubts: list[Remark] = field(default_factory=list)
    empty_in_cg3: dict[int, Remark] = field(default_factory=dict)  # && sets that it loses

    @property
    def warnings(self) -> list[str]:
        return summarize(self.skipped) + summarize(self.doubts)

    def reject(self, rule: Rule, cause: str, advice: str, skip_unsupported: bool) -> None:
        """Refuse a rule that cannot run where it is wanted, or note that it is skipped."""
        if not skip_unsupported:
            raise rule.error(f"{cause}; {advice}")
        self.skipped.append(rule.remark(cause))

    def unifies(self, context: Context) -> bool:
        """Whether a test, or one that it leads to, has a variable."""
        return any(self.sets.variables[each] for test in context.walk() for each in test.sets)
