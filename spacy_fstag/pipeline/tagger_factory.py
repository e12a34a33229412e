"""The `fst_tagger` factory. The kernels load when a pipeline first uses it."""

from collections.abc import Callable, Iterable
from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.scorer import Scorer
from spacy.strings import get_string_id
from spacy.tokens import Token
from spacy.training import Example
from spacy.util import registry


@Language.factory(
    "fst_tagger",
    assigns=["token.tag", "token.pos", "token.morph", "token.lemma"],
    default_config={
        "columns": ["tag"],
        "guesser": {"@misc": "spacy_fstag.DiscriminativeGuesser.v1"},
        "ngrams": {"@misc": "spacy_fstag.TagNgrams.v1"},
        "contexts": {"@misc": "spacy_fstag.WordContexts.v1", "surround": 0},
        "learner": {"@misc": "spacy_fstag.Learner.v1"},
        "analyser": None,
        "fill_gaps": False,
        "candidate_sources": {},
        "factors": {},
        "beam": None,
        "max_states": None,
        "margin": None,
        "write_columns": None,
        "overwrite": False,
        "keep_tags": False,
        "set_sentences": False,
        "confidence": False,
        "n_best": 0,
        "extension_prefix": "tag",
        "scorer": {"@scorers": "spacy_fstag.tagger_scorer.v1"},
    },
    default_score_weights={"tag_acc": 1.0},
)
def make_tagger(
    nlp: Language,
    name: str,
    columns: list[str],
    # spaCy resolves these annotations on import, so `TrainingConfig` and `Plugins` check types.
    guesser: Any,
    ngrams: Any,
    contexts: Any,
    learner: Any,
    analyser: Any,
    fill_gaps: bool,
    candidate_sources: Any,
    factors: Any,
    beam: float | None,
    max_states: int | None,
    margin: float | None,
    overwrite: bool,
    keep_tags: bool,
    set_sentences: bool,
    confidence: bool,
    n_best: int,
    extension_prefix: str,
    scorer: Callable | None,
    write_columns: list[str] | None = None,
) -> Pipe:
    from ..analysers.analyser import guard_callable
    from ..tagging.plugins import Plugins
    from ..training.config import TrainingConfig
    from .tagger.component import FstTagger
    from .tagger.stage import OutputOptions

    analyser = None if analyser is None else guard_callable(analyser)
    config = TrainingConfig(tuple(columns), guesser, ngrams, contexts, learner, fill_gaps, analyser)
    limits = {"beam": beam, "max_states": max_states, "margin": margin}
    written = None if write_columns is None else tuple(write_columns)
    options = OutputOptions(
        overwrite, keep_tags, confidence, n_best, extension_prefix, set_sentences, written
    )
    plugins = Plugins.from_settings(candidate_sources, factors)
    return FstTagger(nlp.vocab, name, config, plugins, limits, options, scorer)._made_by(nlp)


@registry.scorers("spacy_fstag.tagger_scorer.v1")
def make_tagger_scorer() -> Callable[..., dict[str, Any]]:
    return score_columns


def score_columns(
    examples: Iterable[Example], columns: Iterable[str] = ("tag",), **settings: Any
) -> dict[str, Any]:
    """spaCy's usual scores for each column that the model sets."""
    examples = list(examples)
    scores: dict[str, Any] = {}
    for column in columns:
        getter: Any = _morph_key if column == "morph" else getattr
        # `spacy convert` writes a missing lemma as it stands in CoNLL-U.
        missing = {"missing_values": {None, 0, "", get_string_id("_")}} if column == "lemma" else {}
        scores |= Scorer.score_token_attr(examples, column, getter=getter, **missing | settings)
        if column == "morph":
            scores |= Scorer.score_token_attr_per_feat(examples, column, getter=getter, **settings)
    return scores


def _morph_key(token: Token, _: str) -> int:
    return token.morph.key  # type: ignore[attr-defined]
