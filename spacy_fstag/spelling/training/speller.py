"""Training a speller: count on most of the corpus, tune on the rest, then count on all of it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from operator import attrgetter
from random import Random
from typing import Any

from ...errors import FstagError
from ...lexicon.guesser.guesser import GuesserSettings
from ...tagging.tagger import Tagger
from ...text.columns import COLUMNS
from ...text.sentence import Sentence
from ...training.config import TrainingConfig
from ...training.labels import has_values
from ...training.tagger import train_tagger
from ..casing import fold
from ..dictionary import Dictionary
from ..error_model import ErrorModel
from ..model import SpellerModel
from ..passage import Passage
from ..scales import RANKINGS, Tuning
from ..search.word_tries import MAX_WORD_LENGTH
from ..token_loops import cut_words
from ..words.contractions import MAX_PIECES
from .dictionary import WordSources, count_words
from .edits import learn_error_model, uniform_error_model
from .rewriting import find_slips, initial_rewriting, train_rewriting
from .tuning import TypoExample, tune
from .typos import learned_typos, misspell, uniform_typos, without_typos

EDIT_COSTS = ("learned", "uniform")

_HELD_OUT_SHARE = 0.1
_MAX_HELD_OUT_TOKENS = 25_000
_MIN_SENTENCES = 20  # with fewer, nothing is tuned
_RUNS = 20  # held-out sentences come in runs, so that their topics are new as well
_GENERATED = 1500
_MORE_EDITS = (0.15, 0.1)  # so that a few have three
_LONG_WORD = 10  # letters
_MIN_PLACES = 300
_MAX_REAL = 1000
_REAL_WEIGHT = 5.0  # against a generated error
_FOLDS = 4
_MIN_PAIRS = 50  # to generate errors from learned costs

TypoPair = tuple[str, str]  # typed, meant


@dataclass(frozen=True)
class SpellerConfig:
    edit_costs: str = "learned"
    min_count: int | None = None  # 2 beside a word list or an analyser that is broad, or else 1
    false_alarms: float = 0.5
    seed: int = 0

    def __post_init__(self) -> None:
        if self.edit_costs not in EDIT_COSTS:
            raise FstagError(f'edit_costs must be "learned" or "uniform", not {self.edit_costs!r}')
        if self.min_count is not None and self.min_count < 1:
            raise FstagError(f"min_count must be at least 1, not {self.min_count}")
        if not 0 <= self.false_alarms <= 1000:
            raise FstagError(f"false_alarms must be between 0 and 1000, not {self.false_alarms}")


def train_speller(
    sentences: Sequence[Sentence],
    sources: WordSources,
    listed_errors: Sequence[TypoPair] = (),
    config: SpellerConfig = SpellerConfig(),  # noqa: B008 (it is frozen)
) -> SpellerModel:
    listed = _folded(listed_errors)

    # A text has "du", whatever words the corpus makes of it.
    sentences = [each.as_written() if each.multiwords else each for each in sentences]

    def error_model(
        pairs: list[TypoPair], dictionary: Dictionary, letters: Counter[str]
    ) -> ErrorModel:
        if config.edit_costs == "uniform":
            return uniform_error_model()
        errors = learn_error_model([*listed, *pairs], dictionary, letters)
        return replace(errors, replacements=sources.replacements)

    def build(part: Sequence[Sentence], **settings: Any) -> tuple[SpellerModel, Counter[str], bool]:
        counted = count_words(part, sources, listed, config.min_count, **settings)
        dictionary, word_model, has_broad_list = counted
        tries = dictionary.tries
        letters = Counter("".join(compress(tries.words, tries.suggestable)))
        errors = error_model(_pairs(sentences), dictionary, letters)
        tagger = _train_tagger(list(map(without_typos, part)))
        tunings = {ranking: Tuning.initial(ranking) for ranking in RANKINGS}
        rewriting = initial_rewriting(dictionary)
        model = SpellerModel(dictionary, errors, word_model, tagger, tunings, rewriting)
        return model, letters, has_broad_list

    if len(sentences) < _MIN_SENTENCES:
        return build(sentences)[0]
    runs, with_typos = _hold_out(sentences)
    held = {*runs, *with_typos}
    try:
        counted = [sentence for number, sentence in enumerate(sentences) if number not in held]
        draft, letters, has_broad_list = build(counted, is_draft=True)
    except FstagError:
        # The corpus's only words may have been held out.
        return build(sentences)[0]
    clean = [_passage(sentences[number]) for number in runs]
    examples = list(_generated_examples(draft, clean, letters, config))
    for fold_number in range(min(_FOLDS, len(with_typos))):
        tested = with_typos[fold_number::_FOLDS]
        others = set(range(len(sentences))).difference(tested)
        pairs = _pairs([sentences[number] for number in sorted(others)])
        errors = error_model(pairs, draft.dictionary, letters)
        examples += _real_examples(
            [sentences[number] for number in tested], draft.dictionary, errors
        )
    draft = replace(draft, tunings=tune(draft, examples, clean, config.false_alarms))
    # Beside a broad list, the draft lacks rare words even of the sentences that it has counted.
    unlearned = [s for number, s in enumerate(sentences) if has_broad_list or number in held]
    passages = [_passage(sentence) for sentence in unlearned if all(sentence.typos.values())]
    Random(config.seed).shuffle(passages)
    draft = replace(draft, rewriting=train_rewriting(draft, examples, passages))
    slips = find_slips(draft, passages) if has_broad_list and config.min_count is None else ()
    model = build(sentences, slips=slips)[0]
    return replace(model, tunings=draft.tunings, rewriting=draft.rewriting)


def _train_tagger(sentences: list[Sentence]) -> Tagger | None:
    """It has no network, whose costs compare the tags of one word but not two words."""
    for columns in ("tag",), ("pos", "morph"):
        field = COLUMNS[columns[0]].field
        if tagged := [s for s in sentences if has_values(columns[0], getattr(s, field))]:
            return train_tagger(tagged, TrainingConfig(columns, GuesserSettings(), learner=None))
    return None


def _folded(pairs: Sequence[TypoPair]) -> list[TypoPair]:
    short = (pair for pair in pairs if max(map(len, pair)) <= MAX_WORD_LENGTH)
    folded = ((fold(typed), fold(meant)) for typed, meant in short)
    return [(typed, meant) for typed, meant in folded if typed and meant and typed != meant]


def _pairs(sentences: Sequence[Sentence]) -> list[TypoPair]:
    """A typo in a piece of a word, such as "do" + "nt", is one of the whole word too."""
    pairs = [(s.words[i], meant) for s in sentences for i, meant in s.typos.items()]
    for sentence in filter(attrgetter("typos"), sentences):
        typed, meant = sentence.words, without_typos(sentence).words
        for start, end in cut_words(typed, sentence.spaces, MAX_PIECES):
            if "'" in (whole := fold("".join(meant[start:end]))):
                pairs.append(("".join(typed[start:end]), whole))
    return _folded(pairs)


def _hold_out(sentences: Sequence[Sentence]) -> tuple[list[int], list[int]]:
    """The numbers of evenly spread runs of sentences, and of sentences with corrected typos."""
    tokens = sum(len(sentence.words) for sentence in sentences)
    share = min(_HELD_OUT_SHARE, _MAX_HELD_OUT_TOKENS / max(tokens, 1))
    period = max(len(sentences) // _RUNS, round(1 / _HELD_OUT_SHARE))
    runs = [n for n in range(len(sentences)) if n % period >= period - max(share * period, 1)]
    with_typos = [n for n, sentence in enumerate(sentences) if any(sentence.typos.values())]
    limit = min(_MAX_REAL, round(_HELD_OUT_SHARE * len(sentences)))
    return runs, with_typos[:: math.ceil(len(with_typos) / limit) or 1]


def _passage(sentence: Sentence) -> Passage:
    words = without_typos(sentence).words
    # A blank token would be dropped, and shift the others.
    words = ["_" if word.isspace() else word for word in words]
    return Passage.of_sentence(words, sentence.spaces)


def _generated_examples(
    model: SpellerModel, passages: Sequence[Passage], letters: Counter[str], config: SpellerConfig
) -> Iterator[TypoExample]:
    random, errors = Random(config.seed), model.errors
    makers = [learned_typos(errors.edits)]
    if len(errors.seen) < _MIN_PAIRS:
        # Without known errors, the costs still favour doubled letters and lost accents.
        makers.append(uniform_typos(letters))
    places = [(passage, place) for passage in passages for place in range(len(passage.words))]
    # Long words are misspelt more often than their share of the tokens says.
    places.sort(key=lambda pair: random.expovariate(min(len(pair[0].words[pair[1]]), _LONG_WORD)))
    del places[max(len(places) // 3, _MIN_PLACES) :]
    count = 0
    for passage, place in places:
        make_typo = makers[count % len(makers)]
        if typed := misspell(
            passage.words[place], model.dictionary, make_typo, random, _MORE_EDITS
        ):
            yield TypoExample(passage, place, typed, errors, 1.0)
            count += 1
            if count == _GENERATED:
                return


def _real_examples(
    sentences: Sequence[Sentence], dictionary: Dictionary, errors: ErrorModel
) -> Iterator[TypoExample]:
    for sentence in sentences:
        for place, meant in sentence.typos.items():
            typed = sentence.words[place]
            if meant and typed.isalpha() and not dictionary.accepts(fold(typed)):
                yield TypoExample(_passage(sentence), place, typed, errors, _REAL_WEIGHT)
