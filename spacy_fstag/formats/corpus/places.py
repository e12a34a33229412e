"""Telling what each column of a table holds, from its header and its first cells."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from .conllu import FEATURES, UPOS_VALUES
from .source import FULL_STOPS, ends_sentence
from .span_tags import SPAN_TAG

Cells = Sequence[str]

_HEADINGS = {
    "word": r"(word|token|form|wordform|orth)s?",
    "text": r"text",
    "pos": r"upos(tag)?s?",
    "coarse": r"cpos(tag)?",
    "tag": r"(x?pos(tag)?|tag|label|partofspeech|msd)s?",
    "morph": r"feats|features|morph(s|ology)?",
    "lemma": r"lemmas?",
    "number": r"id|no|nr|n|i|index|idx|position|(word|token)(id|no|nr|index)",
    "sentence": r"sent(ence)?(id|no|nr|index|idx|number)?|sid",
    "entities": r"(ner|ne|ent|entity|entities|iob2?|bio)(tag)?s?",
    "chunks": r"chunk(tag)?s?",
    "other": r"head|dep(rel|s)?|misc|notes?|comments?",
}
_HEADING = re.compile("|".join(f"(?P<{role}>{names})" for role, names in _HEADINGS.items()))
_CAPITALS = re.compile(r"[^a-z]*[A-Z][^a-z]*|[A-Z]{2}\S*")
_PHRASE_TAGS = {f"{place}-{kind}" for place in "BIUS" for kind in ("NP", "VP", "PP", "NC")}
_RELATIONS = {"root", "nsubj", "punct", "det", "case", "obj"}
_NUMBER = re.compile(r"[-+]?[0-9][0-9.,]*")
_COUNTER = re.compile(r"([0-9]{1,9})[.):]?")
_WITHOUT_SPACES = re.compile(r"[\u0e00-\u109f\u1780-\u17ff\u3000-\u9fff]{6}")
_MAX_LEADING_COLUMNS = 3
_MIN_CODES = 8
_MIN_SPAN_TAGS = 0.9  # of a column, so that a slip is named as one
_MIN_CLOSED_CLASS = 10  # rows


class Places(NamedTuple):
    """The columns of a table of tokens, counted from 0."""

    word: int = 0
    tag: int | None = None
    pos: int | None = None
    morph: int | None = None
    lemma: int | None = None
    number: int | None = None  # of the word in its sentence
    sentence: int | None = None  # its name or number
    entities: int | None = None
    chunks: int | None = None

    @property
    def label(self) -> int | None:
        """A column of tags, of either kind."""
        return self.pos if self.tag is None else self.tag


def columns_of(rows: list[list[str]], width: int) -> list[Cells]:
    return [[row[place] if place < len(row) else "" for row in rows] for place in range(width)]


def heading_key(heading: str) -> str:
    """A heading as it is looked up: "sentenceid" for "Sentence ID"."""
    return re.sub(r"[\W_]", "", heading[:40].lower())


def share(test: Callable[[str], object], cells: Iterable[str]) -> float:
    """Of the cells that are not empty."""
    found = [bool(test(cell)) for cell in cells if cell not in ("", "_")]
    return sum(found) / len(found) if found else 0.0


def is_in_capitals(cell: str) -> bool:
    return cell != cell.lower() and " " not in cell and bool(_CAPITALS.fullmatch(cell[:50]))


def are_in_capitals(cells: Iterable[str]) -> bool:
    return share(is_in_capitals, (cell for cell in cells if cell.lower() != cell.upper())) > 0.8


def are_tags(cells: Cells, words: Cells) -> bool:
    """In capitals or, like Ncsmn, with a first capital, and in that unlike the words."""
    if are_in_capitals(cells):
        return share(is_in_capitals, words) <= 0.5
    lettered = [cell for cell in cells if cell[:1].isalpha()]
    is_coded = share(lambda cell: cell.isascii() and cell[0].isupper(), lettered) > 0.9
    is_unlike = share(lambda word: word[0].isupper(), words) < 0.5
    return len(lettered) >= _MIN_CODES and is_coded and is_unlike


def are_numbers(cells: Iterable[str]) -> bool:
    return share(_NUMBER.fullmatch, cells) == 1


def are_texts(cells: Cells) -> bool:
    """Whether a column holds phrases. Words may have spaces too, but stand apart from stops."""
    long = share(is_long_text, cells)
    if has_full_stops(cells):
        return long > 0.3
    return long > 0.1 or share(_is_phrase, cells) > 0.5


def is_long_text(cell: str) -> bool:
    return len(cell.split(None, 4)) > 3


def _is_phrase(cell: str) -> bool:
    is_spaced = " " in cell and any(map(str.isalpha, cell))
    return is_spaced or ends_sentence(cell) or _WITHOUT_SPACES.search(cell) is not None


def has_full_stops(words: Cells) -> bool:
    return 0 < share(FULL_STOPS.__contains__, words) <= 0.5


def read_counter(cell: str) -> int | None:
    return int(found[1]) if (found := _COUNTER.fullmatch(cell)) else None


def header_roles(cells: Cells) -> list[str] | None:
    """What each heading stands for, or "", if this is the header of a table of tokens."""
    found = (_HEADING.fullmatch(heading_key(cell)) for cell in cells)
    roles = [(match.lastgroup or "") if match else "" for match in found]
    if "word" not in roles and "text" in roles and {"tag", "pos", "coarse"} & set(roles):
        roles[roles.index("text")] = "word"
    known = sum(map(bool, roles))
    # "word, word, NOUN" and "word, N" are rows.
    repeats = len({cell.lower() for cell in cells if cell}) < sum(map(bool, cells))
    is_row = len(cells) == 2 and roles == ["word", "number"]
    enough = known >= 2 and 2 * known >= sum(map(bool, cells))
    return roles if "word" in roles and enough and not repeats and not is_row else None


def find_places(columns: list[Cells], roles: list[str] | None) -> Places:
    """`roles` are those of the header, if there is one."""
    if roles is not None:
        return _named_places(columns, roles)
    leading = columns[: min(len(columns) - 1, _MAX_LEADING_COLUMNS)]
    number = next((place for place, cells in enumerate(leading) if _is_numbering(cells)), None)
    if len(columns) == 2:
        # "1 CD, 2 CD, 3 CD" are words with their tags.
        is_tagged = are_in_capitals(columns[1]) and len(set(columns[1])) <= 2
        is_numbered = number is not None and not is_tagged
        if is_numbered:
            return Places(1, number=0)
        return Places(0, 1, **_choose_spans(columns, [1]))
    if number is not None and not all(map(_is_in_runs, columns[:number])):
        number = None
    word = 0 if number is None else number + 1
    while word < len(columns) - 2 and _are_names_of_rows(columns[word]):
        word += 1
    runs = (x for x in reversed(range(word)) if x != number and _is_in_runs(columns[x]))
    found = {"number": number, "sentence": next(runs, None)}
    labels: list[int] = []
    # After its labels, Universal NER has older ones and the annotator's name.
    has_more = number is not None and word + 2 < len(columns)
    if has_more and "entities" in (spans := _choose_spans(columns, [word + 1])):
        return Places(word, **found, **spans)
    spans = _choose_spans(columns, range(word + 1, len(columns)))
    for place, cells in enumerate(columns[word + 1 :], word + 1):
        if "lemma" not in found and _are_lemmas(cells, columns[word]):
            found["lemma"] = place
        elif share(FEATURES.fullmatch, cells) == 1:
            found.setdefault("morph", place)
        elif labels and (are_numbers(cells) or _RELATIONS.intersection(cells)):
            break
        elif share(bool, cells) and not _are_lemmas(cells, columns[word]):
            labels.append(place)
    return Places(word, **found, **spans, **_choose_labels(columns, labels, None))


def _named_places(columns: list[Cells], roles: list[str]) -> Places:
    named: list[str] = ["morph", "lemma", "number", "sentence", "entities", "chunks"]
    found = _choose_spans(columns, [x for x, role in enumerate(roles) if role in ("", "tag")])
    found |= {name: roles.index(name) for name in named if name in roles}
    if "number" in found and not _is_numbering(columns[found["number"]]):
        place = found.pop("number")
        if _is_in_runs(columns[place]):
            found.setdefault("sentence", place)
    labels = [place for place, role in enumerate(roles) if role == "tag"]
    pos = roles.index("pos") if "pos" in roles else None
    if "coarse" in roles:
        # CoNLL-X's coarse tags may be of any tag set.
        labels.append(roles.index("coarse"))
    return Places(roles.index("word"), **found, **_choose_labels(columns, labels, pos))


def _choose_spans(columns: list[Cells], places: Iterable[int]) -> dict[str, int]:
    """The first column of phrases, and the first of other spans.

    A sample may have only O. Of such columns the last holds entities, as in CoNLL-2003.
    """
    found: dict[str, int] = {}
    fitting = [x for x in places if share(SPAN_TAG.fullmatch, columns[x]) >= _MIN_SPAN_TAGS]
    empty = [x for x in fitting if not any("-" in cell for cell in columns[x])]
    for place in [x for x in fitting if x not in empty] + empty[::-1]:
        has_phrases = not _PHRASE_TAGS.isdisjoint(map(str.upper, columns[place]))
        found.setdefault("chunks" if has_phrases else "entities", place)
    return found


def _choose_labels(columns: list[Cells], labels: list[int], pos: int | None) -> dict[str, int]:
    """A sole column of tags is `tag`, unless it is headed as `pos`. Chunks and names come last."""
    if (tags := [x for x in labels if not _are_span_labels(columns[x])]) or pos is not None:
        labels = tags
    labels = [x for x in labels if not are_numbers(columns[x])] or labels
    if pos is None and len(labels) > 1:
        pos = next(
            (x for x in labels[:2] if share(UPOS_VALUES.__contains__, columns[x]) == 1), None
        )
    if others := [place for place in labels if place != pos]:
        return {"tag": others[0]} if pos is None else {"tag": others[0], "pos": pos}
    return {} if pos is None else {"pos": pos}


def are_annotations(columns: list[Cells], places: Places, is_spaced: bool) -> bool:
    """Whether what stands beside the words is no text. Prose too has spaces, so they ask more."""
    words = columns[places.word]
    if any(map(_are_span_labels, columns[places.word + 1 :])):
        return True
    if places.label is None:
        is_numbered = places.number is not None and len(columns) == 2
        return has_full_stops(words) or (is_numbered and not is_spaced)
    tags = columns[places.label]
    is_closed = len(tags) >= _MIN_CLOSED_CLASS and 3 * len(set(tags)) <= 2 * len(set(words))
    in_capitals = are_tags(tags, words)
    if has_full_stops(words):
        stops = {tag for word, tag in zip(words, tags, strict=True) if word in FULL_STOPS}
        return not is_spaced or is_closed or in_capitals or not any(map(str.isalpha, stops))
    if is_spaced:
        return len(tags) >= _MIN_CLOSED_CLASS and in_capitals
    # "Regards," and "Name:" are not tokens.
    if len(words) < 2 or share(lambda word: word[-1] in ",:" and len(word) > 1, words) > 0.3:
        return False
    return is_closed or in_capitals or (are_numbers(tags) and len(tags) >= _MIN_CLOSED_CLASS)


def _is_numbering(cells: Cells) -> bool:
    """1, 2, 3, 1, 2: most steps go up by one. Ranges and empty nodes stand between."""
    numbers = [read_counter(cell) for cell in cells if not re.fullmatch(r"\d+[-.]\d+", cell)]
    if not numbers or 5 * numbers.count(None) > len(numbers):
        return False
    steps = list(pairwise(number for number in numbers if number is not None))
    rises = sum(after == before + 1 for before, after in steps)
    restarts = sum(after <= 1 and after < before for before, after in steps)
    return 2 * rises >= len(steps) and rises + restarts >= 0.8 * len(steps)


def _is_in_runs(cells: Cells) -> bool:
    return 2 * sum(after in ("", before) for before, after in pairwise(cells)) >= len(cells) - 1


def _are_names_of_rows(cells: Cells) -> bool:
    return not any(cells) or share(re.compile(r"\d").search, cells) == 1


def _are_span_labels(cells: Cells) -> bool:
    return share(SPAN_TAG.fullmatch, cells) >= _MIN_SPAN_TAGS and (
        any("-" in cell for cell in cells) or len(cells) >= _MIN_CLOSED_CLASS
    )


def _are_lemmas(cells: Cells, words: Cells) -> bool:
    pairs = [(a.lower(), b.lower()) for a, b in zip(cells, words, strict=True) if b.isalpha()]
    alike, same = sum(a[:2] == b[:2] for a, b in pairs), sum(a == b for a, b in pairs)
    return 2 * alike > len(pairs) or (4 * same > len(pairs) and not are_in_capitals(cells))
