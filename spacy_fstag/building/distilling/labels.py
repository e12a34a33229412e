"""What a teacher has said of one passage: taken from its Doc, and packed into bytes."""

import json
import re
import sys
import zlib
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

from spacy.tokens import Doc

from ...errors import FstagError
from ...pipeline.corpus import doc_to_sentences
from ...pipeline.doc.annotations import read_spans
from ...text.sentence import Multiword, Sentence
from ...text.spans import ENTITIES, NOUN_CHUNKS, LabelledSpan

LAYERS = NOUN_CHUNKS, ENTITIES

_PIECE = re.compile(r"\w+|\S")


class Labelled(NamedTuple):
    sentences: list[Sentence]
    # Those that are not the vocabulary's, by where their tokens start. Spaces do not count.
    norms: dict[int, str]

    @classmethod
    def of(cls, doc: Doc, text: str) -> "Labelled":
        """`text` is what the Doc was made from. The Doc's span groups change."""
        # Not every language has chunks, and they need a parse and UPOS.
        with suppress(NotImplementedError, ValueError):
            doc.spans[NOUN_CHUNKS] = list(doc.noun_chunks)
        layers = {name: x for name, x in read_spans(doc, Counter()).items() if name in LAYERS}
        sentences = doc_to_sentences(doc, layers)
        for each in sentences:
            each.words = [" ".join(word.split()) for word in each.words]
        if doc.text.split() != text.split():
            _restore_text(sentences, text)
            return cls(sentences, {})
        starts = accumulate((unspaced_length(token.text) for token in doc), initial=0)
        words = (pair for pair in zip(starts, doc, strict=False) if not pair[1].is_space)
        return cls(sentences, {start: x.norm_ for start, x in words if x.norm != x.lex.norm})

    def to_bytes(self) -> bytes:
        rows = [
            [x.words, x.tags, x.pos, x.morphs, x.lemmas, x.spaces, x.multiwords, x.spans]
            for x in self.sentences
        ]
        return zlib.compress(json.dumps([rows, list(self.norms.items())]).encode())

    @classmethod
    def from_bytes(cls, data: bytes) -> "Labelled":
        rows, norms = json.loads(zlib.decompress(data))
        sentences = []
        for *columns, spaces, multiwords, spans in rows:
            # Equal strings are shared, or they would take most of the memory.
            shared: list[Any] = [list(map(sys.intern, column)) for column in columns]
            sentence = Sentence(*shared, spaces)  # type: ignore[call-arg]
            sentence.multiwords = [Multiword(*each) for each in multiwords]
            sentence.spans = {
                sys.intern(name): [LabelledSpan(a, b, sys.intern(label)) for a, b, label in own]
                for name, own in spans.items()
            }
            sentences.append(sentence)
        if sentences:
            sentences[0].starts_paragraph = sentences[-1].spaces[-1] = True
        return cls(sentences, dict(norms))


def word_offsets(sentences: Iterable[Sentence]) -> list[int]:
    """Where the token of each word starts, as the keys of `Labelled.norms` count."""
    offsets, start = [], 0
    for sentence in sentences:
        if sentence.multiwords:
            sentence = replace(sentence, multiwords=sentence.unspelt())
        for first, end, text in sentence.tokens():
            offsets += [start] * (end - first)
            start += unspaced_length(text)
    return offsets


def unspaced_length(text: str) -> int:
    return len("".join(text.split()))


def _restore_text(sentences: list[Sentence], text: str) -> None:
    """spacy-stanza replaces a text that has *au* by its words, with a space after each."""
    extents = iter(_extents(list(chain.from_iterable(each.words for each in sentences)), text))
    for sentence in sentences:
        own = [next(extents) for _ in sentence.words]
        firsts = [x for x in range(len(own)) if not x or own[x][0] >= own[x - 1][1]]
        for first, end in pairwise([*firsts, len(own)]):
            stop = own[end - 1][1]
            token = " ".join(text[own[first][0] : stop].split())
            if end - first == 1:
                sentence.words[first] = token
            else:
                sentence.multiwords.append(Multiword(first, end, token))
            sentence.spaces[first:end] = [*[True] * (end - first - 1), text[stop:][:1].isspace()]


def _extents(words: list[str], text: str) -> list[tuple[int, int]]:
    """Where each word lies in the text. The words of *au* all have that of the token."""
    written, given = list(_PIECE.finditer(text)), _PIECE.findall(" ".join(words))
    matcher = SequenceMatcher(None, [piece[0] for piece in written], given, autojunk=False)
    of_characters: list[tuple[int, int]] = []
    for _, a, b, first, end in matcher.get_opcodes():
        pieces, spelling = written[a:b], "".join(given[first:end])
        if "".join(piece[0] for piece in pieces) == spelling:
            of_characters += [(x, x + 1) for piece in pieces for x in range(*piece.span())]
        elif spelling and pieces and len(text[pieces[0].start() : pieces[-1].end()].split()) == 1:
            of_characters += [(pieces[0].start(), pieces[-1].end())] * len(spelling)
        else:
            raise FstagError("its words do not spell the text")
    starts = accumulate(map(unspaced_length, words), initial=0)
    return [(of_characters[a][0], of_characters[b - 1][1]) for a, b in pairwise(starts)]
