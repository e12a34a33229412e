"""Cutting an analyser's output into lemma, compound parts and tags.

Analysers write tags as `+Tag` (Xerox, foma, Giella), `<tag>` (Apertium, SFST) or `[Tag]`
(Omorfi, Voikko). What is not a tag is the lemma, and a new compound part starts at a "#" or
where the lemma resumes after tags.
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


class Notation:
    """How one analyser writes its readings, told from its multi-character output symbols."""

    def __init__(self, symbols: Collection[str] = ()) -> None:
        openers = Counter(symbol[0] for symbol in symbols if symbol[0] in _TAG_PATTERNS)
        self._tag: re.Pattern[str] | None = None
        if symbols:
            opener = max(sorted(openers), key=openers.__getitem__, default="+")
            usual = re.compile(rf"(?:{_TAG_PATTERNS[opener]})+|\[[^\[\]]*")
            others = [symbol for symbol in symbols if not usual.fullmatch(symbol)]
            if openers:
                # Beside marked tags, a bare word is a stem that was written as one symbol.
                others = [symbol for symbol in others if not symbol.isalpha()]
            others.sort(key=lambda symbol: (-len(symbol), symbol))
            patterns = [*map(re.escape, others), _TAG_PATTERNS[opener]]
            self._tag = re.compile(f"({'|'.join(patterns)})")
        self._names = Memo(_tag_names, 20_000)

    def read(self, text: str, weight: float = 0.0) -> Reading:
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
