"""What a rule did at a token."""

from typing import NamedTuple


class Note(NamedTuple):
    """`effect` is "removed" (candidates), "avoided" or "broken".

    A rule is avoided where the best path without the search's rules would have broken it, and
    broken where the chosen path does. `cost` is None for a hard rule.
    """

    token: int
    rule: int
    line: int
    title: str
    effect: str
    tags: tuple[int, ...]
    labels: tuple[str, ...]
    cost: float | None

    def __str__(self) -> str:
        rule, labels = f"{self.title} (line {self.line})", ", ".join(self.labels)
        if self.effect == "removed":
            return f"{rule} removed {labels}"
        if self.effect == "avoided":
            return f"{rule} steered the search off a path with {labels} here"
        if self.cost is None:
            return f"{rule} is broken: no path keeps every hard rule"
        return f"{rule} is broken, at a cost of {self.cost:.2f}"
