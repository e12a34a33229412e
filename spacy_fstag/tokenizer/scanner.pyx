"""One thread's way from a text to its tokens: chunks, words with spaces, sentences, analyses."""

cimport cython
from cpython.unicode cimport PyUnicode_READ_CHAR
from libc.stdint cimport INT32_MAX, int8_t, int32_t, uint8_t

from ..core.maps cimport KeyIndex
from ..text.batch cimport (
    BEFORE_SPACE, IN_QUOTATION, IS_WHITESPACE, LATER_WORD, MARK_INSIDE, MARK_START, MARK_UNKNOWN,
    BatchRow, TokenBatch,
)
from ..text.forms cimport FormTable
from .chunks cimport ChunkCutter
from .context cimport SentenceFinder, choose_analysis
from .forms cimport (
    AFTER_SPACE, CONTINUES_TOKEN, IS_QUOTED, STARTS_SENTENCE, TextToken, TokenForms,
    TokenSequence, form_at,
)
from ..learning.hashed cimport HashedWeights
from .segmenter cimport Segmentation, Segmenter

from ..errors import FstagError


@cython.final
cdef class TextScanner:
    """`fallback` cuts a chunk into strings where the model has not learned to."""

    cdef FormTable forms
    cdef TokenForms table
    cdef TokenSequence sequence, joined
    cdef ChunkCutter cutter
    cdef Segmenter joiner
    cdef Segmentation work
    cdef KeyIndex joinable
    cdef SentenceFinder sentences
    cdef HashedWeights analysis_weights

    def __cinit__(self, model, fallback, FormTable forms not None):
        self.forms, self.table = forms, TokenForms(model.words, model.traits, forms)
        self.sequence, self.joined = TokenSequence(self.table), TokenSequence(self.table)
        self.cutter = ChunkCutter(model, fallback, self.sequence)
        self.joiner, self.work = model.joiner, self.cutter.work
        self.joinable = KeyIndex(model.joinable)
        self.sentences = SentenceFinder(model.sentence_weights, KeyIndex(model.safe_gaps))
        self.analysis_weights = model.analysis_weights

    def scan(self, TokenBatch batch not None, str text not None, special, bint finds_sentences):
        """Append a text to the batch. `special` has each special case's offset and its tokens."""
        if batch.forms is not self.forms:
            raise ValueError("the batch belongs to another workspace")
        if len(text) >= INT32_MAX:
            raise FstagError(f"a text has {len(text):,} characters; the limit is {INT32_MAX:,}")
        self.cutter.cut_text(text, special)
        if self.joiner is not None:
            self._join(text)
        if finds_sentences:
            if self.cutter.segmenter is None:
                self._ignore_spacing()
            self.sentences.mark(self.sequence)
        cdef Py_ssize_t first = batch.count
        self._write(batch, text, MARK_INSIDE if finds_sentences else MARK_UNKNOWN)
        if finds_sentences and first < batch.count:
            batch.data[first].mark = MARK_START
        batch.text_starts.append(batch.count)

    cdef void _ignore_spacing(self) noexcept:
        # A corpus without spacing has shown the model a space before every token.
        cdef Py_ssize_t i
        for i in range(self.sequence.count):
            self.sequence.tokens[i].flags |= AFTER_SPACE

    cdef int _join(self, str text) except -1:
        # Into `joined`, since a run's neighbours must stay as they were cut.
        cdef TextToken* tokens = self.sequence.tokens
        cdef Py_ssize_t start = 0, end, first, i
        self.joined.count = 0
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
                    self.joined.append(self._joined(text, first, i))
                    first = i
            start = end
        for i in range(self.joined.count):
            tokens[i] = self.joined.tokens[i]
        self.sequence.count = self.joined.count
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

    cdef int _write(self, TokenBatch batch, str text, int8_t inside) except -1:
        # Whitespace is as in spaCy: one space goes with the token before, and the rest is a token.
        cdef const TextToken* tokens = self.sequence.tokens
        cdef Py_ssize_t count = self.sequence.count, size = len(text), i
        cdef int32_t following
        cdef bint has_space
        cdef BatchRow row
        batch.room_for(count + 1)
        self._write_space(batch, text, 0, tokens[0].start if count else size, inside)
        for i in range(count):
            following = tokens[i + 1].start if i + 1 < count else size
            # No token starts with a space, and a string ends with a zero.
            has_space = PyUnicode_READ_CHAR(text, tokens[i].end) == " "
            row = BatchRow(
                tokens[i].form, tokens[i].form, tokens[i].start, tokens[i].end,
                MARK_START if i and tokens[i].flags & STARTS_SENTENCE else inside,
                BEFORE_SPACE * has_space
                | LATER_WORD * (tokens[i].flags & CONTINUES_TOKEN != 0)
                | IN_QUOTATION * (tokens[i].flags & IS_QUOTED != 0),
            )
            if form_at(self.sequence, i).n_analyses:
                number = choose_analysis(self.sequence, i, self.analysis_weights)
                self._write_analysis(batch, row, number, inside)
                batch.room_for(count - i)
            else:
                batch.data[batch.count] = row
                batch.count += 1
            if row.end + has_space < following:
                self._write_space(batch, text, row.end + has_space, following, inside)
                batch.room_for(count - i)
        return 0

    cdef int _write_space(
        self, TokenBatch batch, str text, int32_t start, int32_t end, int8_t mark
    ) except -1:
        if start < end:
            form = self.forms.add(text[start:end])
            batch.room_for(1)[0] = BatchRow(form, form, start, end, mark, IS_WHITESPACE)
            batch.count += 1
        return 0

    cdef int _write_analysis(
        self, TokenBatch batch, BatchRow row, int32_t number, int8_t inside
    ) except -1:
        cdef tuple words
        row.token, is_spelt, words = self.table.analyses[row.word][number]
        cdef int32_t end = row.end
        cdef uint8_t space = row.flags & BEFORE_SPACE
        for word in words:
            row.word = word
            if is_spelt:
                row.token, row.end = row.word, row.start + self.forms.extents[row.word].length
                row.flags = row.flags & ~BEFORE_SPACE | space * (row.end == end)
            batch.room_for(1)[0] = row
            batch.count += 1
            row.token, row.mark, row.flags = 0, inside, row.flags | LATER_WORD
            row.start = row.end if is_spelt else row.start
        return 0
