"""Reading spans from a tag on each word, in IOB1, IOB2 or BILOU under any of its letters."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache

from ...text.sentence import Sentence
from ...text.spans import CHUNKS, ENTITIES, NOUN_CHUNKS, UNKNOWN, LabelledSpan
from .source import SourceFile

SPAN_TAG = re.compile(r"O|([BIMESLU])-(\S+)", re.IGNORECASE)

# BIOES and BMES are BILOU under other letters.
_PLACES = {"B": "B", "I": "I", "M": "I", "L": "L", "E": "L", "U": "U", "S": "U"}
_MISC_KEYS = {ENTITIES: "NE", NOUN_CHUNKS: "NounChunk", CHUNKS: "Chunk"}
_GROUP_KEY = "Span."
_ENTITY_KEY = re.compile(r"(.*:)?(ner?|name|ent|(named_?)?entity|bio|iob2?)(_?tag)?", re.IGNORECASE)
_FAULTS = {
    "malformed": "not a label such as O, B-PER or I-PER; the word is not learned or scored",
    "unopened": "a label continues a span that has not begun; a span is taken to begin there",
    "unclosed": "a span lacks the label of its last word; it is taken to end there",
}


def misc_key(layer: str) -> str:
    """The name of a layer's tags in the MISC column of CoNLL-U."""
    return _MISC_KEYS.get(layer) or _GROUP_KEY + re.sub(r"[\s|=]", "_", layer)


def layer_of_key(key: str) -> str | None:
    """The reverse, which also knows other people's names."""
    if key.startswith(_GROUP_KEY):
        return key.removeprefix(_GROUP_KEY)
    for layer, name in _MISC_KEYS.items():
        if re.fullmatch(f"(.*:)?{name}(_?tag)?", key, re.IGNORECASE):
            return layer
    # A column of CoNLL-U Plus may have any name, and arrives in capitals.
    return ENTITIES if not key or key.isupper() or _ENTITY_KEY.fullmatch(key) else None


@lru_cache(4096)
def _parse(tag: str) -> tuple[str, str]:
    """A place in the span and its label. The place is "O" outside, and "" for no tag at all."""
    found = SPAN_TAG.fullmatch(tag)
    if found is None or found[1] is None:
        return "O" if found else "", UNKNOWN
    return _PLACES[found[1].upper()], found[2] if found[1].isupper() else found[2].upper()


class SpanTagReader:
    """For one layer of one file. Only the whole file tells its scheme, and so what is a fault."""

    def __init__(self, source: SourceFile) -> None:
        self._source = source
        self._counts: Counter[str] = Counter()
        self._first_lines: dict[str, int] = {}

    def read(self, tags: Sequence[str], line_of: Callable[[int], int]) -> list[LabelledSpan]:
        """One sentence. `line_of` gives the line of a word."""
        spans: list[LabelledSpan] = []
        if tags.count("O") == len(tags):
            return spans

        def count(event: str, word: int) -> None:
            self._counts[event] += 1
            if event not in self._first_lines:
                self._first_lines[event] = line_of(word)

        start, label = -1, UNKNOWN
        for word, (place, own) in enumerate([*map(_parse, tags), ("O", UNKNOWN)]):
            follows_like = start >= 0 and own == label
            if start >= 0 and not (follows_like and place in ("I", "L")):
                spans.append(LabelledSpan(start, word, label))
                count("unclosed", word - 1)
                start = -1
            if place == "O":
                continue
            if not place:
                spans.append(LabelledSpan(word, word + 1, UNKNOWN))
                if tags[word] not in ("", "_", "-"):
                    count("malformed", word)
                continue
            if start < 0:
                start, label = word, own
                if place in ("I", "L"):
                    count("unopened", word)
                elif not follows_like:  # which IOB1 never writes
                    count("opened", word)
            if place in ("L", "U"):
                spans.append(LabelledSpan(start, word + 1, label))
                count("closed", word)
                start = -1
        return spans

    def finish(self) -> None:
        """Name the first line of each kind of fault, with their number."""
        counts = self._counts
        is_fault = {
            "malformed": True,
            "unopened": counts["opened"] >= counts["unopened"],
            "unclosed": counts["closed"] >= counts["unclosed"],
        }
        for fault, cause in _FAULTS.items():
            if counts[fault] and is_fault[fault]:
                more = f" ({counts[fault] - 1:,} more like it)" if counts[fault] > 1 else ""
                self._source.remark(self._first_lines[fault], cause + more)


class MiscSpanReader:
    """For one file of CoNLL-U. Once a layer has appeared, a word without its tag is outside."""

    def __init__(self, source: SourceFile) -> None:
        self._source = source
        self._readers: dict[str, tuple[str, SpanTagReader]] = {}  # by layer, with its key

    def read(self, sentences: list[Sentence], misc: list[str], lines: Iterable[int]) -> None:
        """Give sentences their spans. `misc` and `lines` have an item for each of their words."""
        notes = {cell: _notes(cell) for cell in dict.fromkeys(misc)}
        for key, value in (note for each in notes.values() for note in each.items()):
            if SPAN_TAG.fullmatch(value) and (key or value.isupper()):
                layer = layer_of_key(key)
                if layer is not None and layer not in self._readers:
                    self._readers[layer] = key, SpanTagReader(self._source)
        numbers = cache(lambda: list(lines))
        for layer, (key, reader) in self._readers.items():
            tags, end = [notes[cell].get(key, "O") for cell in misc], 0
            for sentence in sentences:
                first, end = end, end + len(sentence.words)
                sentence.spans[layer] = reader.read(
                    tags[first:end],
                    lambda word: numbers()[first + word],  # noqa: B023
                )

    def finish(self) -> None:
        for _, reader in self._readers.values():
            reader.finish()


def _notes(misc: str) -> dict[str, str]:
    """By name. A note without a name has the empty one."""
    found = (note.rpartition("=") for note in misc.split("|"))
    return {key: value for key, _, value in found if key or SPAN_TAG.fullmatch(value)}
