"""Cutting a chunk, the text between two spaces, into tokens. Most chunks come from a cache."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport free

from ..core.maps cimport find, get, prefetch_slot
from ..core.memory cimport prefetch, reserve
from .forms cimport CONTINUES_TOKEN, TextToken
from .graphemes cimport (
    CLOSING, DIGIT, EMOJI, PAD, Units, char_at, fold, is_alphanumeric, is_mark, read_graphemes,
    view_of,
)
from .linear cimport score_of
from .segmenter cimport FREE, MUST_CUT, MUST_KEEP, N_GAP_FEATURES

from .patterns import find_addresses

cdef enum:
    MAX_CACHED_LENGTH = 64
    HEADER = 3


@cython.final
cdef class ChunkCutter:
    """For one thread. `fallback` cuts a chunk into strings where the model has no cutter."""

    def __cinit__(self, model, fallback, TokenSequence sequence not None):
        self.segmenter, self.inner_cuts = model.cutter, model.inner_cuts
        self.marks, self.keeps_numbers = KeyIndex(model.marks), model.keeps_numbers
        self.letter_cuts = None if model.letter_cuts is None else KeyIndex(model.letter_cuts)
        self.expander, self.fallback = model.expander, fallback
        self.work, self.sequence, self.index = Segmentation(), sequence, HashTable()
        self.cache_size = 1  # since the index takes 0 for nothing
        if not reserve(&self.cache, &self.cache_capacity, 1, sizeof(int32_t)):
            raise MemoryError

    def __dealloc__(self):
        free(self.cache)

    cdef int cut(self, str text, Chunk* chunks, int32_t count) except -1:
        # Appends the tokens of chunks of 1 to MAX_UNITS characters to the sequence.
        # In three passes, so that the memory of many chunks is on its way at once.
        cdef TextView view = view_of(text)
        cdef Py_ssize_t place
        cdef uint64_t key
        cdef int32_t i
        for i in range(count):
            key = chunks[i].following
            for place in range(chunks[i].start, chunks[i].end):
                key = key * 0x100000001B3ULL + <uint32_t>char_at(&view, place)
            chunks[i].key = key
            prefetch_slot(self.index, key)
        for i in range(count):
            prefetch(self.cache + get(self.index, chunks[i].key))
        for i in range(count):
            self._cut_one(text, &view, chunks + i)
        return 0

    cdef int _cut_one(self, str text, const TextView* view, const Chunk* chunk) except -1:
        cdef Py_ssize_t start = chunk.start, end = chunk.end
        cdef Py_ssize_t length = end - start, first = self.sequence.count, i
        cdef int32_t following = chunk.following
        if length > MAX_CACHED_LENGTH:
            return self._cut_anew(text, start, end, following)
        cdef size_t place = get(self.index, chunk.key)
        if not place:
            self._cut_anew(text, start, end, following)
            place = self.cache_size
            self._remember(text, start, end, following, first)
            if not self.index.put(chunk.key, place):
                raise MemoryError
            return 0
        cdef const int32_t* record = self.cache + place
        # Two chunks with one hash must not swap their text.
        cdef bint same = record[0] == length and record[1] == following
        for i in range(length * same):
            same &= <uint32_t>record[HEADER + i] == <uint32_t>char_at(view, start + i)
        if not same:
            return self._cut_anew(text, start, end, following)
        cdef const int32_t* pairs = record + HEADER + length
        for i in range(record[2]):
            end = start + (pairs[2 * i + 1] >> 8)
            self.sequence.append(TextToken(start, end, pairs[2 * i], pairs[2 * i + 1] & 255))
            prefetch(self.sequence.table.forms + pairs[2 * i])
            start = end
        return 0

    cdef int _remember(
        self, str text, Py_ssize_t start, Py_ssize_t end, int32_t following, Py_ssize_t first
    ) except -1:
        cdef Py_ssize_t length = end - start, count = self.sequence.count - first, i
        cdef size_t size = self.cache_size + HEADER + length + 2 * count
        if not reserve(&self.cache, &self.cache_capacity, size, sizeof(int32_t)):
            raise MemoryError
        cdef int32_t* record = self.cache + self.cache_size
        cdef TextToken token
        record[0], record[1], record[2] = length, following, count
        for i in range(length):
            record[HEADER + i] = <uint32_t>text[start + i]
        record += HEADER + length
        for i in range(count):
            token = self.sequence.tokens[first + i]
            record[2 * i] = token.form
            record[2 * i + 1] = <int32_t>(token.end - token.start) << 8 | token.flags
        self.cache_size = size
        return 0

    cdef int _cut_anew(
        self, str text, Py_ssize_t start, Py_ssize_t end, int32_t following
    ) except -1:
        if self.segmenter is None:
            for piece in self.fallback(text[start:end]):
                self._add_token([piece], start)
                start += len(piece)
            return 0
        cdef Units* units = &self.work.units
        cdef int32_t gap, last = 0
        cdef list segments = []
        read_graphemes(text, start, end, following, units)
        self._set_rules(text)
        self.work.rules[units.count] = MUST_CUT
        if self.work.has_free_gap():
            self.segmenter.score_gaps(self.work)
            self.segmenter.search(self.work, 0)
        else:
            for gap in range(1, units.count + 1):
                self.work.cuts[gap] = self.work.rules[gap] == MUST_CUT
        for gap in range(1, units.count + 1):
            if self.work.cuts[gap]:
                segments.append(text[units.offsets[last] : units.offsets[gap]])
                last = gap
                if not self._is_inside_token(gap):
                    self._add_token(segments, start)
                    segments, start = [], units.offsets[gap]
        return 0

    cdef int _set_rules(self, str text) except -1:
        cdef const Units* units = &self.work.units
        cdef const uint32_t* keys = units.keys + PAD
        cdef const uint32_t* kinds = units.kinds + PAD
        cdef int32_t i
        cdef bint is_inside, may_have_address = False, after_long_number = False
        cdef Py_UCS4 char
        self.work.free_gaps(self.letter_cuts)
        for i in range(units.count):
            if kinds[i] == DIGIT and kinds[i - 1] == DIGIT:
                self.work.rules[i] = MUST_KEEP
            if is_alphanumeric(kinds[i]):
                continue
            char = text[units.offsets[i]]
            is_inside = is_alphanumeric(kinds[i - 1]) and is_alphanumeric(kinds[i + 1])
            may_have_address |= char in "@/\\" or (char in ".:" and is_inside)
            if kinds[i - 1] == DIGIT == kinds[i + 1] and char in ".,\u066b\u066c":
                if self.keeps_numbers:
                    self.work.rules[i] = self.work.rules[i + 1] = MUST_KEEP
                    after_long_number = True
            elif after_long_number and kinds[i] == CLOSING:
                # Treebanks have 1) as a token, which must not spread to 3.14).
                self.work.rules[i] = self.work.rules[i + 1] = MUST_CUT
            elif kinds[i] == EMOJI:
                if kinds[i - 1] != EMOJI or find(self.marks, EMOJI) < 0:
                    self.work.rules[i] = MUST_CUT
                if kinds[i + 1] != EMOJI:
                    self.work.rules[i + 1] = MUST_CUT
            elif find(self.marks, keys[i]) < 0 and not (is_inside and char in "-'\u2019_"):
                if keys[i - 1] != keys[i]:
                    self.work.rules[i] = MUST_CUT
                if keys[i + 1] != keys[i]:
                    self.work.rules[i + 1] = MUST_CUT
        return self._keep_addresses(text) if may_have_address else 0

    cdef int _keep_addresses(self, str text) except -1:
        cdef const Units* units = &self.work.units
        cdef const uint32_t* kinds = units.kinds + PAD
        cdef Py_ssize_t base = units.offsets[0], start, end
        cdef int32_t gap = 0
        for start, end in find_addresses(text[base : units.offsets[units.count]]):
            while units.offsets[gap] < base + start:
                gap += 1
            self.work.rules[gap] = MUST_CUT
            while units.offsets[gap] < base + end:
                gap += 1
                self.work.rules[gap] = MUST_KEEP
            # An ending after an apostrophe or a colon is the treebank's matter.
            if is_mark(kinds[gap]) and is_alphanumeric(kinds[gap + 1]):
                self.work.rules[gap] = FREE
            else:
                self.work.rules[gap] = MUST_CUT
        return 0

    cdef bint _is_inside_token(self, int32_t gap) noexcept:
        cdef uint32_t keys[N_GAP_FEATURES]
        if self.inner_cuts is None or self.work.rules[gap] != FREE:
            return False
        self.work.gap_features(gap, keys)
        return score_of(self.inner_cuts, keys, N_GAP_FEATURES) > 0

    cdef bint _may_expand(self, list segments) except -1:
        # Spares most tokens a call of Python code.
        if self.expander is None:
            return False
        cdef str token = "", folded
        cdef tuple beginnings = self.expander.beginnings, endings = self.expander.endings
        for segment in segments:
            folded = fold(segment)
            if folded.endswith(endings) or folded.startswith(beginnings):
                return True
            token += folded
        return token in self.expander.table

    cdef int _add_token(self, list segments, Py_ssize_t start) except -1:
        cdef tuple analyses = self.expander(segments) if self._may_expand(segments) else ()
        cdef int32_t form, flags = 0
        cdef str segment
        for segment in ["".join(segments)] if analyses else segments:
            form = self.sequence.table.add(segment, analyses)
            self.sequence.append(TextToken(start, start + len(segment), form, flags))
            start, flags = start + len(segment), CONTINUES_TOKEN
        return 0
