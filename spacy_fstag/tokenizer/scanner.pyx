"""One thread's way from a text to its tokens: chunks, words, sentences, analyses and norms."""

cimport cython
from cpython.unicode cimport PyUnicode_READ_CHAR
from libc.stdint cimport INT32_MAX, int8_t, int32_t, uint8_t, uint64_t

from ..core.maps cimport HashTable, KeyIndex, get
from ..text.batch cimport (
    BEFORE_SPACE, IN_QUOTATION, IS_WHITESPACE, LATER_WORD, MARK_INSIDE, MARK_START, MARK_UNKNOWN,
    BatchRow, TokenBatch,
)
from ..text.forms cimport FormTable
from .chunks cimport ChunkCutter
from .context cimport SentenceFinder, choose_analysis
from .forms cimport (
    AFTER_SPACE, BY_JOINING, CONTINUES_TOKEN, IS_QUOTED, REASONS, STARTS_SENTENCE, TextToken,
    TokenForms, TokenSequence, form_at,
)
from ..learning.hashed cimport HashedWeights
from .segmenter cimport Segmentation, Segmenter
from .words.hyphenation cimport LineJoiner
from .words.stops cimport StopAttacher

from ..errors import FstagError
from .model import KnownWords

cdef enum:
    INDEX_BYTES = 64  # for each cached norm
    FORM_BITS = 21  # so that three fit in a key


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
    cdef StopAttacher stops
    cdef LineJoiner lines
    cdef object norms
    cdef bint knows_spacing
    cdef HashTable known_norms  # by the forms of a token and its neighbours: 1 + that of its norm

    def __cinit__(self, model, fallback, FormTable forms not None):
        words = KnownWords(model.words, model.traits, model.word_kinds)
        self.forms, self.table = forms, TokenForms(words, forms, model.norms.words)
        self.sequence, self.joined = TokenSequence(self.table), TokenSequence(self.table)
        self.cutter = ChunkCutter(model, fallback, self.sequence)
        self.joiner, self.work = model.joiner, self.cutter.work
        self.joinable = KeyIndex(model.joinable)
        self.sentences = SentenceFinder(model)
        self.analysis_weights, self.norms = model.analysis_weights, model.norms
        self.known_norms, self.knows_spacing = HashTable(), model.knows_spacing
        if model.stop_conventions is not None:
            self.stops = StopAttacher(model.stop_conventions)
        if model.stop_conventions is not None and model.rules is None:
            self.lines = LineJoiner(ChunkCutter(model, fallback, TokenSequence(self.table)))

    def scan(self, TokenBatch batch not None, str text not None, special, bint finds_sentences):
        """Append a text to the batch. `special` has each special case's offset and its tokens."""
        if batch.forms is not self.forms:
            raise ValueError("the batch belongs to another workspace")
        self._cut(text, special)
        if finds_sentences:
            if not self.knows_spacing:
                self._ignore_spacing()
            self.sentences.mark(self.sequence)
        cdef Py_ssize_t first = batch.count
        self._write(batch, text, MARK_INSIDE if finds_sentences else MARK_UNKNOWN)
        if finds_sentences and first < batch.count:
            batch.data[first].mark = MARK_START
        batch.text_starts.append(batch.count)

    def explain(self, str text not None, special):
        """For each token: its start, its end, its CutReason or 0, and its pieces if it has any."""
        self._cut(text, special)
        cdef TextToken token
        cdef list found = []
        cdef Py_ssize_t i
        for i in range(self.sequence.count):
            token, words = self.sequence.tokens[i], ()
            if form_at(self.sequence, i).n_analyses:
                number = choose_analysis(self.sequence, i, self.analysis_weights)
                _, is_spelt, words = self.table.analyses[token.form][number]
                words = words if is_spelt and len(words) > 1 else ()
            pieces = [self.forms.texts[word] for word in words]
            found.append((token.start, token.end, token.flags & REASONS, pieces))
        return found

    cdef int _cut(self, str text, special) except -1:
        if len(text) >= INT32_MAX:
            raise FstagError(f"a text has {len(text):,} characters; the limit is {INT32_MAX:,}")
        self.cutter.cut_text(text, special)
        if self.lines is not None and self.sequence.has_lines:
            self.lines.join(text, self.sequence)
        if self.stops is not None:
            self.stops.attach(self.sequence)
        if self.joiner is not None:
            self._join(text)
        return 0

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
            token.flags = token.flags & ~REASONS | BY_JOINING
            written = text[token.start : token.end]
            # The word itself has plain spaces, however its line was wrapped.
            word = " ".join(written.split())
            token.form = self.table.add(written, () if word == written else ((word,),))
        return token

    cdef int _write(self, TokenBatch batch, str text, int8_t inside) except -1:
        # Whitespace is as in spaCy: one space goes with the token before, and the rest is a token.
        cdef const TextToken* tokens = self.sequence.tokens
        cdef Py_ssize_t count = self.sequence.count, size = len(text), i
        cdef int32_t following, before, after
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
                if form_at(self.sequence, i).may_have_norm:
                    before, after = self._touching(i - 1, i), self._touching(i + 1, i + 1)
                    self._note_norm(batch, before, row.word, after)
                batch.data[batch.count] = row
                batch.count += 1
            if row.end + has_space < following:
                self._write_space(batch, text, row.end + has_space, following, inside)
                batch.room_for(count - i)
        return 0

    cdef int32_t _touching(self, Py_ssize_t place, Py_ssize_t gap) noexcept:
        # The form of the word at `place` if there is no space before the token at `gap`, or 0.
        if not 0 < gap < self.sequence.count or form_at(self.sequence, place).mark:
            return 0
        cdef const TextToken* token = self.sequence.tokens + gap
        return self.sequence.tokens[place].form * (token[-1].end == token.start)

    cdef int _note_norm(
        self, TokenBatch batch, int32_t before, int32_t form, int32_t after
    ) except -1:
        # For the row that is written next.
        cdef uint64_t key = ((<uint64_t>form << FORM_BITS) + before << FORM_BITS) + after
        cdef bint has_key = not max(before, form, after) >> FORM_BITS
        cdef int32_t norm = <int32_t>get(self.known_norms, key) - 1
        if norm < 0 or not has_key:
            texts = self.forms.texts
            norm = self.forms.add(self.norms.find(texts[before], texts[form], texts[after]))
            if has_key and not self.known_norms.put(key, norm + 1):
                raise MemoryError
            self.forms.memory += INDEX_BYTES
        if norm:
            batch.norms[batch.count] = norm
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
        if len(words) == 1 and not is_spelt:
            batch.norms[batch.count] = self.forms.add(self.forms.texts[words[0]].lower())
        cdef uint8_t space = row.flags & BEFORE_SPACE
        for before, word, after in zip((0, *words), words, (*words[1:], 0)):
            row.word = word
            if is_spelt:
                self._note_norm(batch, before, word, after)
                row.token, row.end = row.word, row.start + self.forms.extents[row.word].length
                row.flags = row.flags & ~BEFORE_SPACE | space * (row.end == end)
            batch.room_for(1)[0] = row
            batch.count += 1
            row.token, row.mark, row.flags = 0, inside, row.flags | LATER_WORD
            row.start = row.end if is_spelt else row.start
        return 0
