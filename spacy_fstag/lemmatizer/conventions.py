"""What a treebank's lemmas do with addresses, numbers and symbols."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from ..core.validation import Bundle, get_list, get_value
from ..text.normalize import CURLY_QUOTES, normalize
from ..text.symbols import is_emoji, is_symbols

# A URL, a handle, an e-mail address or a path. None is ever inflected.
_ADDRESS = re.compile(r"://|^mailto:|^www\.|(?:^|\w)@\w|^[~.]{0,2}/\w|\\\w|/[^/]+/|\w\.\w+/", re.I)
_EMAIL = re.compile(r"[\w.+'-]+@[\w.-]+")
# That of a file, a domain or a variable.
_NAME = re.compile(r"\w\w\.[^\W\d_]\w+$|[^\W_]_+[^\W_]")
_HASHTAG = re.compile(r"#\w")
_NUMBER = re.compile(r"\W*\d[\W\d]*")
_GROUPED = re.compile(r"\d{1,3}([^\w:/-])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_QUOTE = re.compile(f"['\"{CURLY_QUOTES}]")
# A curly quote is kept if so many lemmas have it, or more than have its straight form.
_MIN_QUOTES = 3
# A treebank inflects a kind of word if it does so with more than this share and this many.
_INFLECTED_SHARE, _INFLECTED_COUNT = 0.1, 2


@dataclass(frozen=True)
class Conventions:
    dropped_separators: str  # between thousands
    folding_tags: list  # under which names and e-mail addresses go into small letters
    inflects_names: bool
    inflects_hashtags: bool
    kept_quotes: str  # the curly ones that lemmas have

    @classmethod
    def of(cls, counts: Mapping[tuple[str, int, str], int]) -> "Conventions":
        """From how often each (word, tag, lemma) was seen."""
        separators: Counter[str] = Counter()
        quotes: Counter[str] = Counter()
        folding: Counter[int] = Counter()
        names, hashtags = [], []
        for (form, tag, lemma), count in counts.items():
            if form.isalpha():
                continue
            if form != form.lower() and (_NAME.search(form) or _EMAIL.fullmatch(form)):
                folding[int(tag)] += 1 if lemma.islower() else -1
            if _ADDRESS.search(form):
                continue
            quotes.update(dict.fromkeys(_QUOTE.findall(lemma), count))
            if found := _GROUPED.fullmatch(form):
                separators[found[1]] += 1 if lemma == form.replace(found[1], "") else -1
            elif _HASHTAG.match(form):
                hashtags.append((form, lemma))
            elif _NAME.search(form):
                names.append((form, lemma))
        return cls(
            "".join(sorted(mark for mark, margin in separators.items() if margin > 0)),
            sorted(tag for tag, margin in folding.items() if margin > 0),
            _inflects(names),
            _inflects(hashtags),
            "".join(
                x for x in CURLY_QUOTES if quotes[x] >= min(_MIN_QUOTES, quotes[normalize(x)] + 1)
            ),
        )

    def fixed_lemma(self, word: str, tag: int) -> str | None:
        """Of a word in its plain form; None if it may be inflected."""
        if word.isalpha():
            return None
        if _NUMBER.fullmatch(word):
            found = _GROUPED.fullmatch(word)
            is_dropped = found is not None and found[1] in self.dropped_separators
            return word.replace(found[1], "") if found and is_dropped else word
        if tag in self.folding_tags and _EMAIL.fullmatch(word):
            return word.lower()
        if is_symbols(word) or _ADDRESS.search(word):
            return word
        if _HASHTAG.match(word):
            return None if self.inflects_hashtags else word
        if _NAME.search(word) and not self.inflects_names:
            return word.lower() if tag in self.folding_tags else word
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
        kinds: dict[str, Any] = {each.name: each.type for each in fields(cls)}
        get_list(bundle, "folding_tags", int)
        return cls(*(get_value(bundle, name, kind) for name, kind in kinds.items()))


def _inflects(pairs: list[tuple[str, str]]) -> bool:
    changed = sum(form.lower() != lemma.lower() for form, lemma in pairs)
    return changed > max(_INFLECTED_SHARE * len(pairs), _INFLECTED_COUNT)
