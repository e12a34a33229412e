"""Words that are hyphenated at the end of a line, as in the text of a PDF file or a scan."""

cimport cython
from cpython.unicode cimport PyUnicode_READ_CHAR
from libc.stdint cimport int32_t

from ..forms cimport (
    AFTER_SPACE, ATTESTED, BY_LINE_BREAK, CONJUNCTION, CONTINUES_TOKEN, IN_COMPOUNDS, IS_SPECIAL,
    REASONS, STARTS_LINE, TextToken, TokenForm, TokenForms, is_in_corpus,
)

import regex

cdef enum:
    MAX_HALF = 60  # characters

cdef object LAST_LETTERS = regex.compile(r"(?r)[\p{L}\p{M}]*$")
cdef object FIRST_LETTERS = regex.compile(r"[\p{L}\p{M}]*")


@cython.final
cdef class LineJoiner:
    """For one thread."""

    def __cinit__(self, ChunkCutter cutter not None):
        self.cutter, self.joined = cutter, TokenSequence(cutter.sequence.table)

    cdef int join(self, str text, TokenSequence sequence) except -1:
        cdef TextToken* tokens = sequence.tokens
        cdef Py_ssize_t done = 0, first, last, place, first_new, i
        cdef int32_t start, end, flags
        self.joined.count = 0
        for place in range(1, sequence.count):
            if not tokens[place].flags & STARTS_LINE or place <= done:
                continue
            end = tokens[place - 1].end
            if PyUnicode_READ_CHAR(text, end - 1) not in "-\u2010\xad\xac\u2e17":
                continue
            first, last, flags = place - 1, place, tokens[place].flags | tokens[place - 1].flags
            while first > done and not tokens[first].flags & AFTER_SPACE:
                first -= 1
                flags |= tokens[first].flags
            while last + 1 < sequence.count and not tokens[last + 1].flags & AFTER_SPACE:
                last += 1
                flags |= tokens[last].flags
            start = tokens[first].start
            if flags & IS_SPECIAL or max(end - start, tokens[last].end - end) > MAX_HALF:
                continue
            left, right = text[start : end - 1], text[tokens[place].start : tokens[last].end]
            if (hyphen := self._hyphen_between(left, text[end - 1], right)) is None:
                continue
            for i in range(done, first):
                self.joined.append(tokens[i])
            first_new, left = self.joined.count, left + hyphen
            self._add(text, left + right, start, len(left), tokens[place].start - start - len(left))
            self.joined.tokens[first_new].flags |= tokens[first].flags & ~REASONS
            done = last + 1
        if done:
            for place in range(done, sequence.count):
                self.joined.append(tokens[place])
            sequence.tokens, self.joined.tokens = self.joined.tokens, sequence.tokens
            sequence.capacity, self.joined.capacity = self.joined.capacity, sequence.capacity
            sequence.count = self.joined.count
        return 0

    cdef object _hyphen_between(self, str left, str hyphen, str right):
        cdef str before = LAST_LETTERS.search(left)[0], after = FIRST_LETTERS.match(right)[0]
        if not (before and after):
            return None
        if hyphen not in "-\u2010":
            return ""
        if (after[0].isupper() and not (before + after).isupper()) or len(before) == 1:
            return hyphen
        if self._is_known(before + after):
            return ""
        if self._is_known(before + hyphen + after):
            return hyphen
        if self.cutter.finder is not None:
            if hyphen + after.lower() in self.cutter.finder.enclitics:
                return hyphen
            if before.lower() + hyphen in self.cutter.finder.proclitics:
                return hyphen
        # As in "pre- and post-war".
        if self._kinds_of(after) & CONJUNCTION:
            return None
        is_compound = (self._kinds_of(before) | self._kinds_of(after)) & IN_COMPOUNDS
        is_compound = is_compound and min(len(before), len(after)) > 2
        return hyphen if is_compound and self._is_known(before) and self._is_known(after) else ""

    cdef bint _is_known(self, str word) except -1:
        cdef int32_t number = self.joined.table.add(word, ())
        cdef const TokenForm* form = self.joined.table.forms + number
        return is_in_corpus(form) or form.kinds & ATTESTED

    cdef int _kinds_of(self, str word) except -1:
        cdef int32_t number = self.joined.table.add(word, ())
        return self.joined.table.forms[number].kinds

    cdef int _add(self, str text, str whole, int start, int kept, int size) except -1:
        cdef TokenForms table = self.joined.table
        cdef TextToken token
        cdef Py_ssize_t i
        self.cutter.cut_text(whole, ())
        for i in range(self.cutter.sequence.count):
            token = self.cutter.sequence.tokens[i]
            token.flags &= REASONS | CONTINUES_TOKEN
            if token.start == kept:
                token.flags = token.flags & REASONS | AFTER_SPACE | STARTS_LINE
            is_broken = token.start < kept < token.end
            # A hyphen that the word does not have stays with the letters before it.
            token.end += start + size * is_broken
            if token.start >= kept:
                token.start, token.end = token.start + size, token.end + size
            elif token.end == start + kept and not text[token.end].isspace():
                token.end, is_broken = token.end + 1, True
            token.start += start
            if is_broken:
                analyses = table.analyses.get(token.form) or [(0, False, (token.form,))]
                words = tuple([table.strings.texts[word] for word in analyses[0][2]])
                token.form = table.add(text[token.start : token.end], (words,))
                token.flags = token.flags & ~(REASONS | CONTINUES_TOKEN) | BY_LINE_BREAK
            elif i and self.joined.tokens[self.joined.count - 1].flags & REASONS == BY_LINE_BREAK:
                token.flags &= ~CONTINUES_TOKEN
            self.joined.append(token)
        return 0
