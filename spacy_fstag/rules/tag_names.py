"""The names by which a grammar refers to a model's tags, and to those of its analyser."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from ..analysers.notation import words_of
from ..analysers.reading import Analyser
from ..core.maps import Memo
from ..text.tagset import TagSet, closest_name
from .syntax.grammar import Grammar
from .syntax.symbols import WINDOW_END, WINDOW_START

_LETTER_IN_PLACE = re.compile(r".?\d+=.")
_MAX_WORDS = 50_000


class TagOwners(NamedTuple):
    """Which symbols are about the model's tags and which about the analyser's.

    A name that both have goes to the one that the grammar names more tags of.
    """

    of_model: frozenset[int]
    of_analyser: frozenset[int]
    is_for_analyser: bool

    @classmethod
    def of(
        cls, grammar: Grammar, by_tag: list[frozenset[int]], reading_tags: Iterable[str]
    ) -> "TagOwners":
        model = frozenset().union(*by_tag)
        analyser = frozenset().union(*map(grammar.symbols.matching, reading_tags))
        if len(analyser - model) >= max(len(model - analyser), 1):
            return cls(model - analyser, analyser, True)
        return cls(model, analyser - model, False)

    def runs_on_readings(self, symbols: set[int]) -> bool:
        """For a hard rule with these symbols."""
        return not symbols & self.of_model and (
            self.is_for_analyser or bool(symbols & self.of_analyser)
        )


def find_reading_tags(
    grammar: Grammar, tagset: TagSet, analyser: Analyser, words: Iterable[str]
) -> list[str]:
    """The tags of the words' readings that a grammar names; none if the model's tags will do."""
    known = frozenset().union(*symbols_by_tag(grammar, tagset))
    symbols = grammar.symbols.symbols
    if not unknown_tags(grammar, known) and all(
        number in known or each.pattern is None or each.text.startswith('"')
        for number, each in enumerate(symbols)
    ):
        return []
    readings = (reading for word in islice(words, _MAX_WORDS) for reading in analyser(word))
    tags = {tag for reading in readings for _, each in words_of(reading) for tag in each}
    return sorted(filter(grammar.symbols.matching, tags))


def symbols_by_tag(grammar: Grammar, tagset: TagSet) -> list[frozenset[int]]:
    """The symbols that each tag satisfies through its label, its columns or its parts."""
    table = grammar.symbols
    found = Memo(table.matching)

    def matching(name: str, is_written: bool) -> list[int]:
        if is_written or not _LETTER_IN_PLACE.fullmatch(name):
            return found[name]
        # A pattern such as /^n..o/ is about tags, and must not take "n3=o" for one.
        return [symbol for symbol in found[name] if table.symbols[symbol].pattern is None]

    return [
        frozenset(
            symbol
            for name in _names(tagset, tag)
            for symbol in matching(name, name in tagset.labels[tag])
        )
        for tag in range(len(tagset))
    ]


def unknown_tags(grammar: Grammar, known: frozenset[int]) -> list[int]:
    """The symbols that can only be tags, and that are not `known`."""
    return [
        number
        for number, symbol in enumerate(grammar.symbols.symbols)
        if symbol.is_tag and number not in known and symbol.text not in (WINDOW_START, WINDOW_END)
    ]


def advice_on(text: str, tagset: TagSet) -> str:
    names = {name for tag in range(len(tagset)) for name in _names(tagset, tag)}
    if close := closest_name(text, sorted(names)):
        return f"did you mean {close}?"
    return f'for a word, write "<{text[:40]}>"'


def _names(tagset: TagSet, tag: int) -> list[str]:
    columns = (values[tag] for values in tagset.columns.values())
    return [name for name in (tagset.labels[tag], *columns, *tagset.parts(tag)) if name]
