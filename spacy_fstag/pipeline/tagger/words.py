"""Tagging a multiword token through its words, or learning it whole for spaCy's tokenizer."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np
from spacy import attrs
from spacy.tokens import Doc

from ...core.rows import starts_of
from ...tagging.tagger import Tagger, Tagging
from ...text.sentence import Sentence, SentenceMark
from ..corpus import doc_to_sentences
from ..doc.conversion import refusing_glued_words
from ..doc.multiword import DocMultiword, multiwords_of, new_word, note_words_found, set_multiword
from ..tokenizer.component import FstTokenizer
from ..tokenizer.given_tokens import multiwords_among

_INSIDE = np.int64(SentenceMark.INSIDE).view(np.uint64)
_SHOWN_BOTH_WAYS = 2
_SENTENCES_CHECKED = 1000


def find_words(doc: Doc, tokenizer: FstTokenizer, tagger: Tagger) -> None:
    """Give a Doc of ready tokens the multiword tokens that it would have had from its text."""
    array: Any = doc.to_array([attrs.ORTH, attrs.SPACY])
    orths, spaces = array.reshape(-1, 2).T.tolist()
    tokens: Any = list(map(doc.vocab.strings.__getitem__, orths))
    marked = {each.span.start for each in multiwords_of(doc)}
    for (start, _, text), words in multiwords_among(tokens, spaces, tokenizer, tagger.is_known):
        if start not in marked:
            offset = doc[start].idx
            set_multiword(doc, offset, offset + len(text), text, list(map(new_word, words)))
    note_words_found(doc)


def check_references(docs: Iterable[Doc]) -> None:
    sentences = chain.from_iterable(map(doc_to_sentences, docs))
    deque(refusing_glued_words(islice(sentences, _SENTENCES_CHECKED), "the corpus to score"), 0)


class WordRows:
    """A doc's array of ORTH, SENT_START and annotations, with a row for each word."""

    def __init__(self, doc: Doc, array: np.ndarray, multiwords: list[DocMultiword]) -> None:
        self._doc, self._multiwords = doc, multiwords
        sizes = np.ones(len(doc), np.intp)
        for span, _, words in multiwords:
            sizes[span.start] = len(words)
        self.firsts = starts_of(sizes)[:-1]  # the row of each token
        self.array = np.zeros((sizes.sum(), array.shape[1]), np.uint64)
        self.array[:, 1] = _INSIDE
        self.array[self.firsts] = array
        for span, _, words in multiwords:
            for row, word in enumerate(words, self.firsts[span.start]):
                self.array[row, 0] = doc.vocab.strings.add(word["text"])

    def write(self, columns: Sequence[str], ids: np.ndarray, overwrite: bool) -> None:
        """Annotate the words that are not tokens."""
        strings = self._doc.vocab.strings
        for span, text, words in self._multiwords:
            first, written = self.firsts[span.start], []
            for word, row in zip(words, ids[first : first + len(words)].tolist(), strict=True):
                values = {name: strings[key] for name, key in zip(columns, row, strict=True)}
                kept = {name: value for name, value in word.items() if value and not overwrite}
                written.append({**word, **values, **kept})
            set_multiword(self._doc, span.start_char, span.end_char, text, written)


def of_first_words(tagging: Tagging, firsts: np.ndarray) -> Tagging:
    """A tagging of words as one of tokens; `firsts` has the first word of each."""
    tokens = Tagging(tagging.tags[firsts], np.searchsorted(firsts, tagging.sentence_starts))
    if tagging.alternatives is not None and tagging.confidence is not None:
        rows = tagging.alternatives.take(firsts)
        tokens = replace(tokens, confidence=tagging.confidence[firsts], alternatives=rows)
    if tagging.n_best is not None:
        is_first, ranked = np.isin(np.arange(len(tagging.tags)), firsts), []
        for number, paths in enumerate(tagging.n_best):
            span = slice(*tagging.sentence_starts[number : number + 2])
            kept = is_first[span][tagging.tags[span] >= 0]
            ranked.append([(probability, path[kept]) for probability, path in paths])
        tokens = replace(tokens, n_best=ranked)
    return tokens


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
