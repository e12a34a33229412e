"""One thread's way from a text to its tokens: chunks, words with spaces, sentences, analyses."""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cpython.list cimport PyList_GET_ITEM
from cpython.unicode cimport Py_UNICODE_ISSPACE, PyUnicode_READ_CHAR
from libc.stdint cimport int32_t, int64_t, uint64_t

from ..core.maps cimport KeyIndex
from ..core.memory cimport prefetch
from .chunks cimport ChunkCutter
from .context cimport choose_analysis, mark_sentences
from .forms cimport (
    AFTER_SPACE, CONTINUES_TOKEN, IS_SPECIAL, STARTS_PARAGRAPH, STARTS_SENTENCE, FormTable,
    TextToken, TokenSequence, form_at,
)
from .graphemes cimport (
    EXTENDER, MAX_UNITS, UNCASED, Chunk, TextView, char_at, character, is_mark, view_of,
    what_follows,
)
from .linear cimport HashedWeights
from .segmenter cimport Segmentation, Segmenter

import numpy as np

from ..text.sentence import SentenceMark

# What a scanner may hold before its owner replaces it.
MAX_FORMS = 200_000
cdef Py_ssize_t MAX_CHARACTERS = 4_000_000
cdef size_t MAX_CACHE_SIZE = 6_000_000

cdef enum:
    CHUNKS_AT_ONCE = 32
    BEFORE_SPACE = 256  # beside the TokenFlags of a spaCy token

cdef int64_t START = SentenceMark.START, INSIDE = SentenceMark.INSIDE
cdef object UINT64 = np.dtype(np.uint64)


cdef inline bint is_space(const TextView* text, Py_ssize_t place) noexcept:
    return Py_UNICODE_ISSPACE(char_at(text, place))


cdef inline Py_ssize_t skip_space(
    const TextView* text, Py_ssize_t place, bint* ends_paragraph
) noexcept:
    # A blank line, a paragraph separator or the text's end ends a paragraph.
    cdef Py_ssize_t line_ends = 0, returns = 0
    cdef Py_UCS4 char
    while place < text.size and is_space(text, place):
        char = char_at(text, place)
        if char == "\n":
            # Some programs put two carriage returns before it.
            line_ends += 1 - min(returns, 2)
        else:
            line_ends += (char in "\r\x85\u2028") + 2 * (char == "\u2029")
        returns = returns + 1 if char == "\r" else 0
        place += 1
    ends_paragraph[0] = line_ends > 1 or place == text.size
    return place


