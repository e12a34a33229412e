"""What a component's `initialize` gets from spaCy: examples, settings and a tokenizer."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from ..errors import FstagError
from ..text.sentence import Sentence
from .corpus import doc_to_sentences

# With a streamed corpus, spaCy shows `initialize` this many examples.
_STREAMED_SAMPLE = 100
_OF_COMPONENT = "[initialize.components.NAME] (--paths.counts in the tagger's configs)"


def example_sentences(
    get_examples: Callable[[], Iterable[Example]],
    nlp: Language | None,
    section: str = _OF_COMPONENT,
    read: Callable[[Doc], list[Sentence]] = doc_to_sentences,
) -> Iterator[Sentence]:
    """`section` is where a config would name the whole corpus instead."""
    if not callable(get_examples):
        raise FstagError("initialize needs a function that returns examples: lambda: examples")
    seen = 0
    for example in get_examples():
        seen += 1
        yield from read(reference_of(example))
    if seen == _STREAMED_SAMPLE and _training_setting(nlp, "max_epochs") == -1:
        raise FstagError(
            f"with max_epochs = -1, spaCy shows a component only {_STREAMED_SAMPLE} examples to "
            f"count. Name the whole corpus as `corpus` under {section}"
        )


def reference_of(example: object) -> Doc:
    if not isinstance(example, Example):
        raise FstagError(f"expected an Example, not a {type(example).__name__}")
    return example.reference


def corpus_name(nlp: Language | None) -> str:
    """For an error about the examples."""
    paths = {} if nlp is None else nlp.config.get("paths", {})
    return str(paths.get("train") or "the training corpus")


def training_seed(nlp: Language | None) -> int:
    return _training_setting(nlp, "seed") or 0


def _training_setting(nlp: Language | None, name: str) -> Any:
    return None if nlp is None else nlp.config.interpolate()["training"].get(name)
