"""Listing the words that stems and affixes make."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache

from .stripping import Stripper
from .tables import ONLY_CAPITALS, TRAITS, HunspellTables

# A word so far, and the sets of flags that say what may be added to it.
PartialForm = tuple[str, tuple[int, ...]]


class FormLister:
    """What it lists may still be refused, as a forbidden word or half of a circumfix is."""

    def __init__(self, tables: HunspellTables, stripper: Stripper) -> None:
        self._tables, self._applies = tables, stripper.applies
        self._least_kept = "FULLSTRIP" not in tables.switches
        self._by_flag = defaultdict(list)
        piece = cache(tables.pieces.__getitem__)
        for number, row in enumerate(tables.affixes.tolist()):
            is_suffix, _, flag, added, stripped, _, continuation, _ = row
            rule = number, piece(added), continuation
            self._by_flag[is_suffix, flag].append((piece(stripped), rule))
        self._rules = lru_cache(2048)(self._rules_of)

    def __iter__(self) -> Iterator[str]:
        """Those with the fewest affixes first. S is a suffix and P a prefix, in their order."""
        tables = self._tables
        is_hidden = tables.traits[tables.stem_flags] >> TRAITS.index(ONLY_CAPITALS) & 1
        step = -1 if "COMPLEXPREFIXES" in tables.switches else 1
        for sides in ("", "S", "P", "SP", "PS", "SS", "SSP"):
            for stem, flags in enumerate(tables.stem_flags.tolist()):
                if not is_hidden[stem]:
                    for form in self._add_affixes((tables.stems[stem], (flags,)), sides):
                        yield form[::step]

    def _add_affixes(self, partial: PartialForm, sides: str) -> Iterator[str]:
        word, flag_sets = partial
        if not sides:
            yield word
            return
        is_suffix = sides[0] == "S"
        # A suffix is chosen by the flags next to it, and a prefix by any.
        for flag_set in flag_sets[-1:] if is_suffix else flag_sets:
            rules, sizes = self._rules(is_suffix, flag_set)
            for size in sizes:
                kept = len(word) - size
                if kept < self._least_kept:
                    break
                stripped = word[kept:] if is_suffix else word[:size]
                for number, added, continuation in rules.get(stripped, ()):
                    if self._applies(number, word):
                        form = word[:kept] + added if is_suffix else added + word[size:]
                        yield from self._add_affixes((form, (*flag_sets, continuation)), sides[1:])

    def _rules_of(
        self, is_suffix: bool, flag_set: int
    ) -> tuple[dict[str, list[tuple[int, str, int]]], list[int]]:
        """The affixes that a set of flags names, by what they strip; and the lengths of that."""
        rules = defaultdict(list)
        for flag in self._tables.flags_in(flag_set):
            for stripped, rule in self._by_flag.get((is_suffix, flag), ()):
                rules[stripped].append(rule)
        return rules, sorted(set(map(len, rules)))
