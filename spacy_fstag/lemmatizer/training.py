"""From counts of (form, tag, lemma) to the tables that the lemma kernel reads."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import permutations
from operator import attrgetter
from os.path import commonprefix
from typing import NamedTuple

import numpy as np

from ..core.maps import Memo
from ..core.validation import Bundle, pack_strings
from ..text.normalize import normalize
from .alignment import Edit, Unmarked, find_edits, find_marks, remove_marks
from .conventions import Conventions
from .kernel import (
    MAX_AFFIX,
    MAX_ENDING,
    MAX_LENGTH,
    MIN_REGULAR_STEM,
    CaseFolding,
    edit_key,
    fold_with_shape,
    string_key,
)

# Weights are hashed without keys, so a feature that a model never learned would read another's
# weight. A model therefore lists the groups that it has, beyond the features of every model.
FEATURE_GROUPS = (
    "tag_parts",  # an edit is also scored by the parts of the word's tag
    "known_lemmas",  # an unlikely edit counts if it gives a known lemma
    "related_words",  # other word classes, words of the same stem and the analyser offer lemmas
    "lemma_and_word",  # a lemma is scored by how it differs from the word
    "evidence",  # the analyser and the word clusters are asked
)
TABLE_WIDTHS = {"words": 3, "lemmas": 3, "edits": 2, "stems": 3}

_NO_EDIT = Edit("", "")
_MAX_LEMMAS_OF_A_STEM = 3
_MAX_EDITS_OF_AN_END = 12
# In a language that has the dotless i, at least this share of the words do.
_DOTLESS_SHARE = 0.02
# A word class is closed if at most this share of its tokens has a lemma that no other has.
_MAX_NEW_LEMMAS = 0.015

# A word, a tag that it had or was mistaken for, its CaseContext, its own tag, and its lemma.
Sighting = tuple[str, int, int, int, str]


class LemmaEntry(NamedTuple):
    form: str
    tag: int
    word_class: int
    lemma: str
    unmarked: Unmarked
    # In small letters.
    folded_form: str
    folded_lemma: str
    shape: int  # of the form

    @property
    def stem(self) -> str:
        return commonprefix([self.folded_form, self.folded_lemma])


class LemmaExample(NamedTuple):
    form: str
    tag: int
    context: int
    key: int  # of its folded lemma
    spelt: str  # its lemma without marks
    own: tuple[int, ...]  # see OwnEntry in candidates.pxi
    front: int  # its edits, or -1
    back: int


class MarkExample(NamedTuple):
    lemma: str  # without marks
    word_class: int
    marks: bytes


def build_tables(
    counts: Mapping[tuple[str, int, str], int], classes: np.ndarray, sightings: Iterable[Sighting]
) -> tuple[Bundle, list[LemmaExample], list[MarkExample]]:
    """A lemmatizer's bundle with all weights at zero, and the examples to learn them from."""
    forms = {form for form, _, _ in counts}
    is_dotless = sum("ı" in form for form in forms) > _DOTLESS_SHARE * len(forms)
    folding = CaseFolding.WITH_DOTLESS_I if is_dotless else CaseFolding.WITH_FINAL_SIGMA
    conventions = Conventions.of(counts)
    entries, marks = _list_entries(counts, classes.tolist(), folding)
    lemma_ids = {lemma: i for i, lemma in enumerate(dict.fromkeys(e.lemma for e in entries))}
    words = defaultdict(list)
    for entry in entries:
        words[string_key(entry.folded_form)].append(
            (entry.tag, lemma_ids[entry.lemma], entry.shape)
        )
    # The commonest spelling of each lemma in each word class.
    lemma_of = {(e.folded_lemma, e.word_class): lemma_ids[e.lemma] for e in reversed(entries)}
    inflected = {
        (entry.form, entry.tag, entry.lemma): entry
        for entry in entries
        if conventions.fixed_lemma(entry.form, entry.tag) is None
    }
    sighted = [
        (inflected[triple], tag, context)
        for form, tag, context, own_tag, lemma in sorted(sightings)
        if (triple := (form, own_tag, normalize(lemma))) in inflected
    ]
    uses = [(entry, entry.word_class) for entry in inflected.values()]
    edits = EditTable([*uses, *((entry, int(classes[tag])) for entry, tag, _ in sighted)])

    by_lemma = {(entry.lemma, entry.word_class): entry for entry in entries}.values()
    marked_classes = np.zeros(len(classes), np.uint8)
    marked_classes[[entry.word_class for entry in by_lemma if any(entry.unmarked.marks)]] = 1
    distinct = list({entry.lemma: entry for entry in entries}.values())
    mark_examples = [
        MarkExample(entry.unmarked.text, entry.word_class, entry.unmarked.marks)
        for entry in distinct
        if marked_classes[entry.word_class]
    ]
    absorbed = Counter(char for entry in distinct for char in entry.unmarked.absorbed)
    stems = _count_forms(inflected.values(), attrgetter("stem"), lemma_of)
    tables = {
        "words": words,
        "lemmas": _count_forms(entries, attrgetter("folded_lemma"), lemma_of),
        "edits": edits.rows,
        "stems": {key: rows[:_MAX_LEMMAS_OF_A_STEM] for key, rows in stems.items()},
    }
    strings = {
        "lemmas": list(lemma_ids),
        "additions": list(edits.additions),
        "marks": marks,
        "absorbed": sorted(char for char, count in absorbed.items() if count > 1),
    }
    weight_bits = min(max((64 * len(entries)).bit_length(), 14), 20)
    bundle = {
        "tables": {name: _pack_table(rows, TABLE_WIDTHS[name]) for name, rows in tables.items()},
        "sketches": {
            "endings": _pack_sketch(_collect_endings(entries)),
            "pieces": _pack_sketch(_collect_pieces(entries, distinct, folding) if marks else {}),
        },
        "strings": {name: pack_strings(values) for name, values in strings.items()},
        "features": list(FEATURE_GROUPS),
        "casings": None,
        "folding": int(folding),
        "conventions": conventions.to_bundle(),
        "marked_classes": marked_classes,
        "cased_classes": _cased_classes(entries, len(classes)),
        "irregular_pairs": _irregular_pairs(entries),
        "closed_classes": _closed_classes(counts, classes.tolist()),
        "weights": np.zeros(1 << weight_bits, np.float16),
    }
    examples = [
        _example(entry, tag, context, edits.of(entry, int(classes[tag])), lemma_of)
        for entry, tag, context in sighted
    ]
    return bundle, examples, mark_examples


