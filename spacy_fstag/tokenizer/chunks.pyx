"""Cutting a chunk, the text between two spaces, into tokens. Most chunks come from a cache."""

cimport cython
from cpython.unicode cimport Py_UNICODE_ISSPACE, PyUnicode_4BYTE_KIND
from libc.stdint cimport uint8_t
from libc.stdlib cimport free
from libc.string cimport memcmp, memcpy

from ..core.maps cimport find, get, prefetch_slot
from ..core.memory cimport prefetch, reserve
from .forms cimport (
    AFTER_SPACE, BY_ADDRESS, BY_MODEL, BY_SPACY_RULES, BY_SPECIAL_CASE, CONTINUES_TOKEN, IS_SPECIAL,
    REASONS, STARTS_LINE, STARTS_PARAGRAPH, TextToken, form_at,
)
from .graphemes cimport (
    CLOSING, DASH, DIGIT, EMOJI, FULL_STOP, LETTER, MAX_UNITS, PAD, PUNCTUATION, SYMBOL, UNCASED,
    Units, char_at, character, fold, is_alphanumeric, is_mark, last_grapheme_start, mark_gap_key,
    may_be_in_address, read_graphemes, what_follows,
)
from ..learning.hashed cimport score_of
from .segmenter cimport FREE, MUST_CUT, MUST_KEEP, N_GAP_FEATURES

from .patterns import find_addresses

cdef extern from "Python.h":
    Py_UCS4* PyUnicode_AsUCS4(object text, Py_UCS4* buffer, Py_ssize_t size, int ends) except NULL

cdef enum:
    MAX_CACHED_LENGTH = 64
    HEADER = 3
    FLAG_BITS = 16
    IS_PART = 5  # in place of a Following, for a part of a chunk in the cache
    CHARACTERS_AT_ONCE = 256
    MAX_CHUNKS = 130  # that end among so many characters, and one more
    PAST_SPACES = 0x3001  # Unicode has no whitespace from here on
    INDEX_BYTES = 64  # for each cached chunk, at the index's usual load

cdef uint8_t IS_SPACE[PAST_SPACES + 1]
cdef uint8_t IS_ASCII_STOP[128]
for code in range(PAST_SPACES):
    IS_SPACE[code] = Py_UNICODE_ISSPACE(code)
for code in range(128):
    IS_ASCII_STOP[code] = character(code).kind == FULL_STOP


cdef inline bint is_space(uint32_t char) noexcept nogil:
    return IS_SPACE[min(char, <uint32_t>PAST_SPACES)]


cdef inline uint64_t extend_key(uint64_t key, uint32_t value) noexcept nogil:
    # The cache's hash, which is never saved.
    return key * 0x100000001B3ULL + value


cdef int32_t count_line_ends(const uint32_t* space, const uint32_t* end) noexcept nogil:
    # In some whitespace. A paragraph separator counts as two, like a blank line.
    cdef int32_t line_ends = 0, returns = 0
    while space < end:
        if space[0] == 0x0A:
            # Some programs put two carriage returns before it.
            line_ends += 1 - min(returns, 2)
        else:
            line_ends += (space[0] in (0x0D, 0x85, 0x2028)) + 2 * (space[0] == 0x2029)
        returns = returns + 1 if space[0] == 0x0D else 0
        space += 1
    return line_ends


