"""Words that the tokenizer cuts, such as "sha" + "n't" and "would" + "ve", judged whole."""

from collections.abc import Iterator, Sequence

from ...core.maps import Memo
from ..casing import fold
from ..context import REACH
from ..detection import is_word_part
from ..dictionary import Dictionary
from ..findings import CONTRACTION, Finding
from ..passage import Passage
from ..search.ngrams import NgramModel
from ..search.word_tries import MAX_WORD_LENGTH
from ..token_loops import cut_words

MAX_PIECES = 3
# For a dictionary word such as "wont", by how many nats the contraction must be commoner,
_MIN_FREQUENCY_GAIN = 3.0
# and by how many it must fit the words around it better than just any word.
_MIN_CONTEXT_GAIN = 0.5
_STRONG_GAIN = 3.0  # for the words after it to outweigh those before


class Contractions:
    def __init__(self, dictionary: Dictionary, word_model: NgramModel) -> None:
        self.dictionary, self.word_model = dictionary, word_model
        self._readings = Memo(self._read)

    def judge(self, passage: Passage, labels: list[int]) -> tuple[list[Finding], set[int]]:
        """The missing apostrophes, and the tokens that are settled. These get their labels."""
        findings, settled = [], set[int]()
        for start, end in cut_words(passage.words, passage.spaces, MAX_PIECES):
            pieces = passage.words[start:end]
            is_right, mended = self._readings[tuple(pieces)]
            if mended and is_right and not self._fits(passage, labels, start, mended):
                mended = []
            if mended and passage.is_prose(start):
                changed = [i for i, piece in enumerate(pieces) if piece != mended[i]]
                first, last, place = changed[0], changed[-1] + 1, passage.places[start]
                suggestions = [("".join(mended[first:last]), 1.0)]
                findings.append(Finding(place + first, place + last, CONTRACTION, suggestions))
                pieces, is_right = mended, True
            if is_right:
                settled.update(range(start, end))
                labels[start:end] = self._labels(pieces)
        return findings, settled

    def _read(self, pieces: tuple[str, ...]) -> tuple[bool, list[str]]:
        """Whether the whole is a word, and the pieces with the apostrophe that it may lack."""
        dictionary, whole = self.dictionary, "".join(pieces)
        if len(whole) >= MAX_WORD_LENGTH or not is_word_part(whole):
            return False, []
        key = fold(whole)
        is_right = dictionary.accepts(key)
        if key.isalpha() and key not in dictionary.personal:
            options = [
                (self._cost(mended), mended)
                for mended in _with_apostrophe(pieces)
                if dictionary.accepts(fold("".join(mended)))
            ]
            cost, mended = min(options, default=(0.0, []))
            if mended and not (is_right and cost + _MIN_FREQUENCY_GAIN > dictionary.cost(key)):
                label = dictionary.listed_label(fold(mended[0]))
                if label >= 0 and mended[0].islower() and dictionary.form(label).istitle():
                    mended[0] = dictionary.form(label)
                return is_right, mended
        return is_right, []

    def _labels(self, pieces: Sequence[str]) -> list[int]:
        return [self.dictionary.tries.find(fold(piece)) for piece in pieces]

    def _cost(self, pieces: Sequence[str]) -> float:
        alone = sum(self.dictionary.cost(fold(piece)) for piece in pieces)
        return alone + self.word_model.cost(self._labels(pieces))

    def _fits(self, passage: Passage, labels: list[int], start: int, pieces: list[str]) -> bool:
        end, cost, middle = start + len(pieces), self.word_model.cost, self._labels(pieces)
        before = labels[passage.around(start, REACH)[0] : start]
        after = labels[end : passage.around(end - 1, REACH)[1]]
        # Words are costed against their frequency, so a gain of 0 is that of any word.
        left = cost(before) + cost(middle) - cost([*before, *middle])
        right = cost(middle) + cost(after) - cost([*middle, *after])
        return (left >= 0 or right > _STRONG_GAIN) and left + right > _MIN_CONTEXT_GAIN


def _with_apostrophe(pieces: Sequence[str]) -> Iterator[list[str]]:
    last = len(pieces) - 1
    for number, piece in enumerate(pieces):
        for place in range(number == 0, len(piece) + (number < last)):
            yield [*pieces[:number], f"{piece[:place]}'{piece[place:]}", *pieces[number + 1 :]]
