"""From the two files of a dictionary to the arrays that a model stores."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import chain
from operator import itemgetter
from typing import TypeVar

import numpy as np

from ...core.rows import starts_of
from ...core.validation import Bundle, pack_strings
from ...formats.hunspell.affixes import Affix, AffixFile, JointPattern
from ...formats.hunspell.files import find_pair
from ...formats.hunspell.stems import Stem, read_stems
from ...formats.text import StrPath
from .casing import Case, Casing
from .tables import ONLY_CAPITALS, is_turkic

Item = TypeVar("Item", bound=Hashable)

_DEFAULT_BREAKS = [["-"], ["^-"], ["-$"]]
_CONDITION_ITEM = re.compile(r"\[(\^?)([^\]]*)\]?|(.)", re.DOTALL)


def read_dictionary(path: StrPath) -> Bundle:
    aff_path, dic_path = find_pair(path)
    aff = AffixFile(aff_path)
    casing = Casing(is_turkic(aff.texts.get("LANG", "")))
    flags = aff.flags | {ONLY_CAPITALS: aff.flag_names.number(ONLY_CAPITALS)}
    stems, affixes, patterns = read_stems(dic_path, aff), aff.affixes, aff.patterns
    if ignored := dict.fromkeys(map(ord, aff.texts.get("IGNORE", ""))):
        stems = [stem._replace(text=stem.text.translate(ignored)) for stem in stems]
        affixes = [affix._replace(added=affix.added.translate(ignored)) for affix in affixes]
    replacements = aff.tables.get("REP", []) + list(_misspellings(stems, casing))
    stems += _capitalized(stems, flags, casing)
    is_mirrored = "COMPLEXPREFIXES" in aff.switches
    if is_mirrored:
        # Two prefixes are then two suffixes of a word that is read backwards.
        stems = [stem._replace(text=stem.text[::-1]) for stem in stems]
        affixes = list(map(_mirrored, affixes))
        patterns = [
            JointPattern(start[::-1], start_flag, end[::-1], end_flag, replacement[::-1])
            for end, end_flag, start, start_flag, replacement in patterns
        ]
    stems = sorted(filter(itemgetter(0), stems), key=itemgetter(0))
    # Of rules that add the same, Hunspell tries the last one first.
    last = {affix[:3]: place for place, affix in enumerate(affixes)}
    affixes = sorted(reversed(affixes), key=lambda affix: (*affix[:2], -last[affix[:3]]))
    tables = {name: aff.tables.get(name, []) for name in ("MAP", "ICONV", "OCONV")}
    tables |= {"BREAK": aff.tables.get("BREAK", _DEFAULT_BREAKS), "REP": replacements}
    return _arrays(stems, affixes, is_mirrored) | {
        "flag_names": pack_strings(list(aff.flag_names.numbers)),
        "flags": flags,
        "switches": sorted(aff.switches),
        "numbers": aff.numbers,
        "texts": aff.texts,
        "tables": {name: pack_strings(list(chain(*rows))) for name, rows in tables.items()},
        "compound_rules": [list(map(list, rule)) for rule in aff.compound_rules],
        "patterns": list(map(list, patterns)),
    }


def _mirrored(affix: Affix) -> Affix:
    return affix._replace(
        is_suffix=not affix.is_suffix, added=affix.added[::-1], stripped=affix.stripped[::-1]
    )


def _capitalized(stems: Sequence[Stem], flags: dict[str, int], casing: Casing) -> list[Stem]:
    """Entries by which MCDONALD and UNICEF'S are found, as Mcdonald and Unicef's."""
    known = {stem.text for stem in stems}
    added = []
    for text, own, fields in stems:
        case = casing.case_of(text)
        is_wanted = case == Case.MIXED or (case == Case.UPPER and own)
        if is_wanted and flags.get("FORBIDDENWORD") not in own:
            capitalized = casing.capitalize(casing.lower(text))
            if capitalized not in known:
                known.add(capitalized)
                if "st:" not in fields and " " not in text:
                    fields = f"{fields} st:{text}".strip()
                added.append(Stem(capitalized, tuple(sorted((*own, flags[ONLY_CAPITALS]))), fields))
    return added


def _misspellings(stems: Iterable[Stem], casing: Casing) -> Iterator[list[str]]:
    """The REP rows that ph: fields stand for."""
    for text, _, fields in (stem for stem in stems if "ph:" in stem.fields):
        for field in fields.split():
            wrong, _, right = field.removeprefix("ph:").partition("->")
            right = right or text
            if wrong.endswith("*"):
                wrong, right = wrong[:-2], right[:-1]
            if field.startswith("ph:") and wrong and right:
                yield [wrong, right]
                if casing.case_of(text) == Case.CAPITALIZED and wrong.islower():
                    yield [casing.capitalize(wrong), right]
                    yield [wrong, casing.lower(right)]


def _numbered(items: Iterable[Item]) -> tuple[list[Item], np.ndarray]:
    """The distinct items, and the place of each item among them."""
    places: dict[Item, int] = {}
    numbers = [places.setdefault(item, len(places)) for item in items]
    return list(places), np.array(numbers, np.int32)


def _rows(name: str, rows: Sequence[Sequence[int]], dtype: type = np.int32) -> Bundle:
    items: np.ndarray = np.fromiter(chain.from_iterable(rows), dtype)
    return {name: items, f"{name}_starts": starts_of(list(map(len, rows)))}


def _character_classes(condition: str) -> list[tuple[int, ...]]:
    """Each class is whether it is negated, and then its characters in order."""
    classes = []
    for negation, letters, letter in _CONDITION_ITEM.findall(condition):
        chosen = "" if letter == "." else letter or letters
        classes.append((int(bool(negation) or letter == "."), *sorted(set(map(ord, chosen)))))
    return classes


def _arrays(stems: Sequence[Stem], affixes: Sequence[Affix], is_mirrored: bool) -> Bundle:
    sets, set_of = _numbered([*(s.flags for s in stems), *(a.continuation for a in affixes)])
    fields, fields_of = _numbered([*(s.fields for s in stems), *(a.fields for a in affixes)])
    pieces, piece_of = _numbered(chain.from_iterable((a.added, a.stripped) for a in affixes))
    conditions, condition_of = _numbered(affix.condition for affix in affixes)
    parsed = [_character_classes(text)[:: -1 if is_mirrored else 1] for text in conditions]
    classes, class_of = _numbered(chain.from_iterable(parsed))
    columns = {
        "is_suffix": [affix.is_suffix for affix in affixes],
        "combines": [affix.combines for affix in affixes],
        "flag": [affix.flag for affix in affixes],
        "added": piece_of[0::2],
        "stripped": piece_of[1::2],
        "condition": condition_of,
        "continuation": set_of[len(stems) :],
        "fields": fields_of[len(stems) :],
    }
    return {
        "stems": pack_strings([stem.text for stem in stems]),
        "stem_flags": set_of[: len(stems)],
        "stem_fields": fields_of[: len(stems)],
        "affixes": {name: np.array(column, np.int32) for name, column in columns.items()},
        "fields": pack_strings(fields),
        "pieces": pack_strings(pieces),
        "conditions": class_of,
        "conditions_starts": starts_of(list(map(len, parsed))),
        **_rows("classes", classes),
        **_rows("flag_sets", sets, np.uint16),
    }
