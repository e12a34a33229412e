"""Known errors: lists of a typo and its correction, and sentences with their errors marked."""

import json
from collections.abc import Iterator
from itertools import chain, islice

from ...errors import FormatError
from ...formats.lists.table import read_table
from ...formats.text import StrPath, display_name, read_lines
from ...text.sentence import Sentence

_HEADINGS = {
    "typed": {"typed", "typo", "typos", "error", "errors", "wrong", "misspelling", "incorrect"},
    "meant": {"meant", "correct", "correction", "corrections", "right", "intended", "word"},
}
_ARROW = "->"
_SHAPE = '{"words": [...], "errors": [{"i": index, "correct": word}]}'


def holds_json(path: StrPath, encoding: str | None = None) -> bool:
    lines = (line.strip() for _, line in read_lines(path, encoding=encoding))
    return next(filter(None, lines), "").startswith(("{", "["))


def read_error_pairs(path: StrPath) -> list[tuple[str, str]]:
    """Pairs of a typo and its correction, from a table, `typo->correction` lines or JSON lines."""
    name = display_name(path)
    if holds_json(path):
        sentences = read_marked_sentences(path)
        pairs = [(s.words[i], meant) for s in sentences for i, meant in s.typos.items() if meant]
    elif _has_arrows(path):
        pairs = list(chain.from_iterable(_arrow_pairs(*line, name) for line in read_lines(path)))
    else:
        table = read_table(path, _HEADINGS)
        typed, meant = table.columns.get("typed", 0), table.columns.get("meant", 1)
        pairs = []
        for number, cells in table.rows:
            fits = len(cells) > max(typed, meant) if table.columns else len(cells) == 2
            if not (fits and cells[typed] and cells[meant]):
                cause = f"expected a typo and its correction, found {cells[:4]!r:.80}"
                raise FormatError(name, number, f"{cause}. A header can name the two columns")
            pairs.append((cells[typed], cells[meant]))
    if not pairs:
        raise FormatError(name, None, "has no errors")
    return [(typed, " ".join(meant.split())) for typed, meant in pairs]


def _has_arrows(path: StrPath) -> bool:
    return any(_ARROW in line for _, line in islice(read_lines(path), 20))


def _arrow_pairs(number: int, line: str, name: str) -> list[tuple[str, str]]:
    if not line.strip() or line.startswith("#"):
        return []
    typed, _, rest = map(str.strip, line.partition(_ARROW))
    corrections = [word for word in map(str.strip, rest.split(",")) if word]
    if not typed or not corrections:
        raise FormatError(name, number, f"expected typo{_ARROW}correction, found {line[:60]!r}")
    return [(typed, meant) for meant in corrections]


def read_marked_sentences(path: StrPath, encoding: str | None = None) -> Iterator[Sentence]:
    """JSON lines, each a sentence with its errors."""
    name = display_name(path)
    for number, line in read_lines(path, encoding=encoding):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
        except (ValueError, RecursionError) as error:
            cause = getattr(error, "msg", "too deep or too long")
            raise FormatError(name, number, f"not one JSON object on a line ({cause})") from None
        words = record.get("words") if isinstance(record, dict) else None
        if not isinstance(words, list) or not isinstance(errors := record.get("errors"), list):
            raise FormatError(name, number, f"expected {_SHAPE}")
        if not all(isinstance(word, str) and word for word in words):
            raise FormatError(name, number, "a word is empty or not a string")
        sentence = Sentence.from_words(words)
        for entry in errors:
            if not isinstance(entry, dict) or not isinstance(entry.get("correct"), str):
                raise FormatError(name, number, f"expected {_SHAPE}")
            index = entry.get("i")
            if isinstance(index, float) and index.is_integer():
                index = int(index)
            if type(index) is not int or not 0 <= index < len(words):
                cause = f'"i" must count the words from 0 to {len(words) - 1}, not {index!r:.40}'
                raise FormatError(name, number, cause)
            sentence.typos[index] = entry["correct"]
        yield sentence
