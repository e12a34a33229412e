"""Words are looked up without their case, and suggestions get the writer's case back."""

from ..lexicon.normalize import normalize

# Lowering must work letter by letter: "İ" would become two, and "Σ" depends on its place.
_BEFORE_LOWERING = str.maketrans({"İ": "i", "Σ": "σ", "ς": "σ", "‐": "-", "‑": "-", "\xad": None})


def fold(word: str) -> str:
    """The form under which a word stands in the dictionary."""
    if word.isascii():
        return word.lower()
    return normalize(word).translate(_BEFORE_LOWERING).lower()


def match_case(form: str, typed: str) -> str:
    """A dictionary form with the capitals and the apostrophes of the word that it replaces."""
    if "’" in typed:
        form = form.replace("'", "’")
    if typed.islower():
        return form
    if len(typed) > 1 and typed.isupper():
        return form.upper()
    if typed[0].isupper():
        return form[0].title() + form[1:]
    return form
