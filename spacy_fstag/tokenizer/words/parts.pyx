"""Taking a chunk apart at its punctuation and clitics, before the segmenter sees it.

Each part is then cut by itself, so a term has the same tokens whatever touches it.
"""

cimport cython
from cpython.unicode cimport PyUnicode_READ_CHAR
from libc.stdint cimport uint32_t
from libc.string cimport memset

from ..forms cimport (
    BY_CLITIC, BY_CONTRACTION, BY_EMOTICON, BY_INITIALISM, BY_PUNCTUATION, BY_UNIT,
    CONTINUES_TOKEN,
)
from ..graphemes cimport (
    CLOSING, DASH, DIGIT, EMOJI, FULL_STOP, LETTER, OPENING, PAD, PUNCTUATION, QUOTE, character,
    fold, is_alphanumeric, is_mark, may_be_in_address, read_graphemes,
)

from ..patterns import INITIALISM, NUMBER_WITH_LETTERS, find_addresses

cpdef enum:
    MAX_CLITIC = 8  # graphemes

cdef enum:
    MAX_CLITICS = 3  # on either side of a word
    MAX_EMOTICON = 6
    MAX_SHORT = 3  # letters

cdef uint32_t APOSTROPHE = character("'").key, HYPHEN = character("-").key
cdef uint32_t STOP = character(".").key, COMMA = character(",").key


