"""Words that a stray space cut in two: "infor mation", "some thing"."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from .casing import fold, match_case
from .context import REACH, Choices
from .detection import is_word
from .dictionary import Dictionary
from .passage import Passage
from .scales import Tuning
from .search.ngrams import NgramModel
from .search.word_tries import MAX_WORD_LENGTH
from .suggester import SPACE_COST

_MAX_RIVALS = 5


class Join(NamedTuple):
    place: int  # of the first token
    form: str
    odds: float  # in nats, against leaving the two apart
    has_non_word: bool


class Joiner:
    """Weighs a join by the word model alone: the tags of one token and of two do not compare."""

    def __init__(self, dictionary: Dictionary, word_model: NgramModel, tuning: Tuning) -> None:
        self.dictionary, self.word_model, self.tuning = dictionary, word_model, tuning

    def joins(
        self, passage: Passage, labels: Sequence[int], corrections: Callable[[int], Choices | None]
    ) -> Iterator[Join]:
        """Each pair that spells a word. `corrections` gives None for a token that is right."""
        words, dictionary = passage.words, self.dictionary
        for place in range(len(words) - 1):
            left, right = words[place], words[place + 1]
            if len(left) + len(right) > MAX_WORD_LENGTH or not (is_word(left) and is_word(right)):
                continue
            if not passage.is_single_space(place) or not (right.islower() or left.isupper()):
                continue
            word = fold(left + right)
            label = dictionary.listed_label(word)
            rivals = corrections(place), corrections(place + 1)
            has_non_word = rivals != (None, None)
            # An analyser that compounds freely would join any two nouns.
            if label < 0 and not (has_non_word and dictionary.analyser_accepts(word)):
                continue
            if passage.is_prose(place) and passage.is_prose(place + 1):
                form = match_case(word if label < 0 else dictionary.form(label), left + right)
                odds = self._odds(passage, labels, place, word, label, rivals)
                yield Join(
                    place, form, odds - self.tuning.join_margin * (not has_non_word), has_non_word
                )

    def _odds(
        self,
        passage: Passage,
        labels: Sequence[int],
        place: int,
        word: str,
        label: int,
        rivals: tuple[Choices | None, Choices | None],
    ) -> float:
        scales, cost_of = self.tuning.scales, self.dictionary.cost
        before = list(labels[passage.around(place, REACH)[0] : place])
        after = list(labels[place + 2 : passage.around(place + 1, REACH)[1]])

        def in_context(*middle: int) -> float:
            return scales.words * self.word_model.cost([*before, *middle, *after])

        sides = []
        for index, choices in enumerate(rivals, place):
            own = scales.frequency * cost_of(fold(passage.words[index]))
            if choices is None:
                sides.append([(labels[index], own)])
            else:
                others = zip(choices.labels[:_MAX_RIVALS], choices.costs, strict=False)
                sides.append([(labels[index], own + scales.edit * SPACE_COST), *others])
        apart = min(x + y + in_context(a, b) for a, x in sides[0] for b, y in sides[1])
        edit = scales.edit * SPACE_COST + scales.distance
        return apart - (edit + scales.frequency * cost_of(word) + in_context(label))
