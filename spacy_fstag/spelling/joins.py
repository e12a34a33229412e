"""Words that a stray space cut in two: "infor mation", "some thing"."""

from collections.abc import Iterator, Mapping
from itertools import pairwise, product
from typing import NamedTuple

from .casing import fold, match_case
from .context import REACH, Choices
from .detection import is_word
from .dictionary import SUSPECT
from .model import SpellerModel
from .passage import Passage
from .scales import Tuning
from .search.word_tries import MAX_WORD_LENGTH
from .suggester import SPACE_COST

_MAX_RIVALS = 5


class Join(NamedTuple):
    place: int  # of the first token
    form: str
    odds: float  # in nats, against leaving the two apart
    has_non_word: bool


def find_joins(
    model: SpellerModel,
    tuning: Tuning,
    passage: Passage,
    labels: list[int],
    corrections: Mapping[str, Choices],
) -> Iterator[Join]:
    """Each pair that spells a word. `corrections` is asked about the words that are SUSPECT.

    A join is weighed by the word model alone: the tags of one token and of two do not compare.
    """
    words, dictionary, scales = passage.words, model.dictionary, tuning.scales

    def readings(place: int) -> list[tuple[int, float]]:
        """The label and the cost of each word that a token may be if it stays apart."""
        own = scales.frequency * dictionary.cost(fold(words[place]))
        if labels[place] != SUSPECT:
            return [(labels[place], own)]
        choices = corrections[words[place]]
        others = zip(choices.labels[:_MAX_RIVALS], choices.costs, strict=False)
        return [(SUSPECT, own + scales.edit * SPACE_COST), *others]

    def context_cost(before: list[int], middle: list[int], after: list[int]) -> float:
        return scales.words * model.word_model.cost(before + middle + after)

    for place, (left, right) in enumerate(pairwise(words)):
        if len(left) + len(right) > MAX_WORD_LENGTH or not (is_word(left) and is_word(right)):
            continue
        if not passage.is_single_space(place) or not (right.islower() or left.isupper()):
            continue
        word = fold(left + right)
        label = dictionary.listed_label(word)
        has_non_word = SUSPECT in labels[place : place + 2]
        # An analyser that compounds freely would join any two nouns.
        if label < 0 and not (has_non_word and dictionary.analyser_accepts(word)):
            continue
        if passage.is_prose(place) and passage.is_prose(place + 1):
            form = match_case(word if label < 0 else dictionary.form(label), left + right)
            before = labels[passage.around(place, REACH)[0] : place]
            after = labels[place + 2 : passage.around(place + 1, REACH)[1]]
            pairs = product(readings(place), readings(place + 1))
            apart = min(x + y + context_cost(before, [a, b], after) for (a, x), (b, y) in pairs)
            joined = scales.edit * SPACE_COST + scales.distance
            joined += scales.frequency * dictionary.cost(word)
            joined += context_cost(before, [label], after)
            margin = 0 if has_non_word else tuning.join_margin
            yield Join(place, form, apart - joined - margin, has_non_word)