@cython.final
cdef class PartFinder:
    """For one thread."""

    def __cinit__(self, conventions):
        self.conventions, self.inner_marks = conventions, conventions.inner_marks
        self.whole_words, self.in_multiwords = conventions.whole_words, conventions.in_multiwords
        self.enclitics, self.proclitics = conventions.enclitics, conventions.proclitics
        self.emoticons = conventions.emoticons
        self.contractions = {"".join(each.split()): each for each in conventions.contractions}

    def separators(self, str chunk not None):
        """Each mark that words end at: where it starts and ends, and its `inner_marks` context."""
        cdef Units units
        if not 0 < len(chunk) <= MAX_UNITS or chunk.isalnum():
            return []
        read_graphemes(chunk, 0, len(chunk), 0, &units)
        self._find_separators(chunk, &units)
        return [
            (units.offsets[i], units.offsets[i + 1], self._context(i))
            for i in range(units.count) if self.separates[i]
        ]

    cdef int find(self, str text, const Units* units) except -1:
        self.count = self.open_brackets = 0
        cdef int32_t end = units.count, start = end
        if not self._find_separators(text, units):
            self._add_word(0, end, 0)
        else:
            end -= end > 2 and self._char(end - 1) in ",.!"
            start = self._emoticon_start(end)
            if start == end:
                start = end = units.count
            self._add_marks_and_words(0, start)
            self._add(start, end, BY_EMOTICON, True)
            self._add(end, units.count, BY_PUNCTUATION, True)
        self.text = None
        return 0

    cdef bint _find_separators(self, str text, const Units* units) except -1:
        cdef const uint32_t* kinds = units.kinds + PAD
        cdef int32_t size = units.count, n_marks = 0, n_quotes = 0, i
        cdef Py_ssize_t base = units.offsets[0], start, end
        cdef bint may_have_address = False, is_in_word = False
        self.text, self.units = text, units
        for i in range(size):
            self.separates[i] = False
            if not is_alphanumeric(kinds[i]):
                self.separates[i] = self._is_separator(i)
                n_marks += 1
                n_quotes += self.separates[i] and units.keys[PAD + i] == APOSTROPHE
                may_have_address |= may_be_in_address(self._char(i), kinds + i)
        # The corpus may keep some of these in words, but two apostrophes are quotation marks.
        for i in range(size if n_marks and self.inner_marks else 0):
            if not self.separates[i] or (n_quotes > 1 and units.keys[PAD + i] == APOSTROPHE):
                continue
            if kinds[i] == CLOSING and is_in_word:
                self.separates[i] = is_in_word = False
            elif self._context(i) in self.inner_marks or (
                i and units.keys[PAD + i - 1] == units.keys[PAD + i] and not self.separates[i - 1]
            ):
                self.separates[i] = False
                is_in_word |= kinds[i] == OPENING
        if n_marks:
            self._separate_lone_marks()
        if may_have_address:
            i = 0
            for start, end in find_addresses(text[base : units.offsets[size]]):
                while units.offsets[i] < base + end:
                    self.separates[i] &= units.offsets[i] < base + start
                    i += 1
        return n_marks > 0

    cdef void _separate_lone_marks(self) noexcept:
        cdef int32_t start = 0, i
        cdef bint is_word = False
        for i in range(self.units.count + 1):
            if i < self.units.count and not self.separates[i]:
                is_word |= is_alphanumeric(self.units.kinds[PAD + i])
                continue
            if not is_word:
                memset(self.separates + start, True, i - start)
            start, is_word = i + 1, False

    cdef bint _is_separator(self, int32_t i) except -1:
        cdef const uint32_t* kinds = self.units.kinds + PAD + i
        cdef const uint32_t* keys = self.units.keys + PAD + i
        cdef Py_UCS4 char = self._char(i)
        cdef bint is_inside = is_alphanumeric(kinds[-1]) and is_alphanumeric(kinds[1])
        cdef bint is_in_number = kinds[-1] == DIGIT == kinds[1]
        if char == ".":
            # As in J.-C.
            if keys[1] == HYPHEN and kinds[2] >= LETTER and kinds[3] == FULL_STOP:
                return False
            # The mark of a footnote may follow a word's stop, and .NET may follow a bracket.
            return not is_alphanumeric(kinds[1]) or kinds[-1] in (FULL_STOP, CLOSING) or (
                kinds[1] == DIGIT and min(kinds[-1], kinds[-2], kinds[-3]) >= LETTER
            )
        if keys[0] == APOSTROPHE or char in "*_\u00b7":
            return not is_inside
        if keys[0] == HYPHEN:
            return keys[-1] == HYPHEN or keys[1] == HYPHEN
        if char == "/":
            return i > 0 and self._char(i - 1) == "<"
        if kinds[0] in (PUNCTUATION, DASH):
            return char not in "\\&@#%\u2030\u00a7\u2032\u2033" and not is_in_number
        return kinds[0] in (FULL_STOP, OPENING, CLOSING, QUOTE, EMOJI) or char in "<>|`\u00b4"

    cdef str _context(self, int32_t i):
        cdef const uint32_t* kinds = self.units.kinds + PAD + i
        cdef bint has_left = is_alphanumeric(kinds[-1]), has_right = is_alphanumeric(kinds[1])
        if not (has_left or has_right) or kinds[0] == EMOJI:
            return None
        # The stop of an ordinal and the bracket of a list's item depend on the next word.
        if kinds[-1] == DIGIT and not has_right and kinds[0] in (FULL_STOP, CLOSING):
            return None
        if self.units.keys[PAD + i] == APOSTROPHE:
            return fold(self._written(i - has_left, i + 1 + has_right))
        cdef str left = "a" if kinds[-1] >= LETTER else "0" if has_left else " "
        cdef str right = "a" if kinds[1] >= LETTER else "0" if has_right else " "
        # A corpus that keeps word(s) whole should not keep taxe(TVA) whole, so the letter counts.
        if kinds[0] == OPENING and kinds[-1] == LETTER and CLOSING in (kinds[2], kinds[3]):
            right = fold(self._written(i + 1, i + 2)) + ")"
        return f"{left}{self._char(i)}{right}"

    cdef int32_t _emoticon_start(self, int32_t end) except -1:
        cdef int32_t last = end, start, i
        while last > 2 and self._char(last - 1) == self._char(last - 2):
            last -= 1
        for start in range(max(last - MAX_EMOTICON, 0), last - 1):
            if start and self._char(start) not in ":;":
                continue
            if self._written(start, last) in self.emoticons:
                for i in range(start):
                    if self.units.kinds[PAD + i] == OPENING:
                        return end
                return start
        return end

    cdef int _add_marks_and_words(self, int32_t first, int32_t end) except -1:
        cdef const uint32_t* keys = self.units.keys + PAD
        cdef int32_t start = first, stop
        cdef bint has_left, has_right
        while start < end:
            if self.separates[start]:
                start += 1
                continue
            stop = start
            while stop < end and not self.separates[stop]:
                stop += 1
            has_left = start > first and keys[start - 1] == APOSTROPHE
            has_right = stop < end and keys[stop] == APOSTROPHE
            if (has_left or has_right) and self._is_listed(start - has_left, stop + has_right):
                self._add_marks(first, start - has_left)
                stop += has_right
                self._add(start - has_left, stop, BY_CLITIC, True)
            else:
                self._add_marks(first, start)
                self._add_with_clitics(start, stop)
            first = start = stop
        self._add_marks(first, end)
        return 0

    cdef int _add_marks(self, int32_t first, int32_t end) except -1:
        cdef const uint32_t* keys = self.units.keys + PAD
        cdef const uint32_t* kinds = self.units.kinds + PAD
        cdef int32_t start = first, i
        cdef bint is_cut
        if end > first + 1 and self._written(first, end) in self.whole_words:
            self._add(first, end, BY_PUNCTUATION, True)
            return 0
        for i in range(first, end):
            if keys[i] != keys[i + 1]:
                is_cut = self._stands_alone(i) or self._stands_alone(i + 1)
            elif kinds[i] == CLOSING:
                is_cut = self.open_brackets > 0
            else:
                # As in "Inc..", where a sentence's stop follows that of a term.
                is_cut = keys[i] == STOP != keys[i + 2] and i == first
                is_cut = is_cut and self._may_be_abbreviation()
            self.open_brackets += (kinds[i] == OPENING) - (kinds[i] == CLOSING)
            if is_cut or i + 1 == end:
                self._add(start, i + 1, BY_PUNCTUATION, i == start)
                start = i + 1
        return 0

    cdef bint _may_be_abbreviation(self) except -1:
        if not self.count:
            return False
        cdef Part last = self.parts[self.count - 1]
        cdef str word = self.text[last.start : last.end]
        return word[0].isupper() or "." in word or (word.isalpha() and len(word) <= MAX_SHORT)

    cdef bint _stands_alone(self, int32_t i) noexcept:
        cdef const uint32_t* keys = self.units.keys + PAD + i
        if keys[0] == STOP:
            return keys[-1] != STOP != keys[1]
        return keys[0] == COMMA or OPENING <= self.units.kinds[PAD + i] <= QUOTE

    cdef bint _is_listed(self, int32_t first, int32_t end) except -1:
        cdef str word = fold(self._written(first, end))
        return word in self.whole_words or word in self.enclitics or word in self.proclitics

    cdef int _add_with_clitics(self, int32_t first, int32_t end) except -1:
        cdef const uint32_t* kinds = self.units.kinds + PAD
        cdef int32_t ends[MAX_CLITICS]
        cdef int32_t flags = 0, count = 0, cut, i
        cdef str clitic
        for i in range(MAX_CLITICS):
            for cut in range(min(first + MAX_CLITIC, end - 1), first + 1, -1):
                if is_mark(kinds[cut - 1]):
                    if (clitic := fold(self._written(first, cut))) in self.proclitics:
                        break
            else:
                break
            if fold(self._written(first, end)) in self.whole_words:
                break
            self._add(first, cut, BY_CLITIC | flags, True)
            first, flags = cut, CONTINUES_TOKEN * (clitic in self.in_multiwords)
        while count < MAX_CLITICS:
            for cut in range(max(end - MAX_CLITIC, first + 1), end - 1):
                if is_mark(kinds[cut]) or is_mark(kinds[cut + 1]):
                    if fold(self._written(cut, end)) in self.enclitics:
                        break
            else:
                break
            if fold(self._written(first, end)) in self.whole_words:
                break
            ends[count], end = end, cut
            count += 1
        self._add_word(first, end, flags)
        for i in range(count - 1, -1, -1):
            flags = CONTINUES_TOKEN * (fold(self._written(end, ends[i])) in self.in_multiwords)
            self._add(end, ends[i], BY_CLITIC | flags, True)
            end = ends[i]
        return 0

    cdef int _add_word(self, int32_t first, int32_t end, int32_t flags) except -1:
        cdef const uint32_t* kinds = self.units.kinds + PAD
        cdef int32_t cut = end
        cdef Py_ssize_t start = self.units.offsets[first]
        if kinds[first] == DIGIT and kinds[end - 1] >= LETTER:
            found = NUMBER_WITH_LETTERS.fullmatch(fold(self._written(first, end)))
            if found and found[1] not in self.conventions.number_endings and (
                self.conventions.cuts_other_units or found[1] in self.conventions.units
            ):
                while kinds[cut - 1] != DIGIT:
                    cut -= 1
                self._add(first, cut, flags, False)
                self._add(cut, end, BY_UNIT, True)
                return 0
        elif end - first > 2 and FULL_STOP in (kinds[first + 1], kinds[first + 2]):
            found = INITIALISM.fullmatch(self._written(first, end))
            if found and self.conventions.keeps_initialisms:
                self._add(first, end, flags | BY_INITIALISM, True)
                return 0
        elif self.contractions and (words := self.contractions.get(self._written(first, end))):
            for word in words.split():
                flags |= BY_CONTRACTION
                self.parts[self.count] = Part(start, start + len(word), flags, True)
                start, flags = start + len(word), CONTINUES_TOKEN * (words in self.in_multiwords)
                self.count += 1
            return 0
        self._add(first, end, flags, False)
        return 0

    cdef void _add(self, int32_t first, int32_t end, int32_t flags, bint is_token) noexcept:
        if first < end:
            self.parts[self.count] = Part(
                self.units.offsets[first], self.units.offsets[end], flags, is_token
            )
            self.count += 1

    cdef Py_UCS4 _char(self, int32_t i) noexcept:
        return PyUnicode_READ_CHAR(self.text, self.units.offsets[i])

    cdef str _written(self, int32_t first, int32_t end):
        return self.text[self.units.offsets[first] : self.units.offsets[end]]
