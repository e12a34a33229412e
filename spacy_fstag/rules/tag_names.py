"""The names by which a grammar refers to a model's tags."""

import re

from ..core.maps import Memo
from ..text.tagset import TagSet, closest_name
from .syntax.grammar import Grammar
from .syntax.symbols import WINDOW_END, WINDOW_START

_LETTER_IN_PLACE = re.compile(r".?\d+=.")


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


def unknown_tags(grammar: Grammar, by_tag: list[frozenset[int]]) -> list[int]:
    """The symbols that can only be tags, and that no tag of the model satisfies."""
    known = frozenset().union(*by_tag)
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
