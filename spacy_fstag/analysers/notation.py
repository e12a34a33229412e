"""Cutting an analyser's output into lemma, compound parts and tags.

Analysers write tags as `+Tag` (Xerox, foma, Giella), `<tag>` (Apertium, SFST) or `[Tag]`
(Omorfi, Voikko). What is not a tag is the lemma, and a new compound part starts at a "#" or
where the lemma resumes after tags.

Apertium's "+" joins words, as in `dar<v>+me<prn>`. The reading has the first word's lemma and tags,
and then a tag for each other word: `+me<prn>`. Where a tag says that the parts form a compound, the
last one leads, and an earlier one becomes the tag `hus<n><cmp>+`.
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from ..core.maps import Memo
from .reading import BOUNDARY, Reading

_TAG_PATTERNS = {"[": r"\[[^\[\]]+\]", "<": r"<[^<>]+>", "+": r"\+[^+#]+"}
_TAG = {opener: re.compile(f"({pattern})") for opener, pattern in _TAG_PATTERNS.items()}
_LEMMA_FIELD = re.compile(r"\[(?:WORD_ID|LEMMA)=(.+?)(?:_[0-9]+)?\](?=\[|$)", re.DOTALL)
_TAG_SEPARATORS = re.compile(r"[|;+\s]+")
_VOIKKO_FIELD = re.compile(r"\[X([pjrs])\]([^\[]*)\[X\]")
# A "+" after tags, or after the invariable rest of a lemma that follows them.
_JOIN = re.compile(r"(?:(?<=>)|(?<=>)(#[^<>+]*))\+(?=.)", re.DOTALL)
_WORD = re.compile(r"(.*?)((?:<[^<>]+>)*)(#[^<>]*)?", re.DOTALL)
_COMPOUND_TAG = re.compile(r"<(?:cmp|cmp[-_][^<>]*|compound-only-L)>", re.IGNORECASE)
_MAX_JOINED_LENGTH = 2000


class Notation:
    """How one analyser writes its readings, judged by its multi-character output symbols.

    Without `joins_words`, Apertium's "+" is a compound boundary.
    """

    def __init__(self, symbols: Collection[str] = (), joins_words: bool = True) -> None:
        self._joins_words = joins_words
        openers = Counter(symbol[0] for symbol in symbols if symbol[0] in _TAG_PATTERNS)
        self._tag: re.Pattern[str] | None = None
        if symbols:
            opener = max(sorted(openers), key=openers.__getitem__, default="+")
            self._joins_words = joins_words and opener == "<"
            usual = re.compile(rf"(?:{_TAG_PATTERNS[opener]})+|\[[^\[\]]*")
            others = [symbol for symbol in symbols if not usual.fullmatch(symbol)]
            if openers:
                # Beside marked tags, a bare word is a stem that was written as one symbol.
                others = [symbol for symbol in others if not symbol.isalpha()]
            others.sort(key=lambda symbol: (-len(symbol), symbol))
            patterns = [*map(re.escape, others), _TAG_PATTERNS[opener]]
            self._tag = re.compile(f"({'|'.join(patterns)})")
        self._names = Memo(_tag_names, 20_000)

    def read(self, text: str, weight: float = 0.0, is_compound: bool = False) -> Reading:
        if self._joins_words and ("+" in text or "# " in text) and len(text) < _MAX_JOINED_LENGTH:
            words = _split_words(text)
            if len(words) > 1 or words[0][1]:
                return _join_words(words, weight, is_compound)
        pieces = self._cut(text)
        parts: list[str] = []
        first_tag = 1
        for place in range(0, len(pieces), 2):
            piece = pieces[place]
            if not piece or (parts and not piece.strip("#+-")):
                continue
            if parts and place == len(pieces) - 1:
                # As in Apertium's `take<vblex># off`.
                parts[-1] += piece.lstrip(BOUNDARY)
                continue
            if parts:
                piece, first_tag = piece.lstrip("#+"), place + 1
            parts += split_compound(piece)
        tags = self._names[tuple(pieces[first_tag::2])]
        return Reading(BOUNDARY.join(parts), tags, weight, tuple(parts) if len(parts) > 1 else ())

    def _cut(self, text: str) -> list[str]:
        """Lemma text and tags in turn, starting and ending with lemma text."""
        if "[Xp]" in text:
            text = "".join(map(_voikko_part, text.split("[Bc]")))
        tag = self._tag or _TAG[{"]": "[", ">": "<"}.get(text.split("# ")[0][-1:], "+")]
        if not text.startswith(("[WORD_ID=", "[LEMMA=")):
            return tag.split(text)
        # A lemma in a field of its own may hold brackets.
        pieces = [""]
        fields = _LEMMA_FIELD.split(text)
        for lemma, rest in zip(fields[1::2], fields[2::2], strict=True):
            pieces[-1] += lemma
            pieces += tag.split(rest)[1:]
        return pieces


def _split_words(text: str) -> list[tuple[str, str]]:
    """The lemma of each of Apertium's joined words, and its tags as they are written."""
    pieces = _JOIN.split(text)
    words = []
    for word, rest in zip(pieces[::2], [*pieces[1::2], None], strict=True):
        match = _WORD.fullmatch(word + (rest or ""))
        assert match is not None
        words.append([match[1].replace("# ", " "), match[2]])
        # In `darse<v>+se<prn># cuenta`, the invariable rest belongs to the first word.
        words[0][0] += (match[3] or "")[1:]
    return [(lemma, tags) for lemma, tags in words]


