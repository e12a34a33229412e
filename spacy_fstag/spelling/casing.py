"""Words are looked up without their case, and suggestions get the writer's case back."""

from ..text.normalize import normalize

# Lowering must work letter by letter: "İ" would become two, and "Σ" depends on its place.
_BEFORE_LOWERING = str.maketrans({"İ": "i", "Σ": "σ", "ς": "σ", "‐": "-", "‑": "-", "\xad": None})


def fold(word: str) -> str:
    """The form under which a word stands in the dictionary."""
    if word.isascii():
        return word.lower()
    return normalize(word).translate(_BEFORE_LOWERING).lower()


def match_cases(forms: list[str], typed: str, has_dotless_i: bool = False) -> list[str]:
    """Dictionary forms with the capitals and the apostrophes of the word that they replace."""
    if "’" in typed:
        forms = [form.replace("'", "’") for form in forms]
    if len(typed) > 1 and typed.isupper():
        return [(form.replace("i", "İ") if has_dotless_i else form).upper() for form in forms]
    if typed[0].isupper():
        # A form such as "iPhone" has its capital already.
        return [x if x[1:2].isupper() else capitalized(x, has_dotless_i) for x in forms]
    return forms


def capitalized(word: str, has_dotless_i: bool = False) -> str:
    return ("İ" if has_dotless_i and word[:1] == "i" else word[:1].title()) + word[1:]


def match_case(form: str, typed: str) -> str:
    return match_cases([form], typed)[0]
