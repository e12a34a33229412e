"""What a treebank's lemmas do with addresses, numbers, symbols and optional accents."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property

from ..core.maps import Memo
from ..core.validation import Bundle, require
from ..text.normalize import CURLY_QUOTES, normalize
from ..text.symbols import is_emoji, is_symbols

# A URL, a handle, an e-mail address or a path. Even its capitals matter.
_ADDRESS = re.compile(r"://|^mailto:|^www\.|(?:^|\w)@\w|^[~.]{0,2}/\w|\\\w|/[^/]+/|\w\.\w+/", re.I)
# That of a file, a domain or a variable.
_NAME = re.compile(r"\w\w\.[^\W\d_]\w+$|[^\W_]_+[^\W_]")
_HASHTAG = re.compile(r"#\w")
_NUMBER = re.compile(r"\W*\d[\W\d]*")
_GROUPED = re.compile(r"\d{1,3}([^\w:/-])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_QUOTE = re.compile(f"['\"{CURLY_QUOTES}]")
_MIN_QUOTES = 3
# An accent is dropped if so many lemmas lack it for each that has it.
_DROPPED_RATIO = 5
# A treebank inflects a kind of word if it does so with this share of them.
_INFLECTED_SHARE = 0.1


@dataclass(frozen=True)
class Conventions:
    dropped_separators: str  # between thousands
    folds_names: bool  # to small letters
    inflects_names: bool
    inflects_hashtags: bool
    dropped_accents: str  # letters and marks, such as the Russian ё, that lemmas do without
    kept_quotes: str  # the curly ones that lemmas have

    @classmethod
    def of(cls, counts: Mapping[tuple[str, int, str], int]) -> "Conventions":
        """From how often each (word, tag, lemma) was seen."""
        separators: Counter[str] = Counter()
        quotes: Counter[str] = Counter()
        names, hashtags = [], []
        for (form, _, lemma), count in counts.items():
            if form.isalpha() or _ADDRESS.search(form):
                continue
            quotes.update(dict.fromkeys(_QUOTE.findall(lemma), count))
            if found := _GROUPED.fullmatch(form):
                separators[found[1]] += 1 if lemma == form.replace(found[1], "") else -1
            elif _HASHTAG.match(form):
                hashtags.append((form, lemma))
            elif _NAME.search(form):
                names.append((form, lemma))
        folded = [lemma.islower() for form, lemma in names if form != form.lower()]
        return cls(
            "".join(sorted(mark for mark, margin in separators.items() if margin > 0)),
            2 * sum(folded) > len(folded),
            _inflects(names),
            _inflects(hashtags),
            _dropped_accents({(form, lemma) for form, _, lemma in counts if not form.isascii()}),
            "".join(
                x for x in CURLY_QUOTES if quotes[x] >= min(_MIN_QUOTES, quotes[normalize(x)] + 1)
            ),
        )

    def plain(self, word: str) -> str:
        plain = normalize(word)
        return (plain.translate(self._without_accents) or plain) if self.dropped_accents else plain

    @cached_property
    def _without_accents(self) -> dict[int, str]:
        return {ord(char): _base_of(char) for char in self.dropped_accents}

    def fixed_lemma(self, word: str) -> str | None:
        """Of a word in its plain form; None if it may be inflected."""
        if word.isalpha():
            return None
        if _NUMBER.fullmatch(word):
            found = _GROUPED.fullmatch(word)
            is_dropped = found is not None and found[1] in self.dropped_separators
            return word.replace(found[1], "") if found and is_dropped else word
        if is_symbols(word) or _ADDRESS.search(word):
            return word
        if _HASHTAG.match(word):
            return None if self.inflects_hashtags else word
        if _NAME.search(word) and not self.inflects_names:
            return word.lower() if self.folds_names else word
        return None

    def as_written(self, lemma: str, word: str) -> str:
        """The lemma of a word that is not in its plain form."""
        if is_emoji(lemma) and lemma == normalize(word):
            return word
        for mark in self.kept_quotes:
            if mark in word:
                lemma = lemma.replace(normalize(mark), mark)
        return lemma

    def to_bundle(self) -> Bundle:
        return asdict(self)

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "Conventions":
        conventions = cls(**bundle)
        marks = conventions.dropped_separators, conventions.dropped_accents, conventions.kept_quotes
        require(all(isinstance(each, str) for each in marks), "a lemma convention is wrong")
        return conventions


def _base_of(char: str) -> str:
    return "".join(x for x in unicodedata.normalize("NFD", char) if not unicodedata.combining(x))


def _dropped_accents(pairs: set[tuple[str, str]]) -> str:
    """Only those in the stem count: one that marks an ending is the edits' to remove."""
    bases = Memo(_base_of)
    kept = Counter(char for _, lemma in pairs for char in set(lemma.lower()))
    dropped: Counter[str] = Counter()
    used: Counter[str] = Counter()
    for form, lemma in pairs:
        form, lemma = form.lower(), lemma.lower()
        for place, char in enumerate(form):
            if len(bases[char]) <= 1 and bases[char] != char:
                used[char] += 1
                start = "".join(map(bases.__getitem__, form[: place + 2]))
                dropped[char] += place < len(form) - 1 and lemma.startswith(start)
    found = [
        x for x, n in dropped.items() if n >= _DROPPED_RATIO * max(kept[x], 2) and 3 * n > used[x]
    ]
    return "".join(sorted({*found, *(x.upper() for x in found if len(x.upper()) == 1)}))


def _inflects(pairs: list[tuple[str, str]]) -> bool:
    changed = sum(form.lower() != lemma.lower() for form, lemma in pairs)
    return changed > max(_INFLECTED_SHARE * len(pairs), 2)
