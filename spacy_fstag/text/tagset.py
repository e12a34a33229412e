"""The labels that the search chooses between, and the parts that they are made of."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from functools import cached_property
from itertools import chain

import numpy as np

from ..core.validation import Bundle, get_list, require
from ..errors import FstagError
from .columns import LABEL_COLUMNS
from .features import MAX_SUBTAGS

MAX_TAGS = 8000
MAX_TAG_LENGTH = 1000

MAX_SUBTAGS_OF_A_TAG = 12
_FIELD_SEPARATORS = re.compile(r"[|+.:,;#/~<>\s_-]+")
_UNSET_LETTERS = "-_"


class TagSet:
    """A label stands for one value in each of the model's columns; "" is no value."""

    def __init__(self, columns: Mapping[str, Sequence[str]]) -> None:
        self.columns = {name: list(columns[name]) for name in LABEL_COLUMNS if name in columns}
        rows = list(zip(*self.columns.values(), strict=True))
        if len(rows) > MAX_TAGS:
            raise FstagError(
                f"{len(rows):,} different tags; the limit is {MAX_TAGS:,}. "
                "Check that the tag column does not hold words or lemmas"
            )
        for value in (value for row in rows for value in row):
            if len(value) > MAX_TAG_LENGTH:
                raise FstagError(f"the tag {value[:40]!r}... is over {MAX_TAG_LENGTH} characters")
        self.labels = tuple(row[0] for row in rows) if len(self.columns) == 1 else _joined(rows)

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def index(self) -> dict[str, int]:
        return {label: tag for tag, label in enumerate(self.labels)}

    def matching(self, name: str) -> list[int]:
        """The label of that name or, failing that, those with it in a column."""
        return list(self._by_name.get(name, ()))

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        found = {label: [tag] for label, tag in self.index.items()}
        for values in self.columns.values():
            column: dict[str, list[int]] = {}
            for tag, value in enumerate(values):
                if value:
                    column.setdefault(value, []).append(tag)
            found = column | found
        return found

    def advice_on(self, name: str) -> str:
        """The error message for a name that `matching` finds nothing for."""
        close = closest_name(name, chain(self.labels, *self.columns.values()))
        advice = "" if close is None else f"; did you mean {close!r}?"
        return f"the model has no tag {name!r:.60}{advice}"

    def parts(self, tag: int) -> tuple[str, ...]:
        """The word class, then features ("Case=Ine") or positional letters ("n1=k")."""
        return self._parts[tag]

    @cached_property
    def _parts(self) -> list[tuple[str, ...]]:
        blank = [""] * len(self)
        tags = _split_tags(self.columns.get("tag", blank))
        classes, morphs = self.columns.get("pos", blank), self.columns.get("morph", blank)
        parts = []
        for label, tag, pos, morph in zip(self.labels, tags, classes, morphs, strict=True):
            features = morph.split("|") if morph != "_" else []
            ordered = [pos, *features, *tag] if pos else [*tag, *features]
            parts.append(tuple(dict.fromkeys(filter(None, ordered))) or (label,))
        return parts

    def subtags(self, counts: np.ndarray) -> np.ndarray:
        """What learned weights attach to: the commonest parts of tags, and whole tags.

        A row for each tag and one for the boundary, padded with -1. Subtags are numbered from
        the commonest, and those that cover the same tags are one subtag.
        """
        covered: dict[str, list[int]] = {}
        for tag in range(len(self)):
            for part in self.parts(tag):
                covered.setdefault(part, []).append(tag)
        groups = {tuple(tags) for tags in covered.values()} | {(tag,) for tag in range(len(self))}
        # A part that tags share carries more than a whole tag that is as common.
        weight = {group: counts[list(group)].sum() * min(len(group), 4) for group in groups}
        ranked = sorted(groups, key=lambda group: (-weight[group], group))[: MAX_SUBTAGS - 1]
        rows: list[list[int]] = [[] for _ in range(len(self))]
        for subtag, group in enumerate(ranked):
            for tag in group:
                if len(rows[tag]) < MAX_SUBTAGS_OF_A_TAG:
                    rows[tag].append(subtag)
        rows.append([len(ranked)])
        width = max(map(len, rows))
        return np.array([row + [-1] * (width - len(row)) for row in rows], np.int32)

    def to_bundle(self) -> Bundle:
        return dict(self.columns)

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "TagSet":
        lengths = {len(get_list(bundle, column, str)) for column in bundle}
        require(len(lengths) == 1 and set(bundle) <= set(LABEL_COLUMNS), "the tag set is malformed")
        features = (x for morph in bundle.get("morph", ()) for x in morph.split("|"))
        require(all(x in ("", "_") or x.count("=") == 1 for x in features), "a feature is wrong")
        tagset = cls(bundle)
        require(0 < len(tagset) == len(tagset.index), "the tag set is empty or repeats a tag")
        return tagset


def _joined(rows: list[tuple[str, ...]]) -> tuple[str, ...]:
    """The first column where that is unique, and all of them otherwise."""
    firsts = tuple(row[0] for row in rows)
    if all(firsts) and len(set(firsts)) == len(firsts):
        return firsts
    short = tuple("|".join(value for value in row if value not in ("", "_")) for row in rows)
    return short if all(short) and len(set(short)) == len(short) else tuple(map("\t".join, rows))


def _split_tags(tags: list[str]) -> list[list[str]]:
    """Split at separators where the tag set uses them, and into letters where it does not."""
    distinct = {tag for tag in tags if any(map(str.isalnum, tag))}
    lengths = [len(tag) for tag in distinct]
    usual = max(set(lengths), key=lengths.count, default=0)
    # In a tag set of one width, such as Prague's, a position means the same in every class.
    aligned = usual >= 5 and lengths.count(usual) >= 0.9 * len(lengths)
    aligned = aligned and not any("|" in tag or "=" in tag for tag in distinct)
    separated = sum(len(_fields(tag)) > 1 for tag in distinct) > len(distinct) / 3
    parts = []
    for tag in tags:
        if tag not in distinct:
            parts.append([tag])
        elif "=" in tag and "|" in tag:
            parts.append(tag.split("|"))
        elif separated and not aligned:
            parts.append(_fields(tag))
        else:
            owner = "" if aligned else tag[0]
            letters = [(i, letter) for i, letter in enumerate(tag) if letter not in _UNSET_LETTERS]
            parts.append([tag[0]] + [f"{owner}{i}={letter}" for i, letter in letters if i])
    return parts


def _fields(tag: str) -> list[str]:
    return [field for field in _FIELD_SEPARATORS.split(tag) if field]


def closest_name(name: str, names: Iterable[str]) -> str | None:
    """The one that a misspelt name probably stands for, in any letter case."""
    by_lower = {each.lower(): each for each in names}
    close = get_close_matches(name[:100].lower(), by_lower, n=1)
    return by_lower[close[0]] if close else None
