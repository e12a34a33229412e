"""Full-form lists: a word form on each row, with its lemma and tag or with its tags."""

import math
import re
import warnings
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from ...errors import FormatError
from ..cells import Row
from ..text import StrPath, display_name
from .lt_expand import looks_like_lt_expand, read_lt_expand
from .table import read_table

_HEADINGS = {
    "form": {"form", "forms", "word", "words", "wordform", "fullform", "surface", "token"},
    "lemma": {"lemma", "lemmas", "base", "baseform", "headword", "stem"},
    "class": {"pos", "upos", "class", "wordclass", "category", "partofspeech"},
    "tag": {"tag", "tags", "xpos", "msd", "label"},
    "features": {"feats", "features", "morph", "morphology"},
    "analysis": {"analysis", "reading"},
    "weight": {"weight", "cost"},
}
_SAMPLE_ROWS = 2000
_MAX_CELL_LENGTH = 1000
_NUMBER = re.compile(r"[-+]?[0-9]+(?:[.,][0-9]+)?")
_ANALYSIS = re.compile(r"[^+<\[]+(?:\+[^+]|<.*>|\[.*\])|\[WORD_ID=")
_UNIMORPH_FEATURES = re.compile(r"[A-Z0-9][^\s;]*(?:;[^\s;]*)*")


class Entry(NamedTuple):
    """A lemma of None means that `tag` is a whole analysis, such as `cat+N+Pl`."""

    form: str
    lemma: str | None
    tag: str
    weight: float


def read_full_forms(path: StrPath) -> Iterator[Entry]:
    name = display_name(path)
    if looks_like_lt_expand(path):
        return (Entry(form, None, analysis, 0.0) for form, analysis in read_lt_expand(path))
    table = read_table(path, _HEADINGS)
    head = list(islice(table.rows, _SAMPLE_ROWS))
    if not head:
        raise FormatError(name, None, "has no entries")
    rows = chain(head, table.rows)
    if not table.columns and _is_unimorph([cells for _, cells in head]):
        return _entries(_complete(rows, name), {"lemma": 0, "form": 1, "features": 2}, True, name)
    columns = table.columns or _guess_columns([cells for _, cells in head], name)
    if "form" not in columns:
        raise FormatError(name, None, "the header names no column `form`")
    return _entries(rows, columns, bool(table.columns), name)


def _complete(rows: Iterator[Row], name: str) -> Iterator[Row]:
    """UniMorph's tables have rows for the empty cells of a paradigm."""
    first = count = 0
    for number, cells in rows:
        if len(cells) > 2 and all(cells[:3]):
            yield number, cells
        else:
            first, count = first or number, count + 1
    if count:
        cause = f"lacks its lemma, form or features; {count:,} such row(s) are skipped"
        warnings.warn(str(FormatError(name, first, cause)), stacklevel=2)


def _entries(
    rows: Iterator[Row], columns: dict[str, int], has_header: bool, name: str
) -> Iterator[Entry]:
    form_place, lemma_place = columns["form"], columns.get("lemma")
    weight_place = columns.get("weight", math.inf)
    places = [columns[key] for key in ("class", "tag", "features", "analysis") if key in columns]
    width = 1 + max(form_place, lemma_place or 0, min(places, default=0))
    lists_tags = lemma_place is None and len(places) == 1 and "analysis" not in columns
    takes_rest = len(places) == 1 and places[0] == max(columns.values())
    takes_rest = takes_rest and (lists_tags or not has_header)
    lemma = None if "analysis" in columns and lemma_place is None else ""
    for number, cells in rows:
        if len(cells) < width or not cells[form_place]:
            expected = ", ".join(sorted(columns, key=columns.__getitem__))
            raise FormatError(name, number, f"expected {expected}; found {cells!r:.100}")
        if max(map(len, cells)) > _MAX_CELL_LENGTH and not lists_tags:
            raise FormatError(name, number, f"a cell is longer than {_MAX_CELL_LENGTH} characters")
        if lemma_place is not None:
            lemma = cells[lemma_place]
        weight = 0.0
        if weight_place < len(cells):
            weight = _weight(cells[columns["weight"]], name, number)
        if takes_rest:
            tag = " ".join(cells[places[0] :])
        else:
            tag = " ".join([cells[place] for place in places if place < len(cells)])
        if lists_tags:
            for alternative in tag.split():
                yield Entry(cells[form_place], "", alternative, weight)
        else:
            yield Entry(cells[form_place], lemma, tag, weight)


def _weight(text: str, name: str, number: int) -> float:
    try:
        if abs(weight := float(text.replace(",", ".") or 0)) <= 1e30:
            return weight
    except ValueError:
        pass
    raise FormatError(name, number, f"the weight {text[:40]!r} is not a number")


def _is_unimorph(rows: list[list[str]]) -> bool:
    """Whether the rows are lemma, form and UniMorph's features. A list may have those too."""
    rows = [cells for cells in rows if len(cells) > 2]
    marked = [cells for cells in rows if _UNIMORPH_FEATURES.fullmatch(cells[2])]
    if 2 * len(marked) <= len(rows) or not any(";" in cells[2] for cells in marked):
        return False
    # Lemmas are fewer than forms, or else shorter.
    firsts, seconds = ({cells[place] for cells in marked} for place in (0, 1))
    return (len(firsts), sum(map(len, firsts))) <= (len(seconds), sum(map(len, seconds)))


def _guess_columns(rows: list[list[str]], name: str) -> dict[str, int]:
    wide = [cells for cells in rows if len(cells) > 1]
    if not wide or all(len(cells) == 2 and _NUMBER.fullmatch(cells[1]) for cells in wide):
        cause = (
            "is a list of words without tags; rows of `form lemma tag` or `form tags` are needed"
        )
        raise FormatError(name, None, cause)
    if all(cells[0].count(",") > 1 for cells in wide):
        raise FormatError(name, None, "has commas and semicolons; put tabs between the columns")
    if len(wide[0]) == 10 and wide[0][0] == "1":
        raise FormatError(name, None, "is a CoNLL-U corpus, not a full-form list")
    longer = [cells for cells in wide if len(cells) > 2]
    weighted = len(longer) == len(wide) and all(_NUMBER.fullmatch(cells[-1]) for cells in wide)
    related = 3 * sum(_resemble(cells[0], cells[1]) for cells in wide) >= len(wide)
    if related and 2 * sum(bool(_ANALYSIS.match(cells[1])) for cells in wide) > len(wide):
        return {"form": 0, "analysis": 1, **({"weight": 2} if weighted else {})}
    seconds = {cells[1] for cells in wide}
    recur = bool(seconds & {cells[2] for cells in longer}) or len(longer) < len(wide)
    if not longer or (recur and not related):
        return {"form": 0, "tag": 1}
    # Forms outnumber lemmas.
    if len(seconds) > 1.5 * len({cells[0] for cells in wide}) and len(wide) >= 20:
        cause = "the first column looks like lemmas; name the columns, as in `lemma form tag`"
        raise FormatError(name, None, cause)
    weighted = weighted and {len(cells) for cells in wide} == {4}
    return {"form": 0, "lemma": 1, "tag": 2, **({"weight": 3} if weighted else {})}


def _resemble(form: str, lemma: str) -> bool:
    """Whether two letters in a row are shared; a tag's capitals do not match a form."""
    form = form[:100].lower()
    lemma = lemma[:1].lower() + lemma[1:100] if lemma[1:2].islower() else lemma[:100]
    return form == lemma or any(lemma[at : at + 2] in form for at in range(len(lemma) - 1))
