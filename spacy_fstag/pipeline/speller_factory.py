"""The `fst_speller` factory. spaCy imports this for every user, so it imports nothing heavy."""

from collections.abc import Callable, Iterable
from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.training import Example
from spacy.util import registry


@Language.factory(
    "fst_speller",
    assigns=["token._.is_misspelled", "token._.suggestions", "doc._.corrected"],
    default_config={
        "ranking": "all",
        "max_distance": 2,
        "max_suggestions": 10,
        "real_words": False,
        "spacing": False,
        "skip_names": False,
        "rewrite_threshold": 0.5,
        "search_further": True,
        "analyser": None,
        "overwrite": False,
        "scorer": {"@scorers": "spacy_fstag.speller_scorer.v1"},
    },
    default_score_weights={"spell_first": 1.0, "spell_five": 0.0, "spell_p": 0.0, "spell_r": 0.0},
)
def make_speller(
    nlp: Language,
    name: str,
    ranking: str,
    max_distance: int,
    max_suggestions: int,
    real_words: bool,
    spacing: bool,
    skip_names: bool,
    rewrite_threshold: float,
    search_further: bool,
    analyser: Any,
    overwrite: bool,
    scorer: Callable | None,
) -> Pipe:
    from ..analysers.analyser import guard_callable
    from ..spelling.options import Options
    from ..spelling.pipe.component import FstSpeller

    analyser = None if analyser is None else guard_callable(analyser)
    options = Options(
        ranking,
        max_distance,
        max_suggestions,
        real_words,
        spacing,
        skip_names,
        rewrite_threshold,
        search_further,
    )
    return FstSpeller(nlp.vocab, name, options, analyser, overwrite, scorer)._made_by(nlp)


def speller_score(examples: Iterable[Example], **kwargs: Any) -> dict[str, float | None]:
    from ..spelling.pipe.scoring import score_examples

    return score_examples(examples)


@registry.scorers("spacy_fstag.speller_scorer.v1")
def make_speller_scorer() -> Callable[..., dict[str, float | None]]:
    return speller_score