cdef int32_t end_of_piece(const TextView* text, int32_t start, int32_t end) except -1:
    # An overlong chunk is cut after its last punctuation, or else before a whole grapheme.
    cdef int32_t place
    if end - start <= MAX_UNITS:
        return end
    for place in range(start + MAX_UNITS, start + MAX_UNITS // 2, -1):
        if is_mark(kind_at(text, place - 1)) and kind_at(text, place) >= UNCASED:
            return last_grapheme_start(text, start, place)
    return last_grapheme_start(text, start, start + MAX_UNITS)


cdef inline int kind_at(const TextView* text, Py_ssize_t place) except -1:
    return character(char_at(text, place)).kind


@cython.final
cdef class ChunkCutter:
    """For one thread. `fallback` cuts a chunk into strings where the model has no cutter."""

    def __cinit__(self, model, fallback, TokenSequence sequence not None):
        self.segmenter, self.inner_cuts = model.cutter, model.inner_cuts
        self.marks, self.keeps_numbers = KeyIndex(model.marks), model.keeps_numbers
        self.letter_cuts = None if model.letter_cuts is None else KeyIndex(model.letter_cuts)
        self.sure_cuts = KeyIndex(model.sure_cuts)
        if model.word_conventions is not None:
            self.finder = PartFinder(model.word_conventions)
            self.cut_runs = model.word_conventions.cut_runs
            self.keeps_codes = model.word_conventions.keeps_codes
        self.expander, self.fallback = model.expander, fallback
        self.work, self.sequence, self.index = Segmentation(), sequence, HashTable()
        if not reserve(&self.cache, &self.cache_capacity, 1, sizeof(int32_t)):
            raise MemoryError
        # The index gives 0 for a chunk that it lacks, and no chunk has the length that is there.
        self.cache[0], self.cache_size = 0, 1

    def __dealloc__(self):
        free(self.cache)
        free(self.characters)

    cdef int cut_text(self, str text, special) except -1:
        cdef int32_t size = len(text), position = 0, start
        cdef size_t held = self.character_capacity
        if not reserve(&self.characters, &self.character_capacity, size + 1, sizeof(uint32_t)):
            raise MemoryError
        self.sequence.table.strings.memory += (self.character_capacity - held) * sizeof(uint32_t)
        PyUnicode_AsUCS4(text, <Py_UCS4*>self.characters, size, False)
        self.characters[size] = ord(" ")
        self.view = TextView(self.characters, PyUnicode_4BYTE_KIND, size)
        self.sequence.count, self.sequence.has_lines = 0, False
        for start, pieces in special:
            if start < position or not all(pieces) or not text.startswith("".join(pieces), start):
                raise ValueError("a special case is not in the text")
            self._cut_between(text, position, start)
            position = start
            for piece in pieces:
                start, position = position, position + len(piece)
                form = self.sequence.table.add(piece, ())
                flags = self._flags_at(start) | IS_SPECIAL | BY_SPECIAL_CASE
                self.sequence.append(TextToken(start, position, form, flags))
        return self._cut_between(text, position, size)

    cdef int _cut_between(self, str text, int32_t start, int32_t limit) except -1:
        # The inner loop has no branch, since the processor cannot foresee where words end.
        cdef Chunk chunks[MAX_CHUNKS]
        cdef const uint32_t* characters = self.characters
        cdef int32_t first = start, last, place, count
        cdef uint64_t key = 0, is_inside = 0, is_letter
        while True:
            last, count = first + min(limit - first, <int32_t>CHARACTERS_AT_ONCE), 0
            for place in range(first, last):
                is_letter = 1 - is_space(characters[place])
                chunks[count].start, chunks[count].end, chunks[count].key = start, place, key
                count += is_inside & ~is_letter
                key = extend_key(key, characters[place]) & -is_letter
                start += (place + 1 - start) & (is_letter - 1)
                is_inside = is_letter
            if last == limit:
                chunks[count].start, chunks[count].end, chunks[count].key = start, limit, key
                return self._cut_chunks(text, chunks, count + is_inside)
            self._cut_chunks(text, chunks, count)
            first = last

    cdef int _cut_chunks(self, str text, Chunk* chunks, int32_t count) except -1:
        # In three passes, so that the memory of many chunks is on its way at once.
        cdef const uint32_t* characters = self.characters
        cdef uint32_t places[MAX_CHUNKS]
        cdef Chunk* chunk
        cdef int32_t i, start
        cdef uint32_t last
        for i in range(count):
            chunk = chunks + i
            start, last = chunk.start, characters[chunk.end - 1]
            chunk.flags, chunk.following = AFTER_SPACE, 0
            if start < 2 or characters[start - 1] != ord(" ") or is_space(characters[start - 2]):
                chunk.flags = self._flags_at(start)
            if self.finder is None and (last >= 128 or IS_ASCII_STOP[last]):
                chunk.following = self._following_at(chunk.end)
                chunk.key = extend_key(chunk.key, chunk.following)
            prefetch_slot(self.index, chunk.key)
        for i in range(count):
            places[i] = <uint32_t>get(self.index, chunks[i].key)
            prefetch(self.cache + places[i])
            prefetch(self.cache + places[i] + 12)
        for i in range(count):
            chunk = chunks + i
            # An earlier chunk of this pass may have added it.
            if not self._copy_cached(chunk, self.cache + (places[i] or get(self.index, chunk.key))):
                self._cut_new_chunk(text, chunk)
        return 0

    cdef inline bint _copy_cached(self, const Chunk* chunk, const int32_t* record) except -1:
        cdef int32_t start = chunk.start, length = chunk.end - start, flags = chunk.flags, j
        # Two chunks with one hash must not swap their text.
        if (
            record[0] != length or record[1] != chunk.following
            or memcmp(record + HEADER, self.characters + start, length * sizeof(uint32_t))
        ):
            return False
        if not reserve(
            &self.sequence.tokens, &self.sequence.capacity, self.sequence.count + length,
            sizeof(TextToken),
        ):
            raise MemoryError
        cdef TextToken* token = self.sequence.tokens + self.sequence.count
        self.sequence.count += record[2]
        for j in range(HEADER + length, HEADER + length + 2 * record[2], 2):
            flags |= record[j + 1] & (1 << FLAG_BITS) - 1
            token[0] = TextToken(start, start + (record[j + 1] >> FLAG_BITS), record[j], flags)
            prefetch(self.sequence.table.forms + record[j])
            start, flags, token = token.end, 0, token + 1
        return True

    cdef int _cut_new_chunk(self, str text, const Chunk* chunk) except -1:
        cdef Py_ssize_t first = self.sequence.count
        cdef int32_t start = chunk.start, end
        while start < chunk.end:
            end = end_of_piece(&self.view, start, chunk.end)
            self._cut_piece(text, start, end)
            start = end
        self._remember(chunk, first)
        self.sequence.tokens[first].flags |= chunk.flags
        return 0

    cdef int _remember(self, const Chunk* chunk, Py_ssize_t first) except -1:
        cdef Py_ssize_t length = chunk.end - chunk.start, count = self.sequence.count - first, i
        cdef size_t size = HEADER + length + 2 * count
        if length > MAX_CACHED_LENGTH or get(self.index, chunk.key):
            return 0
        if not (
            reserve(&self.cache, &self.cache_capacity, self.cache_size + size, sizeof(int32_t))
            and self.index.put(chunk.key, self.cache_size)
        ):
            raise MemoryError
        cdef int32_t* record = self.cache + self.cache_size
        cdef TextToken token
        record[0], record[1], record[2] = length, chunk.following, count
        memcpy(record + HEADER, self.characters + chunk.start, length * sizeof(uint32_t))
        record += HEADER + length
        for i in range(count):
            token = self.sequence.tokens[first + i]
            record[2 * i] = token.form
            record[2 * i + 1] = (token.end - token.start) << FLAG_BITS | token.flags
        self.cache_size += size
        self.sequence.table.strings.memory += size * sizeof(int32_t) + INDEX_BYTES
        return 0

    cdef int32_t _flags_at(self, int32_t start) noexcept:
        cdef int32_t first = start
        while first and is_space(self.characters[first - 1]):
            first -= 1
        cdef int32_t lines = count_line_ends(self.characters + first, self.characters + start)
        if not first or lines > 1:
            return AFTER_SPACE | STARTS_PARAGRAPH
        self.sequence.has_lines |= lines
        return AFTER_SPACE * (first < start) | STARTS_LINE * lines

    cdef int32_t _following_at(self, int32_t end) except -1:
        cdef int32_t after = end
        while after < self.view.size and is_space(self.characters[after]):
            after += 1
        cdef bint is_last = after == self.view.size
        if is_last or count_line_ends(self.characters + end, self.characters + after) > 1:
            after = -1
        return what_follows(&self.view, end, after)

    cdef int _cut_piece(self, str text, int32_t start, int32_t end) except -1:
        cdef Py_ssize_t first = self.sequence.count, i
        if self.segmenter is None:
            for piece in self.fallback(text[start:end]):
                self._add_segment(piece, start)
                start += len(piece)
            self._explain(first, BY_SPACY_RULES)
            return 0
        if self.finder is None:
            read_graphemes(text, start, end, self._following_at(end), &self.work.units)
            return self._segment(text)
        read_graphemes(text, start, end, 0, &self.work.units)
        self.finder.find(text, &self.work.units)
        cdef const Part* parts = self.finder.parts
        if self.finder.count == 1 and not (parts[0].is_token or parts[0].flags):
            return self._segment(text)
        for i in range(self.finder.count):
            self._cut_part(text, parts + i)
        return 0

    cdef int _cut_part(self, str text, const Part* part) except -1:
        cdef Py_ssize_t first = self.sequence.count, place
        cdef Chunk chunk = Chunk(part.start, part.end, IS_PART, 0, IS_PART)
        if part.is_token:
            self._add_segment(text[part.start : part.end], part.start)
        else:
            for place in range(part.start, part.end):
                chunk.key = extend_key(chunk.key, self.characters[place])
            if not self._copy_cached(&chunk, self.cache + get(self.index, chunk.key)):
                read_graphemes(text, part.start, part.end, 0, &self.work.units)
                self._segment(text)
                self._remember(&chunk, first)
        if part.flags & REASONS:
            for place in range(first, self.sequence.count):
                self.sequence.tokens[place].flags &= ~REASONS
            self._explain(first, part.flags & REASONS)
        # A token is either cut into its words or has an analysis.
        if part.flags & CONTINUES_TOKEN and not (
            form_at(self.sequence, first - 1).n_analyses or form_at(self.sequence, first).n_analyses
        ):
            self.sequence.tokens[first].flags |= CONTINUES_TOKEN
        return 0

    cdef void _explain(self, Py_ssize_t first, int32_t reason) noexcept:
        cdef Py_ssize_t place
        for place in range(first, self.sequence.count):
            if not self.sequence.tokens[place].flags & REASONS:
                self.sequence.tokens[place].flags |= reason

    cdef int _segment(self, str text) except -1:
        cdef Units* units = &self.work.units
        cdef Py_ssize_t start = units.offsets[0], first = self.sequence.count
        cdef int32_t gap, last = 0
        cdef list segments = None  # of a token that has several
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
                segment, last = text[units.offsets[last] : units.offsets[gap]], gap
                if self._is_inside_token(gap):
                    segments = segments or []
                    segments.append(segment)
                    continue
                if segments is None:
                    self._add_segment(segment, start)
                else:
                    self._add_token([*segments, segment], start)
                segments, start = None, units.offsets[gap]
        if self.has_address or self.sequence.count > first + 1:
            self._explain(first, BY_ADDRESS if self.has_address else BY_MODEL)
        return 0

    cdef int _set_rules(self, str text) except -1:
        cdef const Units* units = &self.work.units
        cdef const uint32_t* keys = units.keys + PAD
        cdef const uint32_t* kinds = units.kinds + PAD
        cdef int32_t i
        cdef bint is_inside, may_have_address = False, after_long_number = False
        cdef bint is_in_code = False, after_number = False
        cdef Py_UCS4 char
        self.work.free_gaps(self.letter_cuts)
        self.has_address = False
        for i in range(units.count):
            if kinds[i] == DIGIT and kinds[i - 1] == DIGIT:
                self.work.rules[i] = MUST_KEEP
            if kinds[i] == DIGIT and LETTER <= kinds[i - 1] < UNCASED:
                is_in_code |= self.keeps_codes and not after_number
            after_number = kinds[i] == DIGIT or (after_number and kinds[i] >= LETTER)
            is_in_code &= kinds[i] == DIGIT or LETTER <= kinds[i] < UNCASED
            if is_in_code:
                self.work.rules[i] = MUST_KEEP
            if is_alphanumeric(kinds[i]):
                continue
            char = text[units.offsets[i]]
            is_inside = is_alphanumeric(kinds[i - 1]) and is_alphanumeric(kinds[i + 1])
            may_have_address |= may_be_in_address(char, kinds + i)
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
            if keys[i - 1] == keys[i] and kinds[i] in (FULL_STOP, PUNCTUATION, DASH, SYMBOL):
                if self.cut_runs is not None and char not in self.cut_runs:
                    self.work.rules[i] = MUST_KEEP
        if may_have_address:
            self._keep_addresses(text)
        for i in range(1, units.count):
            if units.is_inside_grapheme[i]:
                self.work.rules[i] = MUST_KEEP
            elif self.work.rules[i] == FREE and find(self.sure_cuts, mark_gap_key(units, i)) >= 0:
                self.work.rules[i] = MUST_CUT
        return 0

    cdef int _keep_addresses(self, str text) except -1:
        cdef const Units* units = &self.work.units
        cdef const uint32_t* kinds = units.kinds + PAD
        cdef Py_ssize_t base = units.offsets[0], start, end
        cdef int32_t gap = 0
        for start, end in find_addresses(text[base : units.offsets[units.count]]):
            while units.offsets[gap] < base + start:
                gap += 1
            self.work.rules[gap], self.has_address = MUST_CUT, True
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

    cdef int _add_segment(self, str segment, Py_ssize_t start) except -1:
        cdef int32_t form = self.sequence.table.add(segment, ())
        if not self.sequence.table.forms[form].is_one_word:
            if self._may_expand([segment]):
                return self._add_token([segment], start)
            self.sequence.table.forms[form].is_one_word = True
        return self.sequence.append(TextToken(start, start + len(segment), form, 0))

    cdef int _add_token(self, list segments, Py_ssize_t start) except -1:
        cdef tuple analyses = self.expander(segments) if self._may_expand(segments) else ()
        cdef int32_t form, flags = 0
        cdef str segment
        for segment in ["".join(segments)] if analyses else segments:
            form = self.sequence.table.add(segment, analyses)
            self.sequence.append(TextToken(start, start + len(segment), form, flags))
            start, flags = start + len(segment), CONTINUES_TOKEN
        return 0
