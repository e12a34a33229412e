"""The registered parts that a config builds a tagger from.

Each returns settings. The imports wait, because spaCy loads this module for every user. The results
are typed `object`, because spaCy resolves these annotations when it validates a config.
"""

from collections.abc import Sequence

from spacy.util import registry

from ..errors import FstagError


@registry.misc("spacy_fstag.TagNgrams.v1")
def make_ngrams(order: int = 2) -> object:
    from ..factors.ngrams import TagNgrams

    return TagNgrams(order)


@registry.misc("spacy_fstag.WordContexts.v1")
def make_contexts(
    left: float | None = None,
    right: float | None = None,
    surround: float | None = None,
    smoothing: str = "witten-bell",
) -> object:
    from ..factors.contexts import WordContexts

    return WordContexts(left, right, surround, smoothing)


@registry.misc("spacy_fstag.BrantsGuesser.v1")
def make_brants_guesser(
    max_guesses: int = 10, max_suffix: int = 10, max_count: int = 10, sentence_initial: bool = True
) -> object:
    """Suffixes of rare words, counted apart for lower case and for capitals.

    With `sentence_initial`, the capitals that start a sentence are a third class.
    """
    from ..lexicon.guesser.guesser import GuesserSettings

    return GuesserSettings(
        "brants",
        False,
        max_guesses,
        max_suffix,
        max_count,
        0,
        floor=0,
        sentence_initial=sentence_initial,
    )


@registry.misc("spacy_fstag.SuffixMixGuesser.v1")
def make_suffix_mix_guesser(
    weights: Sequence[float] = (0.05, 0.1, 0.15, 0.2, 0.25, 0.25),
    max_guesses: int = 10,
    max_count: int = 10,
) -> object:
    """`weights` are for the capital letter, then for each suffix length from 1."""
    from ..lexicon.guesser.guesser import GuesserSettings

    if not any(weights):
        raise FstagError("the guesser needs at least one weight above 0")
    longest = len(weights) - 1
    return GuesserSettings(
        "fixed", False, max_guesses, longest, max_count, 0, floor=0, mix=tuple(weights)
    )


@registry.misc("spacy_fstag.WittenBellGuesser.v1")
def make_witten_bell_guesser(
    max_guesses: int = 10, max_suffix: int = 10, max_count: int = 10, widen_count: int = 5
) -> object:
    """Smoothed suffixes and the word in another case; rare words get guesses too."""
    from ..lexicon.guesser.guesser import GuesserSettings

    return GuesserSettings("witten-bell", False, max_guesses, max_suffix, max_count, widen_count)


@registry.misc("spacy_fstag.DiscriminativeGuesser.v1")
def make_discriminative_guesser(
    max_guesses: int = 12, max_suffix: int = 6, max_count: int = 30, widen_count: int = 50
) -> object:
    """A learned ranking of the tags that suffixes, stems and compound heads propose."""
    from ..lexicon.guesser.guesser import GuesserSettings

    counts = max_count, widen_count
    return GuesserSettings("witten-bell", True, max_guesses, max_suffix, *counts, widen_weight=1.0)


@registry.misc("spacy_fstag.Learner.v1")
def make_learner(
    width: int = 64, hidden: int = 64, dropout: float = 0.33, learn_rate: float = 1.0
) -> object:
    from ..training.network.learner import LearnerSettings

    return LearnerSettings(width, hidden, dropout, learn_rate)