def _irregular_pairs(entries: Iterable[LemmaEntry]) -> list[list[int]]:
    """The word classes that share an irregular form and its lemma, as AUX and VERB share *is*."""
    classes = defaultdict(set)
    for entry in entries:
        if len(entry.stem) < MIN_REGULAR_STEM and entry.folded_form != entry.folded_lemma:
            classes[entry.folded_form, entry.folded_lemma].add(entry.word_class)
    return list(map(list, sorted({x for each in classes.values() for x in permutations(each, 2)})))


def _closed_classes(counts: Mapping[tuple[str, int, str], int], classes: list[int]) -> list[int]:
    lemmas: dict[int, Counter[str]] = defaultdict(Counter)
    for (_, tag, lemma), count in counts.items():
        lemmas[classes[tag]][lemma] += count
    singles = {x: list(each.values()).count(1) / each.total() for x, each in lemmas.items()}
    return sorted(x for x, share in singles.items() if share < _MAX_NEW_LEMMAS)


def _example(
    entry: LemmaEntry,
    tag: int,
    context: int,
    edits: tuple[list[int], list[int]],
    lemma_of: Mapping[tuple[str, int], int],
) -> LemmaExample:
    (front, back), hidden = edits
    lemma = lemma_of[entry.folded_lemma, entry.word_class]
    own = lemma, entry.word_class, entry.shape, len(entry.stem), *hidden
    key, spelt = string_key(entry.folded_lemma), entry.unmarked.text
    return LemmaExample(entry.form, tag, context, key, spelt, own, front, back)


def _list_entries(
    counts: Mapping[tuple[str, int, str], int],
    classes: Sequence[int],
    folding: CaseFolding,
) -> tuple[list[LemmaEntry], list[str]]:
    """The usable entries, commonest first, and the marks of their lemmas."""
    plain: Counter[tuple[str, int, str]] = Counter()
    for (form, tag, lemma), count in counts.items():
        word, base = normalize(form), normalize(lemma)
        if 0 < len(word) <= MAX_LENGTH and 0 < len(base) <= MAX_LENGTH and count > 0:
            plain[word, int(tag), base] += count
    ordered = sorted(plain, key=lambda triple: (-plain[triple], triple))
    marks = find_marks((form, lemma) for form, _, lemma in ordered)
    entries = []
    for form, tag, lemma in ordered:
        unmarked, (folded, shape) = remove_marks(form, lemma, marks), fold_with_shape(form, folding)
        base = fold_with_shape(unmarked.text, folding)[0]
        entries.append(LemmaEntry(form, tag, classes[tag], lemma, unmarked, folded, base, shape))
    return entries, marks


def _count_forms(
    entries: Iterable[LemmaEntry],
    text_of: Callable[[LemmaEntry], str],
    lemma_of: Mapping[tuple[str, int], int],
) -> dict[int, list[tuple]]:
    """By the key of a text: rows of (word class, lemma, the number of its forms with that text)."""
    forms: dict[tuple[str, int, int], set[tuple[str, int]]] = defaultdict(set)
    for entry in entries:
        lemma = lemma_of[entry.folded_lemma, entry.word_class]
        forms[text_of(entry), entry.word_class, lemma].add((entry.folded_form, entry.shape))
    rows = defaultdict(list)
    for (text, word_class, lemma), found in forms.items():
        rows[string_key(text)].append((word_class, lemma, len(found)))
    return dict(rows)