def _join_words(words: list[tuple[str, str]], weight: float, is_compound: bool) -> Reading:
    head = len(words) - 1 if is_compound else 0
    while head < len(words) - 1 and _COMPOUND_TAG.search(words[head][1]):
        head += 1
    tags = [*split_tags(words[head][1])]
    tags += [f"{lemma}{own}+" for lemma, own in words[:head]]
    tags += [f"+{lemma}{own}" for lemma, own in words[head + 1 :]]
    parts = [part for lemma, _ in words[: head + 1] for part in split_compound(lemma)]
    return Reading(
        BOUNDARY.join(parts), tuple(tags), weight, tuple(parts) if len(parts) > 1 else ()
    )


def is_earlier_word(tag: str) -> bool:
    return tag.endswith(">+")


def is_later_word(tag: str) -> bool:
    return tag.startswith("+") and bool(tag.strip("+"))


def words_of(reading: Reading) -> list[tuple[str, tuple[str, ...]]]:
    """The lemma and the tags of each word that "+" joins, in the order of writing."""
    earlier = [tag[:-1] for tag in reading.tags if is_earlier_word(tag)]
    later = [tag[1:] for tag in reading.tags if is_later_word(tag)]
    own = reading.tags[: len(reading.tags) - len(earlier) - len(later)]
    others = [(a, split_tags(b)) for text in earlier + later for a, b in _split_words(text)[:1]]
    lemma = reading.segments[-1] if earlier and reading.segments else reading.lemma
    return [*others[: len(earlier)], (lemma, own), *others[len(earlier) :]]


def is_boundary(symbol: str) -> bool:
    """Whether an output symbol ends a part of a compound."""
    return symbol.endswith(BOUNDARY) or symbol in ("[BOUNDARY=COMPOUND]", "[Bc]", "<#>")


def split_compound(lemma: str) -> list[str]:
    """The parts that "#" separates; at either end of a lemma it is a character like any other."""
    parts = lemma.split(BOUNDARY)
    return parts if all(parts) else [lemma]


def split_tags(text: str) -> tuple[str, ...]:
    """The parts of a tag such as `NOUN|Case=Ine`, `V;PST`, `+N+Sg` or `<n><sg>`."""
    if text[:1] in ("[", "<") and not any((pieces := _TAG[text[0]].split(text))[::2]):
        return _tag_names(pieces[1::2])
    return tuple(filter(None, _TAG_SEPARATORS.split(text))) or tuple(text.split())


def _tag_names(tags: Sequence[str]) -> tuple[str, ...]:
    bare = (tag[1:-1] or tag if tag[0] + tag[-1] in ("[]", "<>") else tag for tag in tags)
    return tuple(tag.strip("+") or tag for tag in bare)


def _voikko_part(part: str) -> str:
    """Rewrite `[Lt][Xp]erottaa[X]erot[Ln][Xj]us[X]u[Sn]s` as `erotus[Lt][Ln][Sn]`.

    Voikko's output holds the surface letters as well. A stem's lemma is in an Xp field, and
    an Xj field has the ending that makes a derived lemma of the letters before it.
    """
    surface = lemma = ""
    tags: list[str] = []
    fields = ["", "", *_VOIKKO_FIELD.split(part)]
    for kind, value, rest in zip(fields[::3], fields[1::3], fields[2::3], strict=True):
        if kind in ("p", "j"):
            lemma = surface + value.replace("=", "")
        pieces = _TAG["["].split(rest)
        surface += "".join(pieces[::2])
        tags += pieces[1::2]
    return (lemma or surface.strip("-")) + "".join(tags)
