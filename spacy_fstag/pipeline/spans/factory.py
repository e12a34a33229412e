"""The `fst_spans` factory. The kernels load when a pipeline first uses it."""

from collections.abc import Callable, Iterable
from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.training import Example
from spacy.util import registry


@Language.factory(
    "fst_spans",
    assigns=["doc.ents", "token.ent_iob", "token.ent_type", "doc.spans"],
    default_config={
        "layers": None,
        "overwrite": False,
        "scorer": {"@scorers": "spacy_fstag.spans_scorer.v1"},
    },
    default_score_weights={"ents_f": 1.0, "ents_p": 0.0, "ents_r": 0.0, "ents_per_type": None},
)
def make_spans(
    nlp: Language, name: str, layers: list[str] | None, overwrite: bool, scorer: Callable | None
) -> Pipe:
    from .component import FstSpans

    return FstSpans(nlp.vocab, name, layers, overwrite, scorer)._made_by(nlp)


@registry.scorers("spacy_fstag.spans_scorer.v1")
def make_spans_scorer() -> Callable[..., dict[str, Any]]:
    return score_spans


def score_spans(
    examples: Iterable[Example], layers: Iterable[str] = ("ents",), **settings: Any
) -> dict[str, Any]:
    """Precision, recall and F1 of exact spans, overall and by label, for each layer."""
    from .scoring import score_examples

    return score_examples(examples, layers)