def _cased_classes(entries: list[LemmaEntry], size: int) -> np.ndarray:
    """Those in which a word that is written with other capitals often has another lemma."""
    spellings: dict[tuple[str, int, str], dict[int, str]] = defaultdict(dict)
    for entry in entries:
        key = entry.folded_form, entry.word_class, entry.folded_lemma
        spellings[key].setdefault(entry.shape, entry.lemma)
    margins = np.zeros(size)
    for (_, word_class, _), lemmas in spellings.items():
        if len(lemmas) > 1:
            margins[word_class] += 1 if len(set(lemmas.values())) > 1 else -1
    return (margins > 0).astype(np.uint8)


def _collect_endings(entries: list[LemmaEntry]) -> dict[int, int]:
    lemmas = dict.fromkeys((entry.folded_lemma, entry.word_class) for entry in entries)
    endings = Counter(
        string_key(lemma[-size:], word_class)
        for lemma, word_class in lemmas
        for size in range(2, min(len(lemma), MAX_ENDING) + 1)
    )
    return {key: min(count, 7) for key, count in endings.most_common()}


class EditTable:
    """The edits of each word class: its own words', and those of words that are taken for it."""

    def __init__(self, uses: Iterable[tuple[LemmaEntry, int]]) -> None:
        self._edits = Memo(_short_edits, 1 << 30)
        forms: dict[tuple[bool, int, Edit], set[str]] = defaultdict(set)
        for entry, word_class in uses:
            for at_back, edit in enumerate(self._edits[entry.folded_form, entry.folded_lemma]):
                forms[bool(at_back), word_class, edit].add(entry.folded_form)
        self._counts = Counter({key: len(users) for key, users in forms.items()})
        self._numbers, self.additions = {_NO_EDIT: 0}, {"": 0}
        self.rows: dict[int, list[tuple]] = {}
        for (at_back, word_class, edit), count in self._counts.most_common():
            # Seen once, an edit that fits a great many words is a typo or an abbreviation.
            if edit != _NO_EDIT and (count > 1 or len(edit.stripped) > 1):
                self._add(at_back, word_class, edit)

    def _add(self, at_back: bool, word_class: int, edit: Edit) -> None:
        for size in range(len(edit.stripped) + 1):
            end = edit.stripped[len(edit.stripped) - size :] if at_back else edit.stripped[:size]
            row = self.rows.setdefault(edit_key(at_back, word_class, end), [])
        if len(row) < _MAX_EDITS_OF_AN_END:
            number = self._numbers.setdefault(edit, len(self._numbers))
            row.append((number, self.additions.setdefault(edit.added, len(self.additions))))

    def of(self, entry: LemmaEntry, word_class: int) -> tuple[list[int], list[int]]:
        """The numbers of its two edits, and of those that no other word has; -1 for none."""
        numbers, alone = [-1, -1], [-1, -1]
        for side, edit in enumerate(self._edits[entry.folded_form, entry.folded_lemma]):
            numbers[side] = self._numbers.get(edit, -1)
            if edit != _NO_EDIT and self._counts[bool(side), word_class, edit] == 1:
                alone[side] = numbers[side]
        return numbers, alone


def _short_edits(pair: tuple[str, str]) -> tuple[Edit, ...]:
    edits = find_edits(*pair) or ()
    return edits if all(len(part) <= MAX_AFFIX for edit in edits for part in edit) else ()


def _collect_pieces(
    entries: list[LemmaEntry], distinct: list[LemmaEntry], folding: CaseFolding
) -> dict[int, int]:
    split = [[fold_with_shape(x, folding)[0] for x in e.unmarked.pieces()] for e in distinct]
    modifiers = Counter(string_key(piece) for pieces in split for piece in pieces[:-1])
    heads = Counter(string_key(pieces[-1]) for pieces in split)
    forms = dict.fromkeys(string_key(entry.folded_form) for entry in entries)
    return {
        key: min(modifiers[key], 7) + 8 * min(heads[key], 7) + 64 * (key in forms)
        for key in (*modifiers, *heads, *forms)
    }


def _pack_sketch(numbers: Mapping[int, int]) -> np.ndarray:
    """Where three keys share a bucket, the last is lost."""
    buckets = 1 << (len(numbers) * 3 // 2).bit_length()
    cells = [0] * (2 * buckets)
    for key, number in numbers.items():
        cell = 2 * ((key >> 32) % buckets)
        cell += cells[cell] != 0
        cells[cell] = cells[cell] or key & 0xFF80 | number
    return np.array(cells, np.uint16).reshape(-1, 2)


def _pack_table(rows: Mapping[int, Sequence[Sequence[int]]], width: int) -> Bundle:
    size = 1 << (len(rows) * 3 // 2).bit_length()
    keys = [0] * size
    for key in rows:
        slot = (key >> 32) % size
        while keys[slot]:
            slot = (slot + 1) % size
        keys[slot] = key
    ordered = [rows[key] if key else () for key in keys]
    slots = np.empty((size + 1, 2), np.int32)
    slots[:, 0] = np.array([*keys, 0], np.uint64).astype(np.uint32).view(np.int32)
    slots[:, 1] = np.cumsum([0, *map(len, ordered)])
    values = np.array([row for found in ordered for row in found], np.int32)
    return {"slots": slots, "values": values.reshape(-1, width)}
