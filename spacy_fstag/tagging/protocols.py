"""The two interfaces through which anyone's code joins the search; see docs/extending.md.

In both, a tag is one of the component's `labels`, or a value of one of its columns, such as
"NOUN", which stands for every label that has it. The same arguments must give the same result,
and several threads may call at once.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol


class CandidateSource(Protocol):
    """Proposes tags for the words that training did not see. A plain function will do."""

    def __call__(self, word: str, /) -> Mapping[str, float]:
        """Propose tags for one word.

        word (str): The word, in composed Unicode with straight quotes.
        RETURNS (Mapping[str, float]): The probability of each proposed tag. The built-in guesser
            shares out what they leave of 1, so weights that add up to 1 or more replace it.
        """
        ...


class Factor(Protocol):
    """Adds costs to the paths through a sentence. A subclass defines either method, or both.

    A cost is in nats: 1 makes a path 2.7 times less likely, a negative one favours it, and
    `math.inf` forbids it wherever another path is left.
    """

    def candidate_costs(
        self, words: Sequence[str], candidates: Sequence[Sequence[str]]
    ) -> Iterable[tuple[int, str, float]]:
        """Charge single candidates.

        words (Sequence[str]): The sentence, without whitespace tokens.
        candidates (Sequence[Sequence[str]]): The labels that each word may get.
        YIELDS (Tuple[int, str, float]): A word's index, a tag, and what it costs there.
        """
        return ()

    def pair_costs(
        self, words: Sequence[str], candidates: Sequence[Sequence[str]]
    ) -> Iterable[tuple[int, str, str, float]]:
        """Charge pairs of neighbours.

        words (Sequence[str]): The sentence, without whitespace tokens.
        candidates (Sequence[Sequence[str]]): The labels that each word may get.
        YIELDS (Tuple[int, str, str, float]): A word's index, a tag for it, a tag for the next
            word, and what the two cost together.
        """
        return ()
