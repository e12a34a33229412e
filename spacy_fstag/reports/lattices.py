"""Explained sentences as tables."""

from collections.abc import Sequence

from ..tagging.explanation import ExplainedSentence, ExplainedToken
from ..tagging.tagger import Tagger
from .tables import Table, count, decimal, percent, printable, to_text

_MAX_NOTE = 2000
_LEGEND = """\
* marks the chosen tag. seen: how often training had the word.
Charges are in nats, with the other words' tags as chosen. Each factor's are counted from the
candidate that it likes best, so 0.00 marks its favourite.
"""


def describe(tagger: Tagger, sentences: Sequence[ExplainedSentence], limit: int) -> str:
    parts = [to_text(_table(tagger, sentence, limit)) + _notes(sentence) for sentence in sentences]
    return "\n".join([*parts, _LEGEND])


def _notes(sentence: ExplainedSentence) -> str:
    lines = (f"{sentence.tokens[note.token].word}: {note}" for note in sentence.notes)
    return "".join(f"{printable(line, _MAX_NOTE)}\n" for line in lines)


def _table(tagger: Tagger, sentence: ExplainedSentence, limit: int) -> Table:
    factors = list(sentence.tokens[0].candidates[0].charges)
    rows = [row for token in sentence.tokens for row in _rows(tagger, token, factors, limit)]
    headings = [printable(name).replace(" ", "\n") for name in factors]
    title = " ".join(token.word for token in sentence.tokens)
    return Table("lattice", title, ["word", "seen", "", "tag", "%", *headings, "total", ""], rows)


def _rows(tagger: Tagger, token: ExplainedToken, factors: list[str], limit: int) -> list[list[str]]:
    least = {name: min(each.charges[name] for each in token.candidates) for name in factors}
    ranked = sorted(token.candidates, key=lambda c: (not c.chosen, sum(c.charges.values())))
    rows: list[list[str]] = []
    for candidate in ranked[: limit or None]:
        charges = [candidate.charges[name] - least[name] for name in factors]
        rows.append(
            [
                *(["", ""] if rows else [token.word, count(token.count)]),
                "*" if candidate.chosen else "",
                tagger.tagset.labels[candidate.tag],
                percent(candidate.probability, 1),
                *map(decimal, [*charges, sum(charges)]),
                "removed" if candidate.removed else "",
            ]
        )
    if hidden := len(ranked) - len(rows):
        rows.append(["", "", "", f"({hidden} more)", *[""] * (len(factors) + 3)])
    return rows
