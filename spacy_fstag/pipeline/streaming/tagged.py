"""Tagged words with their documents, from any tagged file or from a pipeline's output."""

from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np
from spacy.vocab import Vocab

from ...errors import FormatError
from ...formats import parquet
from ...formats.corpus.detection import guess_format
from ...formats.corpus.files import read_source
from ...formats.corpus.inputs import named_format
from ...formats.corpus.source import SourceFile
from ...formats.corpus.span_tags import SpanTagReader
from ...formats.corpus.udpipe_table import sentences_of_rows
from ...formats.documents.placing import placed_records
from ...formats.jsonl import PREFIX, read_jsonl
from ...spans.noun_chunks import spans_of
from ...text.batch import RowFlag
from ...text.columns import COLUMNS
from ...text.documents import DOCUMENT_KEY, Document
from ...text.sentence import Multiword, Sentence
from ...text.spans import ENTITIES, NOUN_CHUNKS
from ..corpus import annotated_sentences, read_docs
from .placed import PlacedBatch
from .records import Annotated

# Some words of a document, which need not be one sentence.
DocumentPart = tuple[Document, Sentence]

_UNTAGGED = "has no tags; to count such text, name a pipeline with --model"


def parts_of_batches(batches: Iterable[Annotated], with_spans: bool) -> Iterator[DocumentPart]:
    for annotated in batches:
        placed = PlacedBatch(annotated, False)
        batch, runs = placed.batch, groupby(placed.paragraphs, attrgetter("document"))
        firsts = [next(run) for _, run in runs]
        whole = Sentence.from_words(batch.words())
        for name in batch.columns.keys() & {"tag", "pos", "lemma"}:
            setattr(whole, COLUMNS[name].field, batch.forms.strings(batch.columns[name]))
        bounds = [*(each.row for each in firsts), len(batch)]
        unspelt = batch.rows["token"] != batch.rows["word"]
        multiwords = [x for x in batch.multiwords() if unspelt[x[0]]] if with_spans else []
        places = np.searchsorted([start for start, _ in multiwords], bounds).tolist()
        for first, (a, b), own in zip(firsts, pairwise(bounds), pairwise(places), strict=False):
            columns: list[Any] = [whole.words, whole.tags, whole.pos, whole.morphs, whole.lemmas]
            part = Sentence(*(each[a:b] for each in columns), [])  # type: ignore[call-arg]
            if with_spans:
                part.spaces = (batch.rows["flags"][a:b] & RowFlag.BEFORE_SPACE > 0).tolist()
                part.spans = {
                    k: x._replace(codes=x.codes[a:b]).spans() for k, x in batch.spans.items()
                }
                part.multiwords = [
                    Multiword(start - a, end - a, batch.spelt(start, end).strip())
                    for start, end in multiwords[slice(*own)]
                ]
            yield first.document, part


def parts_of_file(source: SourceFile, path: Path, layer: str | None) -> Iterator[DocumentPart]:
    """The spans of `layer` may come from the file's trees."""
    for document, sentence in _read_parts(source, path):
        if layer is not None:
            spans_of(sentence, layer)
        yield document, sentence


def _read_parts(source: SourceFile, path: Path) -> Iterator[DocumentPart]:
    if source.suffix == ".spacy":
        return _parts_of_docs(source, path)
    if source.suffix == parquet.SUFFIX:
        return _parts_of_sentences(source, sentences_of_rows(source, parquet.read_rows(path)))
    if (named := named_format(source)) == "jsonl":
        return _parts_of_jsonl(source)
    try:
        return _parts_of_sentences(source, read_source(source))
    except FormatError:
        if guess_format(source, named).name in ("conllu", "tokens", "tagged"):
            raise
        raise source.error(None, _UNTAGGED) from None


def _parts_of_sentences(
    source: SourceFile, sentences: Iterable[Sentence]
) -> Iterator[DocumentPart]:
    document = source.document()
    for sentence in sentences:
        yield (document := sentence.document or document), sentence


def _parts_of_docs(source: SourceFile, path: Path) -> Iterator[DocumentPart]:
    """A Doc that `tag` has not written is a document."""
    document = source.document()
    for doc in read_docs(path, Vocab()):
        own = doc.user_data.get(DOCUMENT_KEY) or {}
        if (own.get("doc_id"), own.get("metadata")) != (document.id, document.metadata):
            document = source.document(own.get("doc_id", ""), own.get("metadata"))
        yield from ((document, each) for each in annotated_sentences(doc))


def _parts_of_jsonl(source: SourceFile) -> Iterator[DocumentPart]:
    for block in placed_records(read_jsonl(source, notes_own_keys=False), source):
        for (_, values), placement in zip(block.objects, block.placements, strict=True):
            latest = values | {
                k.removeprefix(PREFIX): x for k, x in values.items() if k.startswith(PREFIX)
            }
            try:
                yield placement.document, _sentence_of(source, latest)
            except (KeyError, TypeError, ValueError, AttributeError):
                raise source.error(
                    None, f"the record {placement.document.id} {_UNTAGGED}"
                ) from None


def _sentence_of(source: SourceFile, values: dict[str, Any]) -> Sentence:
    """With the words of its multiword tokens."""
    sentence = Sentence.from_words(list(map(str, values["words"])))
    sentence.spaces = list(values.get("spaces") or sentence.spaces)
    fields = [column.field for column in COLUMNS.values() if column.field in values]
    for field in fields:
        setattr(
            sentence, field, [str(x) for x, _ in zip(values[field], sentence.words, strict=True)]
        )
    tags = {layer: list(values[layer]) for layer in (NOUN_CHUNKS, ENTITIES) if layer in values}
    added = 0  # by the tokens so far
    for token in values.get("multiword_tokens", ()):
        start, end, size = token["start"] + added, token["end"] + added, len(token["words"])
        sentence.multiwords.append(
            Multiword(start, start + size, "".join(sentence.words[start:end]))
        )
        added += (extra := size - (end - start))
        sentence.spaces[start:start] = [True] * extra
        for field in "words", *(column.field for column in COLUMNS.values()):
            getattr(sentence, field)[start:end] = token.get(field, [""] * size)
        for own in tags.values():
            own[end:end] = [own[end - 1].replace("B-", "I-", 1)] * extra
    sentence.spans = {k: SpanTagReader(source).read(x, lambda _: 0) for k, x in tags.items()}
    return sentence
