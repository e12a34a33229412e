"""What a tagger changes in its pipeline: the tokens of terms, `assigns` and the score weights."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from spacy.language import Language

from ...errors import FstagError
from ...text.columns import COLUMNS

# A tokenizer may cut a word in one of these and not in another.
_SURROUNDINGS = ("", ""), ("a ", " a"), ("a ", " A")


def terms_to_keep_whole(nlp: Language, terms: Iterable[str]) -> list[str]:
    """Those that the tokenizer cuts. It is an error if it takes no special cases for them."""
    cut = [term for term in terms if _is_cut(nlp, term)]
    for term in cut:
        if term != " ".join(term.split()) or not hasattr(nlp.tokenizer, "add_special_case"):
            pieces = [token.text for token in nlp.tokenizer(term)]
            raise FstagError(
                f"a term is one token, but the tokenizer cuts {term!r:.60} into {pieces!r:.100}"
            )
    return cut


def keep_whole(nlp: Language, terms: Iterable[str]) -> None:
    tokenizer: Any = nlp.tokenizer
    for term in terms:
        tokenizer.add_special_case(term, [{"ORTH": term}])


def _is_cut(nlp: Language, term: str) -> bool:
    for before, after in _SURROUNDINGS:
        span = nlp.tokenizer(before + term + after).char_span(len(before), len(before + term))
        if span is None or len(span) != 1:
            return True
    return False


def declare_assigns(nlp: Language, component: object, assigns: list[str]) -> None:
    """For `analyze_pipes`. spaCy has no public way to change what one component assigns."""
    by_name = getattr(nlp, "_pipe_meta", {})
    for name, each in nlp.components:
        if each is component and name in by_name:
            by_name[name] = replace(by_name[name], assigns=assigns)


def others_assign(nlp: Language, component: object) -> set[str]:
    others = (name for name, each in nlp.components if each is not component)
    return {assigned for name in others for assigned in nlp.get_pipe_meta(name).assigns}


def weigh_columns(nlp: Language, component: object, columns: Sequence[str]) -> None:
    """Move the weight of scores that nothing in the pipeline gives to the tagger's own."""
    weights = nlp.config["training"]["score_weights"]
    others = others_assign(nlp, component)
    unset = [x for x in COLUMNS if x not in columns and f"token.{x}" not in others]
    spare = sum(weights.get(f"{column}_acc") or 0 for column in unset)
    if spare:
        weights |= {f"{column}_acc": None for column in unset if f"{column}_acc" in weights}
        for score in (f"{column}_acc" for column in columns):
            weights[score] = (weights.get(score) or 0) + spare / len(columns)