cdef Py_ssize_t chunk_end(const TextView* text, Py_ssize_t start, Py_ssize_t limit) except -1:
    # An overlong chunk ends after its last punctuation, or else before a whole grapheme.
    cdef Py_ssize_t end = start, last = min(limit, start + MAX_UNITS), place
    while end < last and not is_space(text, end):
        end += 1
    if end < limit and not is_space(text, end):
        for place in range(end, start + MAX_UNITS // 2, -1):
            if is_mark(kind_at(text, place - 1)) and kind_at(text, place) >= UNCASED:
                return place
        for place in range(end, start + MAX_UNITS // 2, -1):
            if EXTENDER not in (kind_at(text, place - 1), kind_at(text, place)):
                return place
    return end


cdef inline int kind_at(const TextView* text, Py_ssize_t place) except -1:
    return character(char_at(text, place)).kind


@cython.final
cdef class TextScanner:
    """After `scan`, the other methods and attributes describe the text's spaCy tokens.

    `multiwords` has, for each multiword token: its first spaCy token, the one after its last, its
    first character, the one after its last, and its words unless they are those spaCy tokens.
    """

    cdef FormTable table
    cdef TokenSequence sequence, output
    cdef ChunkCutter cutter
    cdef Segmenter joiner
    cdef Segmentation work
    cdef KeyIndex joinable, safe_gaps
    cdef HashedWeights sentence_weights, analysis_weights
    cdef list string_ids  # by form, or None
    cdef readonly list multiwords

    def __cinit__(self, model, fallback):
        self.table = FormTable(model.words, model.traits)
        self.sequence, self.output = TokenSequence(self.table), TokenSequence(self.table)
        self.cutter = ChunkCutter(model, fallback, self.sequence)
        self.joiner, self.work = model.joiner, self.cutter.work
        self.joinable, self.safe_gaps = KeyIndex(model.joinable), KeyIndex(model.safe_gaps)
        self.sentence_weights = model.sentence_weights
        self.analysis_weights = model.analysis_weights
        self.string_ids, self.multiwords = [], []

    @property
    def is_full(self):
        return (
            len(self.table.texts) > MAX_FORMS
            or self.table.characters > MAX_CHARACTERS
            or self.cutter.cache_size > MAX_CACHE_SIZE
        )

    def scan(self, str text not None, special, bint finds_sentences):
        """`special` has, in order, where each special case starts in the text and its tokens."""
        cdef Py_ssize_t position = 0, start
        self.sequence.count = 0
        for start, pieces in special:
            if start < position or not all(pieces) or not text.startswith("".join(pieces), start):
                raise ValueError("a special case is not in the text")
            self._cut(text, position, start)
            position = start
            for piece in pieces:
                start, position = position, position + len(piece)
                self.sequence.append(
                    TextToken(start, position, self.table.add(piece, ()), IS_SPECIAL)
                )
        self._cut(text, position, len(text))
        self._note_whitespace(text)
        if self.joiner is not None:
            self._join(text)
        if finds_sentences:
            if self.cutter.segmenter is None:
                self._ignore_spacing()
            mark_sentences(self.sequence, self.sentence_weights, self.safe_gaps)
        self._write(text)

    @property
    def spaces(self):
        cdef Py_ssize_t i
        return [self.output.tokens[i].flags & BEFORE_SPACE != 0 for i in range(self.output.count)]

    def words(self):
        cdef list texts = self.table.texts
        cdef Py_ssize_t i
        for i in range(self.output.count):
            prefetch(PyList_GET_ITEM(texts, self.output.tokens[i].form))
        return [texts[self.output.tokens[i].form] for i in range(self.output.count)]

    def ids(self, strings, bint may_add):
        """As `words`, with ids in `strings` where they are lasting: a Doc takes those faster."""
        cdef list texts = self.table.texts, ids = self.string_ids
        cdef list found = [None] * self.output.count
        cdef Py_ssize_t i, form
        for i in range(len(ids), len(texts)):
            ids.append(None)
        for i in range(self.output.count):
            prefetch(PyList_GET_ITEM(ids, self.output.tokens[i].form))
        for i in range(self.output.count):
            form = self.output.tokens[i].form
            if ids[form] is None and may_add:
                ids[form] = strings.add(texts[form])
            found[i] = texts[form] if ids[form] is None else ids[form]
        return found

    def marks(self):
        """A SentenceMark for each token, as bytes. Whitespace belongs to the sentence before it."""
        cdef bytes found = PyBytes_FromStringAndSize(NULL, self.output.count)
        cdef char* marks = PyBytes_AS_STRING(found)
        cdef Py_ssize_t i
        for i in range(self.output.count):
            marks[i] = self._mark(i)
        return found

    def sent_starts(self):
        """The same, as a column of a Doc's array."""
        found = np.empty((self.output.count, 1), UINT64)
        cdef uint64_t[:, ::1] marks = found
        cdef Py_ssize_t i
        for i in range(self.output.count):
            marks[i, 0] = self._mark(i)
        return found

    cdef inline int64_t _mark(self, Py_ssize_t i) noexcept:
        return START if not i or self.output.tokens[i].flags & STARTS_SENTENCE else INSIDE

    cdef int _cut(self, str text, Py_ssize_t start, Py_ssize_t limit) except -1:
        cdef TextView view = view_of(text)
        cdef Chunk chunks[CHUNKS_AT_ONCE]
        cdef Py_ssize_t end, next_start
        cdef int32_t count = 0, following
        cdef bint ends_paragraph
        start = skip_space(&view, start, &ends_paragraph)
        while start < limit:
            end = chunk_end(&view, start, limit)
            next_start = skip_space(&view, end, &ends_paragraph)
            following = what_follows(&view, end, -1 if ends_paragraph else next_start)
            chunks[count] = Chunk(start, end, following, 0)
            start, count = next_start, count + 1
            if count == CHUNKS_AT_ONCE or start >= limit:
                self.cutter.cut(text, chunks, count)
                count = 0
        return 0

    cdef void _note_whitespace(self, str text) noexcept:
        cdef TextView view = view_of(text)
        cdef TextToken* tokens = self.sequence.tokens
        cdef Py_ssize_t i
        cdef bint ends_paragraph
        for i in range(1, self.sequence.count):
            if tokens[i - 1].end < tokens[i].start:
                skip_space(&view, tokens[i - 1].end, &ends_paragraph)
                tokens[i].flags |= AFTER_SPACE | STARTS_PARAGRAPH * ends_paragraph
        if self.sequence.count:
            tokens[0].flags |= AFTER_SPACE | STARTS_PARAGRAPH

    cdef void _ignore_spacing(self) noexcept:
        # A corpus without spacing has shown the model a space before every token.
        cdef Py_ssize_t i
        for i in range(self.sequence.count):
            self.sequence.tokens[i].flags |= AFTER_SPACE

    cdef int _join(self, str text) except -1:
        # Into `output`, since a run's neighbours must stay as they were cut.
        cdef TextToken* tokens = self.sequence.tokens
        cdef Py_ssize_t start = 0, end, first, i
        self.output.count = 0
        while start < self.sequence.count:
            end, first = self.sequence.run_end(start, self.joinable), start
            self.work.cuts[1] = True
            if end - start > 1:
                self.sequence.read_run(start, end, &self.work.units)
                self.work.free_gaps(None)
                self.joiner.score_gaps(self.work)
                self.joiner.search(self.work, 0)
            for i in range(start + 1, end + 1):
                if self.work.cuts[i - start]:
                    self.output.append(self._joined(text, first, i))
                    first = i
            start = end
        for i in range(self.output.count):
            tokens[i] = self.output.tokens[i]
        self.sequence.count = self.output.count
        return 0

    cdef TextToken _joined(self, str text, Py_ssize_t first, Py_ssize_t end) except *:
        cdef TextToken token = self.sequence.tokens[first]
        if end - first > 1:
            token.end = self.sequence.tokens[end - 1].end
            written = text[token.start : token.end]
            # The word itself has plain spaces, however its line was wrapped.
            word = " ".join(written.split())
            token.form = self.table.add(written, () if word == written else ((word,),))
        return token

    cdef int _write(self, str text) except -1:
        # Whitespace is as in spaCy: one space goes with the token before, and the rest is a token.
        cdef TextToken token
        cdef Py_ssize_t position = 0, first = 0, i
        self.output.count, self.multiwords = 0, []
        for i in range(self.sequence.count):
            token = self.sequence.tokens[i]
            self._write_space(text, position, token.start)
            position = token.end
            if not i:
                token.flags &= ~STARTS_SENTENCE
            if not token.flags & CONTINUES_TOKEN:
                first = self.output.count
            if form_at(self.sequence, i).n_analyses:
                number = choose_analysis(self.sequence, i, self.analysis_weights)
                self._write_analysis(token, number)
                continue
            self.output.append(token)
            if token.flags & CONTINUES_TOKEN and (
                i + 1 == self.sequence.count
                or not self.sequence.tokens[i + 1].flags & CONTINUES_TOKEN
            ):
                self._note_multiword(first, ())
        return self._write_space(text, position, len(text))

    cdef inline int _write_space(self, str text, Py_ssize_t start, Py_ssize_t end) except -1:
        if start < end and self.output.count and PyUnicode_READ_CHAR(text, start) == " ":
            self.output.tokens[self.output.count - 1].flags |= BEFORE_SPACE
            start += 1
        if start < end:
            self.output.append(TextToken(start, end, self.table.add(text[start:end], ()), 0))
        return 0

    cdef int _write_analysis(self, TextToken token, int32_t number) except -1:
        cdef tuple words = self.table.analyses[token.form][number]
        cdef Py_ssize_t first = self.output.count
        if "".join(words) != self.table.texts[token.form]:
            self.output.append(token)
            return self._note_multiword(first, words)
        for word in words:
            token.form, token.end = self.table.add(word, ()), token.start + len(word)
            self.output.append(token)
            token.start, token.flags = token.end, CONTINUES_TOKEN
        return self._note_multiword(first, ()) if len(words) > 1 else 0

    cdef int _note_multiword(self, Py_ssize_t first, tuple words) except -1:
        cdef Py_ssize_t end = self.output.count
        cdef const TextToken* tokens = self.output.tokens
        self.multiwords.append((first, end, tokens[first].start, tokens[end - 1].end, words))
        return 0
