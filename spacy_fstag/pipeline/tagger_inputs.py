"""What training reads beside the examples: corpora, counts, vectors and untagged text."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from spacy import attrs
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ..errors import FstagError
from ..formats.corpus import empty_corpus_error, format_suffix, list_files
from ..lexicon.word_classes import WordClasses
from ..search.lattice import MAX_SENTENCE_LENGTH
from ..training.counts import SUFFIX, Counts
from ..training.school import Lesson, School
from .corpus import doc_to_sentences, read_sentences, read_token_lists

# With a streamed corpus, spaCy shows `initialize` this many examples.
_STREAMED_SAMPLE = 100
_IDENTIFYING = [attrs.ORTH, attrs.SENT_START, attrs.TAG, attrs.POS, attrs.MORPH]


def count_examples(get_examples: Callable[[], Iterable[Example]], nlp: Language | None) -> Counts:
    if not callable(get_examples):
        raise FstagError("initialize needs a function that returns examples: lambda: examples")
    seen = 0

    def sentences_of(example: Example) -> Any:
        nonlocal seen
        seen += 1
        return doc_to_sentences(_reference(example))

    counts = Counts.from_sentences(chain.from_iterable(map(sentences_of, get_examples())))
    if seen == _STREAMED_SAMPLE and training_setting(nlp, "max_epochs") == -1:
        raise FstagError(
            f"with max_epochs = -1, spaCy shows the tagger only {_STREAMED_SAMPLE} examples to "
            "count. Name the whole corpus as `corpus` under [initialize.components.NAME] "
            "(--paths.counts in the bundled configs)"
        )
    return counts


def count_corpus(path: Path, vocab: Vocab) -> Counts:
    """A corpus, or counts that `spacy fstag count` wrote; a file or a folder."""
    files = list_files(path, (SUFFIX,))
    saved = [file for file in files if format_suffix(file) == SUFFIX]
    if not saved:
        return Counts.from_sentences(read_sentences(path, vocab))
    if len(saved) < len(files):
        raise FstagError(f"{path} holds both corpora and {SUFFIX} files; keep them apart")
    counts = Counts.merged([Counts.from_disk(file) for file in saved])
    if not len(counts):
        raise empty_corpus_error(path)
    return counts


def training_setting(nlp: Language | None, name: str) -> Any:
    return None if nlp is None else nlp.config.interpolate()["training"].get(name)


def find_word_classes(
    text: Path | None, use_vectors: bool, vocab: Vocab, nlp: Language | None, seed: int
) -> WordClasses | None:
    """From untagged text if some is named, and otherwise from the pipeline's vectors."""
    if text is not None:
        if nlp is None:
            raise FstagError("untagged text needs the pipeline's tokenizer: pass nlp to initialize")
        return WordClasses.from_text(read_token_lists(text, nlp), seed)
    vectors: Any = vocab.vectors
    if not use_vectors or not getattr(vectors, "key2row", None) or not vectors.size:
        return None
    named = [(row, key) for key, row in vectors.key2row.items() if key in vocab.strings]
    if not named:
        return None
    rows, keys = zip(*sorted(named), strict=True)
    table = vectors.data.get() if hasattr(vectors.data, "get") else vectors.data
    return WordClasses.from_vectors([vocab.strings[key] for key in keys], table, seed, rows)


class Timetable:
    """Finds the lessons of examples, and remembers them for the next epoch."""

    def __init__(self, school: School) -> None:
        self.school = school
        self._by_doc: dict[int, list[Lesson | None]] = {}

    def lessons(self, examples: Iterable[Example]) -> list[Lesson | None]:
        docs = list(map(_reference, examples))
        keys = [hash(doc.to_array(_IDENTIFYING).tobytes()) for doc in docs]
        new = {key: doc for key, doc in zip(keys, docs, strict=True) if key not in self._by_doc}
        found = self._look_up(new) if new else {}
        return [lesson for key in keys for lesson in found.get(key, self._by_doc.get(key, ()))]

    def _look_up(self, docs: dict[int, Doc]) -> dict[int, list[Lesson | None]]:
        sentences = {key: doc_to_sentences(doc) for key, doc in docs.items()}
        counts = Counts.from_sentences(chain.from_iterable(sentences.values()))
        lessons, are_counted = self.school.lessons_from(counts)
        found, start = {}, 0
        for key, listed in sentences.items():
            size = sum(math.ceil(len(each.words) / MAX_SENTENCE_LENGTH) for each in listed)
            found[key] = lessons[start : (start := start + size)]
        # An augmenter can make new docs without end.
        if are_counted and len(self._by_doc) < len(self.school.lessons):
            self._by_doc |= found
        return found


def _reference(example: Example | Sequence[Any]) -> Doc:
    if not isinstance(example, Example):
        raise FstagError(f"expected an Example, not a {type(example).__name__}")
    return example.reference
