"""What a saved pipeline keeps beside its models: its strings and its scores."""

import gc
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import srsly
from spacy.language import Language
from spacy.strings import StringStore

from ..formats.text import StrPath

_WORD_ATTRIBUTES = "orth_", "lower_", "norm_", "prefix_", "suffix_", "shape_"


def pipelines_of(part: object) -> list[Language]:
    """The pipelines that have this tokenizer or component.

    They are searched for, since spaCy does not tell a sourced component which pipeline it joins.
    """
    classes = [Language]
    for each in classes:
        classes += each.__subclasses__()
    # An object refers to its class. One that is still being made has no tokenizer yet.
    found = (x for x in gc.get_referrers(*classes) if type(x) in classes and "tokenizer" in vars(x))
    return [x for x in found if x.tokenizer is part or any(y is part for _, y in x.components)]


def drop_scores(nlp: Language) -> None:
    nlp.meta.pop("performance", None)
    for origin in nlp.meta.get("treebank", {}), nlp.meta.get("teacher", {}):
        for key in [key for key in origin if key.startswith("score")]:
            del origin[key]


def save_needed_strings_only(nlp: Any) -> None:
    """spaCy would save every word that the pipeline has read, and has no hook against that."""
    nlp.to_disk, nlp.to_bytes = partial(_to_disk, nlp), partial(_to_bytes, nlp)


def _to_disk(nlp: Language, path: StrPath, *, exclude: Iterable[str] = ()) -> None:
    exclude = list(exclude)
    type(nlp).to_disk(nlp, Path(path), exclude=[*exclude, "strings"])
    if not {"vocab", "strings"} & set(exclude):
        _needed_strings(nlp).to_disk(Path(path, "vocab", "strings.json"))


def _to_bytes(nlp: Language, *, exclude: Iterable[str] = ()) -> bytes:
    exclude = list(exclude)
    parts = srsly.msgpack_loads(type(nlp).to_bytes(nlp, exclude=[*exclude, "strings"]))
    if not {"vocab", "strings"} & set(exclude):
        strings = {"strings": _needed_strings(nlp).to_bytes()}
        parts["vocab"] = srsly.msgpack_dumps(strings | srsly.msgpack_loads(parts["vocab"]))
    return srsly.msgpack_dumps(parts)


def _needed_strings(nlp: Language) -> StringStore:
    """The components' labels, and the words that have vectors."""
    vocab: Any = nlp.vocab
    needed = {vocab.strings[x] for x in getattr(vocab.vectors, "key2row", ()) if x in vocab.strings}
    for _, component in nlp.components:
        # A parser's label may join two, which it takes apart as it runs.
        for label in _strings_in([getattr(component, x, ()) for x in ("labels", "label_data")]):
            needed.update([label], label.split("||"))
    if any(_may_store_ids(component) for _, component in nlp.components):
        words = {getattr(lexeme, name) for lexeme in vocab for name in _WORD_ATTRIBUTES}
        needed |= set(vocab.strings) - words
    return StringStore([string for string in needed if string in vocab.strings])


def _may_store_ids(component: object) -> bool:
    """Of another package's component, we cannot know which strings it will ask for."""
    package = type(component).__module__.partition(".")[0]
    return hasattr(component, "to_disk") and package not in ("spacy", "spacy_fstag")


def _strings_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping):
        yield from _strings_in(list(value.items()))
    elif isinstance(value, list | tuple | set):
        for each in value:
            yield from _strings_in(each)
