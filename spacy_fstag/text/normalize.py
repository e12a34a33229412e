"""The plain form under which a word is counted and looked up."""

import re
import unicodedata

_PLAIN_QUOTES = str.maketrans({**dict.fromkeys("‘’‚‛ʼ", "'"), **dict.fromkeys("“”„‟", '"')})
_CURLY_QUOTE = re.compile(f"[{''.join(map(chr, _PLAIN_QUOTES))}]")

# Composing a long run of combining marks takes quadratic time.
_MAX_COMPOSED_LENGTH = 256


def normalize(word: str) -> str:
    """Composed Unicode with straight quotes."""
    if word.isascii():
        return word
    if len(word) <= _MAX_COMPOSED_LENGTH:
        word = unicodedata.normalize("NFC", word)
    return word.translate(_PLAIN_QUOTES) if _CURLY_QUOTE.search(word) else word
