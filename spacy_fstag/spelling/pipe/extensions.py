"""The attributes that a speller sets, stored where spaCy keeps those of any extension."""

from typing import Any

from spacy.tokens import Doc, Token

from ..findings import Finding

# spaCy types the keys of `user_data` as strings, and itself uses these tuples.
CORRECTED: Any = ("._.", "corrected", None, None)


def mark_key(offset: int) -> Any:
    return ("._.", "is_misspelled", offset, None)


def suggestions_key(offset: int) -> Any:
    return ("._.", "suggestions", offset, None)


def get_suggestions(token: Token) -> list[tuple[str, float]]:
    # Serialization turns pairs into lists.
    pairs = token.doc.user_data.get(suggestions_key(token.idx)) or ()
    return [(word, score) for word, score in pairs]


def _set_suggestions(token: Token, pairs: list[tuple[str, float]]) -> None:
    token.doc.user_data[suggestions_key(token.idx)] = pairs


def register_extensions() -> None:
    if not Token.has_extension("is_misspelled"):
        Token.set_extension("is_misspelled", default=False)
    if not Token.has_extension("suggestions"):
        Token.set_extension("suggestions", getter=get_suggestions, setter=_set_suggestions)
    if not Doc.has_extension("corrected"):
        Doc.set_extension("corrected", default=None)


def is_checked(doc: Doc) -> bool:
    return doc.user_data.get(CORRECTED) is not None


def is_decided(doc: Doc, finding: Finding) -> bool:
    """Whether something has already said if the finding's tokens are misspelt."""
    return any(mark_key(token.idx) in doc.user_data for token in doc[finding.start : finding.end])


def clear(doc: Doc) -> None:
    prefixes = mark_key(0)[:2], suggestions_key(0)[:2]
    for key in [key for key in doc.user_data if isinstance(key, tuple) and key[:2] in prefixes]:
        del doc.user_data[key]


def annotate(doc: Doc, findings: list[Finding], corrected: str) -> None:
    data = doc.user_data
    for start, end, _, suggestions in findings:
        for index in range(start, end):
            offset = doc[index].idx
            data[mark_key(offset)] = True
            # The first token of a split word gets the whole of it, and the second gets nothing.
            data[suggestions_key(offset)] = (
                suggestions if index == start else [("", suggestions[0][1])]
            )
    data[CORRECTED] = corrected
