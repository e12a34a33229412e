"""What a speller says of a text, and the text that follows from it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .token_loops import join_tokens

NON_WORD = "non-word"  # the dictionary lacks it
NAME = "name"  # the same, but likelier a name than a misspelling
REAL_WORD = "real-word"  # a dictionary word that does not fit its sentence
SPLIT = "split"  # one word written as two


class Finding(NamedTuple):
    start: int
    end: int  # past the last token
    kind: str
    suggestions: list[tuple[str, float]]  # with their probabilities, best first

    @property
    def correction(self) -> str | None:
        return self.suggestions[0][0] if self.suggestions and self.kind != NAME else None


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
