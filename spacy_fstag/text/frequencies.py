"""Frequency lists: how often each word, lemma or span occurs, and in how many documents."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

from .documents import Document
from .sentence import Sentence
from .spans import ENTITIES, NOUN_CHUNKS

# A string, or one with its word class or label.
CountedItem = str | tuple[str, str]


def _lemmas_with_classes(sentence: Sentence) -> Iterable[CountedItem]:
    classes = sentence.pos if any(sentence.pos) else sentence.tags
    return compress(zip(sentence.lemmas, classes, strict=True), sentence.lemmas)


def _spans(layer: str, sentence: Sentence) -> Iterator[tuple[str, str]]:
    """As they were written. A span may have only some words of a token such as *au*."""
    tokens = {each.start: each for each in sentence.unspelt()}
    for start, end, label in sentence.spans.get(layer, ()):
        text = ""
        while start < end:
            token = tokens.get(start)
            is_whole = token is not None and token.end <= end
            word, start = (
                (token.text, token.end)
                if token and is_whole
                else (sentence.words[start], start + 1)
            )
            text += word + " " * (
                sentence.spaces[start - 1] or (token is not None and not is_whole)
            )
        if label:
            yield text.strip(), label


class CountedUnit(NamedTuple):
    headings: tuple[str, ...]
    items_of: Callable[[Sentence], Iterable[CountedItem]]
    layer: str | None = None


UNITS = {
    "words": CountedUnit(("word",), lambda sentence: sentence.words),
    "lemmas": CountedUnit(("lemma",), lambda sentence: filter(None, sentence.lemmas)),
    "lemma-classes": CountedUnit(("lemma", "class"), _lemmas_with_classes),
    "noun-chunks": CountedUnit(
        ("noun_chunk",), lambda x: (text for text, _ in _spans(NOUN_CHUNKS, x)), NOUN_CHUNKS
    ),
    "entities": CountedUnit(("entity", "label"), partial(_spans, ENTITIES), ENTITIES),
}


@dataclass
class GroupCounts:
    """Of the documents that have one value in a field of their metadata, or of all."""

    words: int = 0
    items: Counter[Any] = field(default_factory=Counter)
    documents: Counter[Any] = field(default_factory=Counter)  # that have each item


@dataclass
class FrequencyList:
    unit: str
    field_name: str | None = None
    ignores_case: bool = False
    groups: dict[str, GroupCounts] = field(default_factory=dict)
    fields_seen: set[str] = field(default_factory=set)

    def count(self, parts: Iterable[tuple[Document, Sentence]]) -> None:
        """The parts of one document follow each other."""
        items_of, last, group = UNITS[self.unit].items_of, None, GroupCounts()
        own: Counter[Any] = Counter()
        for document, sentence in parts:
            if document is not last:
                self._add(group, own)
                last, values = document, {"id": document.id, "file": document.file}
                values = {key.lower(): x for key, x in (values | document.metadata).items()}
                self.fields_seen.update(values)
                value = values.get((self.field_name or "").lower(), "")
                group = self.groups.setdefault(value, GroupCounts())
            group.words += len(sentence.words)
            own.update(items_of(sentence))
        self._add(group, own)

    def _add(self, group: GroupCounts, of_document: Counter[Any]) -> None:
        counts = of_document
        if self.ignores_case:
            counts = Counter()
            for item, count in of_document.items():
                counts[item.lower() if isinstance(item, str) else (item[0].lower(), item[1])] += (
                    count
                )
        group.items.update(counts)
        group.documents.update(counts.keys())
        of_document.clear()

    def merge(self, other: "FrequencyList") -> None:
        self.fields_seen |= other.fields_seen
        for value, counts in other.groups.items():
            group = self.groups.setdefault(value, GroupCounts())
            group.words += counts.words
            group.items.update(counts.items)
            group.documents.update(counts.documents)

    @property
    def headings(self) -> list[str]:
        names = [self.field_name] if self.field_name else []
        return [*names, *UNITS[self.unit].headings, "count", "per_million", "documents"]

    def rows(self, min_count: int) -> Iterator[Sequence[str]]:
        """Group by group, the commonest first."""
        for value, group in sorted(self.groups.items()):
            before = (value,) if self.field_name else ()
            for item, count in sorted(group.items.items(), key=lambda pair: (-pair[1], pair[0])):
                if count >= min_count:
                    figures = count, f"{1e6 * count / group.words:.2f}", group.documents[item]
                    yield *before, *((item,) if isinstance(item, str) else item), *map(str, figures)
