"""What can be wrong with a statement, and how the things that were left out are told."""

from collections.abc import Iterable
from typing import NamedTuple

from ...errors import FormatError

_MAX_KINDS = 6
_MAX_PLACES = 5


class Malformed(Exception):
    """Not valid Constraint Grammar, or past a limit."""


class Unusable(Malformed):
    """A statement that CG-3 may accept, and so one that can be skipped."""


class Unsupported(Exception):
    """Valid in CG-3, but not here. The message names the feature, and then any instance of it."""

    def __init__(self, feature: str, instance: str = "") -> None:
        super().__init__(f"{feature} ({instance[:100]})" if instance else feature)
        self.feature = feature


class Remark(NamedTuple):
    """A warning. Those of one `kind` are told together."""

    path: str
    line: int
    cause: str
    kind: str


def summarize(remarks: Iterable[Remark]) -> list[str]:
    """A line for each of the commonest kinds, in the grammar's order, and one for the rest."""
    groups: dict[str, list[Remark]] = {}
    for remark in sorted(remarks):
        groups.setdefault(remark.kind, []).append(remark)
    ranked = sorted(groups.values(), key=len, reverse=True)
    lines = []
    for first, *others in sorted(ranked[:_MAX_KINDS]):
        if others:
            places = [_place(each, first.path) for each in others[:_MAX_PLACES]]
            places += ["..."] * (len(others) > _MAX_PLACES)
            more = f"; {len(others):,} more like it, on line {', '.join(places)}"
            first = first._replace(cause=first.cause + more)
        lines.append(str(FormatError(*first[:3])))
    if rest := ranked[_MAX_KINDS:]:
        path = ranked[0][0].path
        kinds = (f"{x[0].kind} ({len(x):,}, from line {_place(x[0], path)})" for x in rest)
        lines.append(f"{path}: also {'; '.join(kinds)}")
    return lines


def _place(remark: Remark, path: str) -> str:
    return str(remark.line) if remark.path == path else f"{remark.line} of {remark.path}"
