"""What a speller says of a text, and the text that follows from it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .token_loops import join_tokens

NON_WORD = "non-word"  # the dictionary lacks it
NAME = "name"  # the same, but likelier a name than a misspelling
UNKNOWN_WORD = "unknown"  # the same, but too likely a right word to be replaced
CONTRACTION = "contraction"  # a piece of a word that lacks its apostrophe
REAL_WORD = "real-word"  # a dictionary word that does not fit its sentence
SPLIT = "split"  # one word written as two


class Finding(NamedTuple):
    start: int
    end: int  # past the last token
    kind: str
    suggestions: list[tuple[str, float]]  # with their probabilities, best first

    @property
    def correction(self) -> str | None:
        is_kept = not self.suggestions or self.kind in (NAME, UNKNOWN_WORD)
        return None if is_kept else self.suggestions[0][0]


def corrected_text(
    words: Sequence[str], spaces: Sequence[bool], findings: Iterable[Finding]
) -> str:
    words, spaces = list(words), list(spaces)
    for finding in findings:
        if (correction := finding.correction) is not None:
            for index in range(finding.start, finding.end - 1):
                words[index], spaces[index] = "", False
            words[finding.end - 1] = correction
    return join_tokens(words, spaces)
