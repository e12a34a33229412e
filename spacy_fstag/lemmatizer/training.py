"""From counts of (form, tag, lemma) to the tables that the lemma kernel reads."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..core.validation import Bundle, pack_strings
from ..text.normalize import normalize
from .alignment import Edit, Unmarked, find_edits, find_marks, fitting_casings, remove_marks
from .kernel import (
    CASINGS,
    MAX_AFFIX,
    MAX_ENDING,
    MAX_LENGTH,
    SHAPES,
    edit_key,
    fold_with_shape,
    string_key,
)

TABLE_WIDTHS = {"words": 3, "lemmas": 3, "edits": 2}

_NO_EDIT = Edit("", "")
_MAX_EDITS_OF_AN_END = 12


class LemmaEntry(NamedTuple):
    form: str
    tag: int
    word_class: int
    lemma: str
    unmarked: Unmarked


class LemmaExamples(NamedTuple):
    """The arguments of the kernel's `learn_edits` and `learn_marks`."""

    edits: list[tuple[str, int, int, int]]
    marks: list[tuple[str, int, bytes]]


def build_tables(
    counts: Mapping[tuple[str, int, str], int], classes: np.ndarray
) -> tuple[Bundle, LemmaExamples]:
    """A lemmatizer's bundle with all weights at zero, and the examples to learn them from."""
    entries, marks = _list_entries(counts, classes.tolist())
    lemma_ids = {lemma: i for i, lemma in enumerate(dict.fromkeys(e.lemma for e in entries))}
    words = defaultdict(list)
    for entry in entries:
        row = entry.tag, lemma_ids[entry.lemma], fold_with_shape(entry.form)[1]
        words[string_key(entry.form)].append(row)
    edits, additions, edit_examples = _collect_edits(entries)

    by_lemma = {(entry.lemma, entry.word_class): entry for entry in entries}.values()
    marked_classes = np.zeros(len(classes), np.uint8)
    marked_classes[[entry.word_class for entry in by_lemma if any(entry.unmarked.marks)]] = 1
    distinct = list({entry.lemma: entry for entry in entries}.values())
    mark_examples = [
        (entry.unmarked.text, entry.word_class, entry.unmarked.marks)
        for entry in distinct
        if marked_classes[entry.word_class]
    ]
    absorbed = Counter(char for entry in distinct for char in entry.unmarked.absorbed)
    tables = {"words": words, "lemmas": _collect_lemmas(entries, lemma_ids), "edits": edits}
    strings = {
        "lemmas": list(lemma_ids),
        "additions": additions,
        "marks": marks,
        "absorbed": sorted(char for char, count in absorbed.items() if count > 1),
    }
    weight_bits = min(max((4 * len(entries)).bit_length(), 12), 20)
    bundle = {
        "tables": {name: _pack_table(rows, TABLE_WIDTHS[name]) for name, rows in tables.items()},
        "sketches": {
            "endings": _pack_sketch(_collect_endings(entries)),
            "pieces": _pack_sketch(_collect_pieces(entries, distinct) if marks else {}),
        },
        "strings": {name: pack_strings(values) for name, values in strings.items()},
        "casings": _choose_casings(entries, classes),
        "marked_classes": marked_classes,
        "weights": np.zeros(1 << weight_bits, np.float32),
    }
    return bundle, LemmaExamples(edit_examples, mark_examples)


def _list_entries(
    counts: Mapping[tuple[str, int, str], int], classes: Sequence[int]
) -> tuple[list[LemmaEntry], list[str]]:
    """The usable entries, commonest first, and the marks of their lemmas."""
    plain: Counter[tuple[str, int, str]] = Counter()
    for (form, tag, lemma), count in counts.items():
        # A treebank may keep curly quotes in its lemmas, so the form as written is listed too.
        for word, base in {(form, lemma), (normalize(form), normalize(lemma))}:
            if 0 < len(word) <= MAX_LENGTH and 0 < len(base) <= MAX_LENGTH and count > 0:
                plain[word, int(tag), base] += count
    ordered = sorted(plain, key=lambda triple: (-plain[triple], triple))
    marks = find_marks((form, lemma) for form, _, lemma in ordered)
    entries = [
        LemmaEntry(form, tag, classes[tag], lemma, remove_marks(form, lemma, marks))
        for form, tag, lemma in ordered
    ]
    return entries, marks


