"""Which tags a word may have, by the counts of training words that resemble it."""

cimport cython
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memset

from ...core.maps cimport extend_hash, find, key_of, prefetch_key, prefetch_keys
from ...core.memory cimport prefetch
from ...text.features cimport CAPITAL, INITIAL, Forms
from ...text.salts cimport Salt

import numpy as np

from ...core.vector import table_of_zeros

SMOOTHINGS = ("brants", "fixed", "witten-bell")

cdef enum:
    BRANTS
    FIXED
    WITTEN_BELL

cdef enum:
    MIN_STEM = 3
    MAX_STEM = 12
    MIN_HEAD = 3
    MAX_HEAD = 16

TAG_COUNT = np.dtype([("tag", "u2"), ("variety", "u2"), ("weight", "f4")])

# A tag with less than this share from a source is not proposed for that reason alone.
cdef float NEGLIGIBLE = 0.0005
# A smaller share is not added even to a tag that has been proposed.
cdef float SLIGHT = 0.0002
# What is left of a count once a word's own has been taken out may be a rounding error.
cdef float NOTHING = 0.001


cdef inline void add_row(
    const TagCount* row,
    float weight,
    const float* own,
    float own_total,
    Source source,
    unsigned char* places,
    Proposals* found,
) noexcept nogil:
    # Adds `weight` times p(tag | row) to the source's shares, without the word's `own` counts.
    # `places` maps a tag to 1 + its place in `found`. The caller ensures that the row's total
    # exceeds `own_total`.
    cdef float scale = weight / (row.weight - own_total), share
    cdef int32_t i, tag, place
    for i in range(1, row.tag + 1):
        if scale * row[i].weight < SLIGHT and found.count:
            break  # the rest are smaller still
        tag = row[i].tag
        share = scale * (row[i].weight if own == NULL else row[i].weight - own[tag])
        place = places[tag]
        if place:
            found.shares[place - 1][<int>source] += share
        elif share > (NEGLIGIBLE if found.count else 0) and found.count < MAX_PROPOSALS:
            found.tags[found.count] = tag
            memset(found.shares[found.count], 0, sizeof(found.shares[0]))
            found.shares[found.count][<int>source] = share
            found.count += 1
            places[tag] = found.count


cdef inline int32_t likeliest(const TagCount* row, const float* own) noexcept nogil:
    cdef int32_t i, best = -1
    cdef float most = NOTHING, weight
    for i in range(1, row.tag + 1):
        weight = row[i].weight if own == NULL else row[i].weight - own[row[i].tag]
        if weight > most or (weight == most and row[i].tag < best):
            best, most = row[i].tag, weight
    return best


