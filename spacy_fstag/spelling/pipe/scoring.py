"""Scoring a speller's annotations against the typos that reference Docs mark."""

from collections.abc import Iterable
from typing import Any

from spacy.tokens import Doc
from spacy.training import Example

from ...pipeline.corpus import TYPOS_KEY
from ..evaluation import Tally
from .extensions import get_suggestions, mark_key


def score_examples(examples: Iterable[Example]) -> dict[str, float | None]:
    """Only tokens that align one to one count. With no marked typos, every score is None."""
    tally = Tally()
    for example in examples:
        predicted, alignment = example.predicted, example.alignment
        typos = _typos(example.reference)
        suspects = [token.i for token in predicted if predicted.user_data.get(mark_key(token.idx))]
        errors = {i: typos[i] for i in typos if _partner(i, alignment.y2x, alignment.x2y) >= 0}
        marked = {
            partner: [word for word, _ in get_suggestions(predicted[index])]
            for index in suspects
            if (partner := _partner(index, alignment.x2y, alignment.y2x)) >= 0
        }
        tally.add(len(predicted), errors, marked)
    return {
        "spell_first": tally.within(1),
        "spell_five": tally.within(5),
        "spell_p": tally.precision,
        "spell_r": tally.recall,
    }


def _partner(index: int, there: Any, back: Any) -> int:
    """The one token that aligns with this one alone, or -1."""
    found = there[index].tolist()
    return found[0] if len(found) == 1 and len(back[found[0]]) == 1 else -1


def _typos(reference: Doc) -> dict[int, str]:
    typos = {token.i: "" for token in reference if "Typo=Yes" in token.morph}
    return typos | dict(reference.user_data.get(TYPOS_KEY, ()))
