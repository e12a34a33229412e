"""What can be wrong with a statement, and how the things that were left out are reported."""

from collections.abc import Iterable
from typing import NamedTuple

from ...errors import FormatError

_MAX_KINDS = 6
_MAX_PLACES = 5
_MAX_NAMES = 30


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
    """A warning. Those of one `kind` are reported together, by their lines or their `name`."""

    path: str
    line: int
    cause: str
    kind: str
    name: str = ""


def summarize(remarks: Iterable[Remark]) -> list[str]:
    """A line for each of the commonest kinds, in the grammar's order, and one for the rest."""
    groups: dict[str, list[Remark]] = {}
    for remark in sorted(remarks):
        groups.setdefault(remark.kind, []).append(remark)
    ranked = sorted(groups.values(), key=len, reverse=True)
    lines = []
    for first, *others in sorted(ranked[:_MAX_KINDS]):
        cause = first.cause
        if others:
            cause += f"; {len(others):,} more like it{_listed(others, first.path)}"
        lines.append(str(FormatError(first.path, first.line, cause)))
    if rest := ranked[_MAX_KINDS:]:
        path = ranked[0][0].path
        kinds = (f"{x[0].kind} ({len(x):,}, from line {_place(x[0], path)})" for x in rest)
        lines.append(f"{path}: also {'; '.join(kinds)}")
    return lines


def _listed(remarks: list[Remark], path: str) -> str:
    items = list(dict.fromkeys(each.name or _place(each, path) for each in remarks))
    opening, most = (": ", _MAX_NAMES) if remarks[0].name else (", on line ", _MAX_PLACES)
    return opening + ", ".join(items if len(items) <= most else [*items[:most], "..."])


def _place(remark: Remark, path: str) -> str:
    return str(remark.line) if remark.path == path else f"{remark.line} of {remark.path}"
