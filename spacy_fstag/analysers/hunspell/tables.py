"""A stored dictionary, checked so that the kernels can index into it."""

import numpy as np

from ...core.validation import (
    Bundle,
    get_array,
    get_indices,
    get_list,
    get_rows,
    get_starts,
    get_strings,
    get_value,
    require,
)
from ...formats.hunspell.affixes import FLAG_DIRECTIVES, JointPattern

# The flag of entries that serve only to find words in capitals. No file can write it.
ONLY_CAPITALS = "only capitals"
# A set of flags has bit i among its traits if it has the flag that TRAITS[i] names.
# `Trait` in stripping.pxd has the same order.
TRAITS = (*FLAG_DIRECTIVES, ONLY_CAPITALS)
# The order of the members of `AffixRule` in stripping.pxd.
AFFIX_COLUMNS = (
    *("is_suffix", "combines", "flag", "added", "stripped", "condition", "continuation"),
    "fields",
)
MAX_RULE_ITEMS = 20_000


def is_turkic(language: str) -> bool:
    """Whether dotted and dotless i are two letters."""
    return _language_code(language) in ("tr", "az", "crh")


def _language_code(language: str) -> str:
    return language.replace("-", "_").partition("_")[0]


class PackedStrings:
    """What `pack_strings` made, decoded as it is asked for."""

    def __init__(self, bundle: Bundle, key: str) -> None:
        self.data = get_array(bundle, key, np.uint8)
        self.starts = np.append(0, np.flatnonzero(self.data == 0xFF) + 1).astype(np.int32)
        self._bytes = self.data.data

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: int) -> str:
        start, end = self.starts[index : index + 2].tolist()
        return str(self._bytes[start : end - 1], "utf-8", "replace")


class HunspellTables:
    """Homonyms are neighbours in `stems`, as are affixes that add and strip the same."""

    def __init__(self, bundle: Bundle) -> None:
        self.stems, self.fields, self.pieces = (
            PackedStrings(bundle, key) for key in ("stems", "fields", "pieces")
        )
        self.flag_names = get_strings(bundle, "flag_names")
        self.flag_sets = get_indices(bundle, "flag_sets", np.uint16, len(self.flag_names))
        self.set_starts = get_starts(bundle, "flag_sets_starts", len(self.flag_sets))
        n_sets, n_stems = len(self.set_starts) - 1, len(self.stems)
        require(n_stems, "the dictionary has no words")
        self.stem_flags = get_indices(bundle, "stem_flags", np.int32, n_sets, n_stems)
        self.stem_fields = get_indices(bundle, "stem_fields", np.int32, len(self.fields), n_stems)
        self.classes = get_indices(bundle, "classes", np.int32, 0x110000)
        self.class_starts = get_starts(bundle, "classes_starts", len(self.classes))
        require(np.diff(self.class_starts).all(), "a class of characters is cut off")
        self.conditions = get_indices(bundle, "conditions", np.int32, len(self.class_starts) - 1)
        self.condition_starts = get_starts(bundle, "conditions_starts", len(self.conditions))
        limits = [2, 2, len(self.flag_names), len(self.pieces), len(self.pieces)]
        limits += [len(self.condition_starts) - 1, n_sets, len(self.fields)]
        columns = zip(AFFIX_COLUMNS, limits, strict=True)
        affixes = bundle["affixes"]
        size = len(get_array(affixes, AFFIX_COLUMNS[0], np.int32))
        self.affixes = np.stack(
            [get_indices(affixes, name, np.int32, limit, size) for name, limit in columns],
            1,
        )
        self._read_directives(bundle)
        self.traits = np.zeros(n_sets, np.uint32)
        for bit, name in enumerate(TRAITS):
            self.traits[self.sets_with([self.flags.get(name, -1)])] |= 1 << bit

    def _read_directives(self, bundle: Bundle) -> None:
        flags, numbers, texts = (get_value(bundle, x, dict) for x in ("flags", "numbers", "texts"))
        self.flags = {name: self._flag(flag) for name, flag in flags.items()}
        self.switches = set(get_list(bundle, "switches", str))
        self.numbers = {name: min(max(get_value(numbers, name, int), 0), 1000) for name in numbers}
        self.texts = {name: str(text) for name, text in texts.items()}
        self.language = _language_code(self.texts.get("LANG", ""))
        self.breaks, replacements, inputs, outputs = (
            get_strings(bundle["tables"], name) for name in ("BREAK", "REP", "ICONV", "OCONV")
        )
        are_pairs = all(len(cells) % 2 == 0 for cells in (replacements, inputs, outputs))
        require(are_pairs, "a replacement is incomplete")
        self.replacements, self.input_conversions, self.output_conversions = (
            list(zip(cells[::2], cells[1::2], strict=True))
            for cells in (replacements, inputs, outputs)
        )
        self.compound_rules = [
            [
                (self._flag(flag), str(repeat))
                for flag, repeat in get_rows({"rule": rule}, "rule", 2)
            ]
            for rule in get_list(bundle, "compound_rules", list)
        ]
        size = sum(map(len, self.compound_rules))
        require(size <= MAX_RULE_ITEMS, f"COMPOUNDRULE lines have over {MAX_RULE_ITEMS:,} flags")
        self.patterns = [
            JointPattern(str(end), self._flag(first), str(start), self._flag(second), str(joint))
            for end, first, start, second, joint in get_rows(bundle, "patterns", 5)
        ]

    def _flag(self, value: int) -> int:
        require(type(value) is int and -1 <= value < len(self.flag_names), "a flag is out of range")
        return value

    def flags_in(self, flag_set: int) -> list[int]:
        return self.flag_sets[self.set_starts[flag_set] : self.set_starts[flag_set + 1]].tolist()

    def sets_with(self, flags: list[int]) -> np.ndarray:
        """The sets that have any of these flags; a set may repeat."""
        is_wanted = np.zeros(len(self.flag_names), bool)
        is_wanted[[flag for flag in flags if flag >= 0]] = True
        if not is_wanted.any():
            return np.zeros(0, np.intp)
        places = np.flatnonzero(is_wanted[self.flag_sets])
        return np.searchsorted(self.set_starts, places, side="right") - 1
