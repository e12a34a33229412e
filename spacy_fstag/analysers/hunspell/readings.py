"""The lemma and the tags that an analysis stands for.

The tags are the morphological fields of the stem and its affixes. Most dictionaries have none, but
a stem's flags tell how it inflects, and an affix's letters tell the form.
"""

from ...core.maps import Memo
from ..reading import BOUNDARY, Reading
from .casing import Case, Casing
from .conversion import Conversion
from .tables import TRAITS, HunspellTables

Parse = tuple[tuple[str, ...], int, int, int, int]

# These hold other words, or how to say or hyphenate this one.
_NOT_TAGS = ("st:", "al:", "ph:", "pa:", "hy:", "sp:")
_MAX_FLAGS = 12
_CASE_TAGS = {Case.CAPITALIZED: "Capitalized", Case.UPPER: "UPPER", Case.MIXED: "MiXed"}


class ReadingMaker:
    def __init__(self, tables: HunspellTables, casing: Casing) -> None:
        self._tables, self._casing = tables, casing
        self._step = -1 if "COMPLEXPREFIXES" in tables.switches else 1
        self._convert = Conversion(tables.output_conversions)
        self._directive_flags = {tables.flags.get(name) for name in TRAITS}
        self._tags = Memo(self._make_tags, 50_000)

    def __call__(self, word: str, analysis: Parse) -> Reading:
        earlier, stem, *affixes = analysis
        tables = self._tables
        if stem < 0:
            tag = "number" if any(map(str.isdigit, word)) else "stop"
            return Reading(word, (tag,))
        fields = int(tables.stem_fields[stem])
        lemma = tables.stems[stem][:: self._step]
        for field in tables.fields[fields].split():
            if field.startswith("st:"):
                lemma = field[3:]
        tags = self._tags[
            (int(tables.stem_flags[stem]), fields, self._casing.case_of(lemma), *affixes)
        ]
        parts = tuple(self._written(part, word) for part in (*earlier, lemma))
        return Reading(BOUNDARY.join(parts), tags, 0.0, parts if earlier else ())

    def _written(self, text: str, word: str) -> str:
        text = self._convert(text)
        return text if "’" in word else text.replace("’", "'")

    def _make_tags(self, key: tuple[int, ...]) -> tuple[str, ...]:
        flag_set, fields, case, *affixes = key
        tables = self._tables
        tags = self._field_tags(fields)
        if not tags:
            flags = [
                flag for flag in tables.flags_in(flag_set) if flag not in self._directive_flags
            ]
            names = sorted(tables.flag_names[flag] for flag in flags)[:_MAX_FLAGS]
            tags = ["fl:" + ",".join(names)]
            if len(names) > 1:
                tags += [f"fl:{name}" for name in names]
        for affix in affixes:
            if affix >= 0:
                is_suffix, _, _, added, stripped, _, _, own = tables.affixes[affix].tolist()
                side = "sfx" if is_suffix == (self._step == 1) else "pfx"
                old, new = (tables.pieces[piece][:: self._step] for piece in (stripped, added))
                tags += self._field_tags(own) or [f"{side}:{old}>{new}"]
        if case in _CASE_TAGS:
            tags.append(_CASE_TAGS[Case(case)])
        return tuple(dict.fromkeys(tags))

    def _field_tags(self, fields: int) -> list[str]:
        tags = [tag for tag in self._tables.fields[fields].split() if not tag.startswith(_NOT_TAGS)]
        return sorted(tags, key=lambda tag: not tag.startswith("po:"))
