"""The norms that spaCy gives to contractions and abbreviations, such as *not* for *n't*."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from ...core.validation import Bundle, get_strings, pack_strings, require
from ...text.normalize import normalize

# The words of one of spaCy's exceptions, each with its norm or "".
NormedWords = Sequence[tuple[str, str]]


class Norms:
    """`table` has a norm by a word's place: it and the words that touch it, with tabs between."""

    def __init__(self, table: Mapping[str, str]) -> None:
        self.table = table

    @classmethod
    def of(cls, exceptions: Iterable[NormedWords]) -> "Norms":
        table: dict[str, str] = {}
        of_clitics: dict[str, set[str]] = defaultdict(set)
        for exception in exceptions:
            words = ["", *(normalize(word) for word, _ in exception), ""]
            for place, (_, norm) in enumerate(exception):
                before, word, after = words[place : place + 3]
                if before and not word.isalnum():
                    of_clitics[word].add(norm or word.lower())
                if norm and norm != word.lower() and not any(map(str.isspace, word)):
                    table.setdefault(f"{before}\t{word}\t{after}", norm)
        # A clitic that has one norm after every word has it after a new word too.
        for word, (norm, *others) in of_clitics.items():
            if not others and norm != word:
                table |= dict.fromkeys([f"\t{word}\t", f"\t{word.upper()}\t"], norm)
        return cls(table)

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(place.split("\t")[1] for place in self.table)

    def find(self, before: str, word: str, after: str) -> str:
        """Or "". `before` and `after` are the words that touch it, or ""."""
        before, word, after = map(normalize, (before, word, after))
        return self.table.get(f"{before}\t{word}\t{after}") or self.table.get(f"\t{word}\t", "")

    def to_bundle(self) -> Bundle:
        places, norms = list(self.table), list(self.table.values())
        return {"places": pack_strings(places), "norms": pack_strings(norms)}

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "Norms":
        places = get_strings(bundle, "places")
        require(all(place.count("\t") == 2 for place in places), "a norm has no word")
        return cls(dict(zip(places, get_strings(bundle, "norms", len(places)), strict=True)))
