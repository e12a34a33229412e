"""A parsed Constraint Grammar: symbols, sets that are built from them, and rules."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum

from ...errors import FormatError
from .sets import SetTable
from .symbols import SymbolTable

BEFORE_SECTIONS = 0
AFTER_SECTIONS = -1
NULL_SECTION = -2
NO_SET = -1


class Scan(IntEnum):
    NONE = 0
    FIRST = 1  # *
    ALL = 2  # **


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
    """A SELECT or REMOVE rule. A soft one has a `cost` in nats, or one to learn."""

    line: int
    name: str
    text: str
    selects: bool
    target: int
    contexts: tuple[Context, ...]
    section: int
    cost: float | None = None
    learns: bool = False

    @property
    def is_soft(self) -> bool:
        return self.learns or self.cost is not None

    @property
    def title(self) -> str:
        keyword = "SELECT" if self.selects else "REMOVE"
        return f"{keyword}:{self.name}" if self.name else keyword

    @property
    def sets(self) -> list[int]:
        tests = [test for context in self.contexts for test in context.walk()]
        return [self.target, *(each for test in tests for each in test.sets)]


@dataclass
class Grammar:
    """`skipped` lists the line and the reason of all that was left out on request."""

    path: str
    source: str
    symbols: SymbolTable = field(default_factory=SymbolTable)
    sets: SetTable = field(default_factory=SetTable)
    rules: list[Rule] = field(default_factory=list)
    delimiters: int = NO_SET
    soft_delimiters: int = NO_SET
    first_subreading_leads: bool = False
    mapping_prefix: str = "@"
    skipped: list[tuple[int, str]] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        return [str(FormatError(self.path, *each)) for each in sorted(self.skipped)]

    def unifies(self, context: Context) -> bool:
        """Whether a test, or one that it leads to, has a variable."""
        return any(self.sets.variables[each] for test in context.walk() for each in test.sets)
