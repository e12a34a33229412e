"""Multiword tokens in training and scoring, where spaCy's tokenizer leaves them whole."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from spacy.tokens import Doc

from ...text.sentence import Sentence
from ..corpus import doc_to_sentences
from ..doc.conversion import refusing_glued_words

_SHOWN_BOTH_WAYS = 2
_SENTENCES_CHECKED = 1000


def check_references(docs: Iterable[Doc]) -> None:
    sentences = chain.from_iterable(map(doc_to_sentences, docs))
    deque(refusing_glued_words(islice(sentences, _SENTENCES_CHECKED), "the corpus to score"), 0)


class WrittenForms:
    """Shows a model *au* as well as *à le*, in turns, and both while a form is new.

    Showing each sentence both ways would make its other words seem twice as common. A sentence
    is always shown as it was the first time, so that `update` finds the lattices that were counted.
    """

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._ways: dict[int, tuple[bool, bool]] = {}

    def __call__(self, sentences: Iterable[Sentence]) -> Iterator[Sentence]:
        for sentence in sentences:
            as_words, as_written = self._ways_of(sentence) if sentence.multiwords else (True, False)
            if as_words:
                yield sentence
            if as_written:
                yield sentence.as_written()

    def _ways_of(self, sentence: Sentence) -> tuple[bool, bool]:
        if not (forms := [multiword.text for multiword in sentence.unspelt()]):
            return True, False
        key = hash(tuple(sentence.words))
        if key not in self._ways:
            is_new = min(map(self._counts.__getitem__, forms)) < _SHOWN_BOTH_WAYS
            in_turn = len(self._ways) % 2 == 0
            self._ways[key] = is_new or not in_turn, is_new or in_turn
            self._counts.update(forms)
        return self._ways[key]