@cython.final
cdef class Proposer:
    """Read-only. Without `table` it can only list the keys that words are counted under."""

    def __init__(self, settings, int32_t n_tags, table=None):
        self.n_tags = n_tags
        self.smoothing = SMOOTHINGS.index(settings.smoothing)
        self.max_suffix = min(max(settings.max_suffix, 0), MAX_SUFFIX)
        self.strength = settings.strength
        self.uses_words = self.smoothing == WITTEN_BELL
        self.uses_stems, self.sentence_initial = settings.discriminative, settings.sentence_initial
        for length, weight in enumerate(settings.mix[: MAX_SUFFIX + 1]):
            self.mix[length] = weight
        if table is None:
            return
        rows = table.rows
        headers = rows.starts[:len(rows)] + np.arange(len(rows), dtype=np.int32)
        items = np.arange(len(rows.tags)) + rows.owners + 1
        entries = table_of_zeros(len(rows) + len(items) + 1, TAG_COUNT)
        entries["tag"][headers] = np.minimum(rows.lengths, 0xFFFF)
        entries["variety"][headers] = table.varieties
        entries["weight"][headers] = table.totals
        entries["tag"][items] = rows.tags
        entries["weight"][items] = rows.values
        cdef const uint8_t[::1] raw = entries.view(np.uint8)
        self.entry_array = entries
        self.entries = <const TagCount*>&raw[0]
        self.index = KeyIndex(table.keys, headers)

    cdef int32_t suffix_keys(self, const Form* form, uint32_t* keys) noexcept nogil:
        # By length, from the empty suffix; `keys` has MAX_SUFFIX + 1 places. Returns how many.
        cdef int32_t count = min(form.length, self.max_suffix) + 1, i
        cdef uint64_t exact = 0
        cdef int case = CAPITAL if form.case == INITIAL and not self.sentence_initial else form.case
        for i in range(count):
            if self.smoothing == WITTEN_BELL:
                keys[i] = key_of(form.suffixes[i], form.kind)
                continue
            if i:
                exact = extend_hash(exact, form.spelling.data[form.length - i])
            if self.smoothing == BRANTS:
                keys[i] = key_of(exact, case)
            else:
                keys[i] = key_of(exact, <int>Salt.COUNTED_SUFFIX if i else form.case != 0)
        return count

    def keys(self, Forms forms):
        """For each form, the keys of its suffixes, itself and its stems: (counts, keys) thrice."""
        counts = np.zeros((3, forms.size), np.int32)
        cdef int32_t[:, ::1] count = counts
        cdef uint32_t[:, ::1] suffixes = np.zeros((forms.size, MAX_SUFFIX + 1), np.uint32)
        cdef uint32_t[:, ::1] wholes = np.zeros((forms.size, 1), np.uint32)
        cdef uint32_t[:, ::1] stems = np.zeros((forms.size, MAX_STEM), np.uint32)
        cdef Form form
        cdef Py_ssize_t i, length
        for i in range(forms.size):
            forms.get(i, &form)
            count[0, i] = self.suffix_keys(&form, &suffixes[i, 0])
            count[1, i] = self.uses_words
            wholes[i, 0] = key_of(form.suffixes[form.length], Salt.COUNTED_WORD)
            if not self.uses_stems:
                continue
            for length in range(MIN_STEM, min(form.length, MAX_STEM) + 1):
                stems[i, count[2, i]] = key_of(form.prefixes[length], Salt.COUNTED_STEM)
                count[2, i] += 1
        tables = np.asarray(suffixes), np.asarray(wholes), np.asarray(stems)
        return [
            (used, table[np.arange(table.shape[1]) < used[:, None]])
            for used, table in zip(counts, tables)
        ]

    cdef void prefetch_keys(self, const Form* form) noexcept nogil:
        # Asks early for the memory that `propose` will read first.
        cdef uint32_t keys[MAX_SUFFIX + 1]
        cdef int32_t length
        prefetch_keys(self.index, keys, self.suffix_keys(form, keys))
        prefetch_key(self.index, key_of(form.suffixes[form.length], Salt.COUNTED_WORD))
        if self.uses_stems:
            for length in range(MIN_HEAD, min(form.length - 2, MAX_HEAD) + 1):
                prefetch_key(self.index, key_of(form.suffixes[length], Salt.COUNTED_WORD))
            for length in range(MIN_STEM, min(form.length, MAX_STEM) + 1):
                prefetch_key(self.index, key_of(form.prefixes[length], Salt.COUNTED_STEM))

    cdef inline const TagCount* row(self, uint32_t key, float own_total) noexcept nogil:
        cdef int32_t start = find(self.index, key)
        if start < 0 or self.entries[start].weight - own_total < NOTHING:
            return NULL
        return self.entries + start

    cdef void propose(
        self, const Form* form, const OwnCounts* own, unsigned char* places, Proposals* found
    ) noexcept nogil:
        # `places` has a zero for each tag, and is left so.
        cdef int32_t i
        found.count = 0
        found.stem_tag = -1
        for i in range(N_SOURCES):
            found.grades[i] = 0
            found.likeliest[i] = -1
        self._from_readings(form, places, found)
        cdef uint32_t keys[MAX_SUFFIX + 1]
        for i in range(self.suffix_keys(form, keys)):
            prefetch(self.entries + max(find(self.index, keys[i]), 0))
        if self.uses_words:
            self._from_words(form, own, places, found)
        self._from_suffixes(form, own, places, found)
        for i in range(found.count):
            places[found.tags[i]] = 0

    cdef void _from_readings(
        self, const Form* form, unsigned char* places, Proposals* found
    ) noexcept nogil:
        # Each is `tag << 16 | share`, likeliest first; the grade is how sure the first is.
        cdef int32_t tag, i
        for i in range(min(form.spelling.n_readings, MAX_PROPOSALS)):
            tag = form.readings[i] >> 16
            if tag < self.n_tags and not places[tag]:
                found.tags[found.count] = tag
                memset(found.shares[found.count], 0, sizeof(found.shares[0]))
                found.shares[found.count][<int>READINGS] = (form.readings[i] & 0xFFFF) / 65535.0
                found.count += 1
                places[tag] = found.count
        if found.count:
            found.grades[<int>READINGS] = 1 + ((form.readings[0] & 0xFFFF) >> 14)

    cdef void _from_suffixes(
        self, const Form* form, const OwnCounts* own, unsigned char* places, Proposals* found
    ) noexcept nogil:
        cdef uint32_t keys[MAX_SUFFIX + 1]
        cdef const TagCount* rows[MAX_SUFFIX + 1]
        cdef const TagCount* row
        cdef int32_t count = self.suffix_keys(form, keys), length, i
        cdef float rest = 1, weight, total, variety
        for length in range(count):
            rows[length] = self.row(keys[length], own.suffix_total)
            if rows[length] == NULL and (length or self.smoothing != FIXED):
                count = length
                break
        found.grades[<int>SUFFIXES] = min(count, 7)
        # Each length is interpolated with the shorter ones, which share what it leaves:
        #   p(tag | n letters) = w(n) * count(tag) / total + (1 - w(n)) * p(tag | n - 1 letters)
        for length in range(count - 1, -1, -1):
            if rows[length] == NULL:
                continue
            if self.smoothing == FIXED:
                weight = self.mix[length]
            elif length == 0:
                weight = rest
            elif self.smoothing == BRANTS:
                weight = rest / (1 + self.strength)
            else:
                total, variety = rows[length].weight - own.suffix_total, rows[length].variety
                if own.suffix != NULL:
                    row = rows[length]
                    for i in range(1, row.tag + 1):
                        variety -= row[i].weight - own.suffix[row[i].tag] < NOTHING
                weight = rest * total / (total + self.strength * max(variety, 1))
            add_row(rows[length], weight, own.suffix, own.suffix_total, SUFFIXES, places, found)
            rest -= weight
            if rest < NEGLIGIBLE and self.smoothing != FIXED:
                break

    cdef void _from_words(
        self, const Form* form, const OwnCounts* own, unsigned char* places, Proposals* found
    ) noexcept nogil:
        cdef int32_t longest_head = min(form.length - 2, MAX_HEAD), length
        cdef int32_t longest_stem = min(form.length, MAX_STEM)
        cdef bint is_capital
        cdef uint32_t whole = key_of(form.suffixes[form.length], Salt.COUNTED_WORD)
        cdef const TagCount* row = self.row(whole, own.word_total)
        if row != NULL:
            add_row(row, 1, own.word, own.word_total, SAME, places, found)
            found.grades[<int>SAME] = 1 + form.kind
            found.likeliest[<int>SAME] = likeliest(row, own.word)
        if not self.uses_stems:
            return
        for length in range(longest_head, MIN_HEAD - 1, -1):
            row = self.row(key_of(form.suffixes[length], Salt.COUNTED_WORD), 0)
            if row != NULL:
                add_row(row, 1, NULL, 0, HEAD, places, found)
                is_capital = form.case in (CAPITAL, INITIAL)
                found.grades[<int>HEAD] = 7 if is_capital else min(length - 2, 6)
                found.likeliest[<int>HEAD] = likeliest(row, NULL)
                break
        for length in range(longest_stem, MIN_STEM - 1, -1):
            row = self.row(key_of(form.prefixes[length], Salt.COUNTED_STEM), own.word_total)
            if row != NULL:
                found.stem_tag, found.stem_length = likeliest(row, own.word), length
                break
