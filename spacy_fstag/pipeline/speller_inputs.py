"""The sentences that a speller is trained on."""

from collections.abc import Callable, Iterable

from spacy.language import Language
from spacy.training import Example

from ..errors import FstagError
from ..formats.sentence import Sentence
from .corpus import doc_to_sentences
from .tagger_inputs import training_setting

# With a streamed corpus, spaCy shows `initialize` this many examples.
_STREAMED_SAMPLE = 100
# What `nlp.initialize()` passes when it is given no examples.
_DUMMY_WORDS = ["x", "y", "z"]


def example_sentences(
    get_examples: Callable[[], Iterable[Example]], nlp: Language | None
) -> list[Sentence]:
    if not callable(get_examples):
        raise FstagError("initialize needs a function that returns examples: lambda: examples")
    sentences, seen = [], 0
    for example in get_examples():
        if not isinstance(example, Example):
            raise FstagError(f"expected an Example, not a {type(example).__name__}")
        sentences += doc_to_sentences(example.reference)
        seen += 1
    if seen == _STREAMED_SAMPLE and training_setting(nlp, "max_epochs") == -1:
        raise FstagError(
            f"with max_epochs = -1, spaCy shows the speller only {_STREAMED_SAMPLE} examples. "
            "Name the whole corpus as `corpus` under [initialize.components.NAME]"
        )
    if not sentences or (seen == 1 and sentences[0].words == _DUMMY_WORDS):
        raise FstagError(
            "the speller needs text to train on: nlp.initialize(lambda: examples), or --paths.train"
        )
    return sentences