def _collect_lemmas(entries: list[LemmaEntry], lemma_ids: dict[str, int]) -> dict[int, list[tuple]]:
    found: dict[tuple[int, int], tuple[int, set[int]]] = {}
    for entry in entries:
        key = string_key(entry.unmarked.text), entry.word_class
        found.setdefault(key, (lemma_ids[entry.lemma], set()))[1].add(string_key(entry.form))
    rows = defaultdict(list)
    for (lemma_key, word_class), (lemma, forms) in found.items():
        rows[lemma_key].append((word_class, lemma, len(forms)))
    return dict(rows)


def _collect_endings(entries: list[LemmaEntry]) -> dict[int, int]:
    lemmas = dict.fromkeys(
        (fold_with_shape(entry.unmarked.text)[0], entry.word_class) for entry in entries
    )
    endings = Counter(
        string_key(lemma[-size:], word_class)
        for lemma, word_class in lemmas
        for size in range(2, min(len(lemma), MAX_ENDING) + 1)
    )
    return {key: min(count, 7) for key, count in endings.most_common()}


def _collect_edits(
    entries: list[LemmaEntry],
) -> tuple[dict[int, list[tuple]], list[str], list[tuple[str, int, int, int]]]:
    edit_ids, addition_ids = {_NO_EDIT: 0}, {"": 0}
    uses: Counter[tuple[bool, int, Edit]] = Counter()
    examples = []
    for entry in entries:
        edits = find_edits(fold_with_shape(entry.form)[0], fold_with_shape(entry.unmarked.text)[0])
        if edits and all(len(part) <= MAX_AFFIX for edit in edits for part in edit):
            front, back = (edit_ids.setdefault(edit, len(edit_ids)) for edit in edits)
            examples.append((entry.form, entry.tag, front, back))
            uses[False, entry.word_class, edits[0]] += 1
            uses[True, entry.word_class, edits[1]] += 1
    rows: dict[int, list[tuple]] = {}
    for (at_back, word_class, edit), count in uses.most_common():
        # Seen once, an edit that fits a great many words is a typo or an abbreviation.
        if edit == _NO_EDIT or (count == 1 and len(edit.stripped) < 2):
            continue
        for size in range(len(edit.stripped) + 1):
            end = edit.stripped[len(edit.stripped) - size :] if at_back else edit.stripped[:size]
            row = rows.setdefault(edit_key(at_back, word_class, end), [])
        if len(row) < _MAX_EDITS_OF_AN_END:
            row.append((edit_ids[edit], addition_ids.setdefault(edit.added, len(addition_ids))))
    return rows, list(addition_ids), examples


def _collect_pieces(entries: list[LemmaEntry], distinct: list[LemmaEntry]) -> dict[int, int]:
    split = [entry.unmarked.pieces() for entry in distinct]
    modifiers = Counter(string_key(piece) for pieces in split for piece in pieces[:-1])
    heads = Counter(string_key(pieces[-1]) for pieces in split)
    forms = dict.fromkeys(string_key(entry.form) for entry in entries)
    return {
        key: min(modifiers[key], 7) + 8 * min(heads[key], 7) + 64 * (key in forms)
        for key in (*modifiers, *heads, *forms)
    }


def _choose_casings(entries: list[LemmaEntry], classes: np.ndarray) -> np.ndarray:
    """For each tag and shape of form, the casing that fits most lemmas."""
    by_tag = np.zeros((len(classes), SHAPES, CASINGS))
    for entry in entries:
        by_tag[entry.tag, fold_with_shape(entry.form)[1]] += fitting_casings(
            entry.form, entry.unmarked.text
        )
    by_class = np.zeros_like(by_tag)
    np.add.at(by_class, classes, by_tag)

    def shares(votes: np.ndarray) -> np.ndarray:
        return votes / np.maximum(votes.sum(axis=-1, keepdims=True), 1)

    votes = by_tag + 3 * shares(by_class)[classes] + 0.1 * shares(by_tag.sum(axis=0))
    return votes.argmax(axis=-1).astype(np.uint8)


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
