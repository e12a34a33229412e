"""`doc.noun_chunks` without a parser.

The chunks lie in the `attrs` of an empty span group, as offsets of characters. So they survive
`DocBin` and workers, and also retokenizing, after which a group's own spans are out of place.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from spacy import attrs
from spacy.errors import Errors
from spacy.language import Language
from spacy.pipeline import functions
from spacy.tokens import Doc, Span, SpanGroup, Token

from ...errors import FstagError
from ...text.spans import NOUN_PHRASE

KEY = "fstag_noun_chunks"
OFFSET = np.dtype("<i4")

_HEAD_CLASSES = "NOUN", "PROPN", "PRON"
_MERGER = "merge_noun_chunks"

ChunkTriples = Iterable[tuple[int, int, int]]


def stored_form(offsets: bytes, ends_in_head: bool) -> dict[str, Any]:
    """`offsets` has the start and the end of each chunk in turn."""
    return {"offsets": offsets, "ends_in_head": ends_in_head}


def store_chunks(doc: Doc, offsets: bytes, ends_in_head: bool = True) -> None:
    doc.spans.data[KEY] = SpanGroup(doc, name=KEY, attrs=stored_form(offsets, ends_in_head))


def _stored(doc: Doc) -> dict[str, Any]:
    """`Doc.from_docs` keeps the group, but not what it holds."""
    return doc.spans[KEY].attrs if KEY in doc.spans else {}


def stored_chunks(doc: Doc) -> list[tuple[int, int]] | None:
    """As tokens. A chunk takes in a token that was merged across its edge, and so another chunk."""
    if not (stored := _stored(doc)):
        return None
    offsets = np.frombuffer(stored["offsets"], OFFSET).reshape(-1, 2)
    token_starts = doc.to_array(attrs.IDX).astype(np.int64)  # type: ignore[arg-type]
    starts = np.searchsorted(token_starts, offsets[:, 0], "right") - 1
    ends = np.searchsorted(token_starts, offsets[:, 1])
    is_apart = np.ones(len(starts) + 1, bool)
    is_apart[1:-1] = ends[:-1] <= starts[1:]
    return list(zip(starts[is_apart[:-1]].tolist(), ends[is_apart[1:]].tolist(), strict=True))


class ChunkIterator(NamedTuple):
    """What a vocabulary gives its Docs. `of_parse` is the language's own, if it has one."""

    of_parse: Callable[[Doc], ChunkTriples] | None

    def __call__(self, doc: Doc) -> ChunkTriples:
        if self.of_parse is not None and (KEY not in doc.spans or doc.has_annotation("DEP")):
            return self.of_parse(doc)
        if KEY not in doc.spans:
            raise NotImplementedError(Errors.E894.format(lang=doc.vocab.lang))
        if (chunks := stored_chunks(doc)) is None:
            raise FstagError("Doc.from_docs has dropped the noun chunks; call nlp(doc) on the Doc")
        # Only now, since spaCy warns when it saves a Doc that has a hook.
        doc.user_span_hooks.setdefault("root", _root)
        label = doc.vocab.strings.add(NOUN_PHRASE)
        return [(start, end, label) for start, end in chunks]


def install_chunk_iterator(vocab: Any) -> None:
    """For the Docs that are made from now on."""
    if not isinstance(vocab.get_noun_chunks, ChunkIterator):
        vocab.get_noun_chunks = ChunkIterator(vocab.get_noun_chunks)


def _root(span: Span) -> Token:
    """Without a parse, spaCy takes the first token. In a chunk, its head is a noun or a pronoun."""
    doc = span.doc
    if doc[span.start].dep:
        doc.user_span_hooks.pop("root", None)
        return span.root
    stored = _stored(doc)
    offsets = np.frombuffer(stored.get("offsets", b""), OFFSET)
    place = np.searchsorted(offsets, span.start_char, "right")
    if place % 2 and span.end_char <= offsets[place]:
        for pos in _HEAD_CLASSES:
            if found := [token for token in span if token.pos_ == pos]:
                return found[-1 if stored["ends_in_head"] else 0]
    return doc[span.start]


def merge_noun_chunks(doc: Doc) -> Doc:
    """spaCy's component of this name, which also merges the chunks of a Doc without a parse."""
    if KEY not in doc.spans or doc.has_annotation("DEP"):
        return functions.merge_noun_chunks(doc)
    had_hook = "root" in doc.user_span_hooks
    with doc.retokenize() as retokenizer:
        for chunk in doc.noun_chunks:
            if len(chunk) > 1:
                retokenizer.merge(chunk)
    if not had_hook:
        del doc.user_span_hooks["root"]
    return doc


def register_merger(nlp: Language) -> None:
    """spaCy prefers a language's own factory to the one of that name that all languages have."""
    language = type(nlp)
    if language.get_factory_name(_MERGER) not in language._factory_meta:
        language.component(_MERGER, retokenizes=True, func=merge_noun_chunks)
