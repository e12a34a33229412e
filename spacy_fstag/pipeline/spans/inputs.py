"""What the span labeller learns from: examples, corpora and lists of names."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

from ...errors import FstagError
from ...formats.lists.names import read_names
from ...formats.text import StrPath
from ...spans.model import SpanModel
from ...spans.noun_chunks import has_spans
from ...spans.tables import Name, with_listed
from ...spans.tokens import word_keys
from ...text.batch import RowFlag
from ...text.features import capitals
from ...text.sentence import Sentence
from ...text.spans import NOUN_CHUNKS, describe_layer
from ...text.workspace import Workspace
from ..doc.batches import read_docs

Names = StrPath | Mapping[str, str | None] | Iterable[str]

_MAX_LISTED_WORDS = 100  # of a name


def report_faults(faults: Counter[str], source: object) -> None:
    for cause, count in faults.items():
        warnings.warn(f"{source}: {count:,} {cause}", stacklevel=3)
    faults.clear()


def layers_with_spans(sentences: Sequence[Sentence]) -> list[str]:
    names = dict.fromkeys([NOUN_CHUNKS, *(name for each in sentences for name in each.spans)])
    return [name for name in names if has_spans(sentences, name)]


def require_layers(wanted: Sequence[str] | None, found: Sequence[str], source: object) -> None:
    lacking = [layer for layer in wanted or () if layer not in found]
    if lacking or not found:
        what = describe_layer(lacking[0]) if lacking else "spans"
        advice = f"; it has the layers {list(found)}" if found else ""
        raise FstagError(
            f"{source} has no {what} to learn{advice}. Entities and chunks are read from labels "
            "such as B-PER in a column or in MISC, or from .spacy files, and noun chunks from trees"
        )


def with_names(model: SpanModel, names: Names, tokenizer: Any) -> SpanModel:
    if isinstance(names, str | PathLike):
        names = read_names(names, model.labels)
    labelled = dict(names) if isinstance(names, Mapping) else dict.fromkeys(names)
    if unknown := set(labelled.values()) - {*model.labels, None}:
        cause = f"the model has no label {unknown.pop()!r:.60}"
        raise FstagError(f"{cause}; it has {', '.join(model.labels)}")
    return replace(model, names=with_listed(model.names, _keyed(labelled, model, tokenizer)))


def _keyed(names: Mapping[str, str | None], model: SpanModel, tokenizer: Any) -> Iterator[Name]:
    workspace = Workspace()
    for name, label in names.items():
        if not isinstance(name, str) or not name.strip():
            raise FstagError(f"{name!r:.60} is no name")
        batch = read_docs(workspace, [tokenizer(name)])
        words = batch.forms.strings(batch.rows["word"][~batch.has(RowFlag.IS_WHITESPACE)])
        if len(words) > _MAX_LISTED_WORDS:
            raise FstagError(f"the name {name!r:.80} has over {_MAX_LISTED_WORDS} words")
        number = 0 if label is None else 1 + model.labels.index(label)
        yield tuple(word_keys(words)[:, 0].tolist()), bool(capitals(words).any()), number
