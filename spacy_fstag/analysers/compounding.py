"""The compounds that `lt-proc -e` makes of the entries that a dictionary marks for it."""

from collections.abc import Callable
from functools import cache
from itertools import islice, product

from .reading import MAX_READINGS

EARLIER_PART, LAST_PART = "<compound-only-L>", "<compound-R>"
MAX_PARTS = 5
MAX_LENGTH = 60

Outputs = list[tuple[str, float]]


def find_compounds(outputs: Callable[[str], Outputs], word: str) -> Outputs:
    """The analyses with the fewest parts, joined by "+" and without the marks."""
    if len(word) > MAX_LENGTH:
        return []

    @cache
    def marked(start: int, end: int) -> Outputs:
        mark = LAST_PART if end == len(word) else EARLIER_PART
        found = outputs(word[start:end])
        return [(text.replace(mark, ""), weight) for text, weight in found if mark in text]

    @cache
    def splits(start: int, count: int) -> list[tuple[Outputs, ...]]:
        if count == 1:
            return [(last,)] if (last := marked(start, len(word))) else []
        ends = (end for end in range(start + 1, len(word)) if marked(start, end))
        found = ((marked(start, end), *rest) for end in ends for rest in splits(end, count - 1))
        return list(islice(found, MAX_READINGS))

    for count in range(2, MAX_PARTS + 1):
        choices = (parts for split in splits(0, count) for parts in product(*split))
        if found := list(islice(choices, MAX_READINGS)):
            return [("+".join(p[0] for p in parts), sum(p[1] for p in parts)) for parts in found]
    return []
