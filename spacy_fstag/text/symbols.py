"""Kinds of punctuation and symbols, from the categories and names that Unicode gives them."""

import re
from unicodedata import category, name

import regex

EMOJI, SYMBOL, PUNCTUATION, CURRENCY = "emoji", "symbol", "punctuation", "currency"

# Python has no table of Unicode's Sentence_Terminal, but the names of those characters tell.
STOP_NAMES = (
    *("FULL STOP", "QUESTION MARK", "EXCLAMATION MARK", "DANDA", "ELLIPSIS"),
    *("SIGN KHAN", "SIGN SECTION", "MARK SHAD"),
)
PAUSE_NAMES = ("COMMA", "SEMICOLON", "COLON")
# Saved models take all pictures for emoji, also ★ and ✓. Extended_Pictographic would add © and ‼,
# which are plain text unless a variation selector follows.
_EMOJI = regex.compile(
    r"[\p{Emoji_Presentation}\U0001F000-\U0001FAFF]|(?=\p{So})[\u2300-\u23FF\u25A0-\u2BFF]"
)
_KEYCAP = re.compile("[0-9#*]\u20e3")
# No letter or digit, unless it is in a keycap.
_SYMBOLS = re.compile(r"(?:[^\w\s]|_|[0-9](?=\u20e3))+")


def is_emoji_character(char: str) -> bool:
    return _EMOJI.match(char) is not None


def is_symbols(word: str) -> bool:
    return not word.isalnum() and _SYMBOLS.fullmatch(word) is not None


def is_emoji(word: str) -> bool:
    """Whether a word in its plain form is one emoji or several."""
    if word.isascii() or not is_symbols(word):
        return False
    return is_emoji_character(word[0]) or _KEYCAP.match(word) is not None


def symbol_kinds(word: str) -> tuple[str, ...]:
    """For a word of symbols: its own kind, then ever wider ones that may stand in for it."""
    if is_emoji(word):
        return EMOJI, SYMBOL
    group, called = category(word[-1]), name(word[-1], "")
    if group == "Sc":
        return CURRENCY, SYMBOL
    if group[0] != "P":
        return (SYMBOL,)
    return *_punctuation_kinds(word, group, called), PUNCTUATION


def _punctuation_kinds(word: str, group: str, called: str) -> tuple[str, ...]:
    side = "opening" if group in ("Ps", "Pi") or called.startswith("INVERTED") else "closing"
    if word[-1] in "\"'":
        return ("quote",)
    if group in ("Pi", "Pf") or "QUOTATION MARK" in called or "CORNER BRACKET" in called:
        return f"{side} quote", "quote", f"{side} bracket"
    if group in ("Ps", "Pe") or called.startswith("INVERTED"):
        return (f"{side} bracket",)
    if group == "Pd":
        return ("hyphen", "dash") if "HYPHEN" in called and len(word) == 1 else ("dash", "hyphen")
    if called.startswith("PER ") or called.endswith("PERCENT SIGN"):
        return "percent", SYMBOL
    for ending in (*STOP_NAMES, *PAUSE_NAMES):
        if called.endswith(ending):
            return ending.lower(), "full stop" if ending in STOP_NAMES else "comma"
    return ()
