"""The token batch: some texts as arrays of numbers, on their way through a pipeline's stages."""

cimport cython
from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_FromStringAndSize
from libc.string cimport memcpy

import numpy as np

from ..errors import FstagError

MAX_TOKENS = 30_000_000
cdef Py_ssize_t FIRST_CAPACITY = 16
cdef object ROW = np.dtype(
    [(name, np.int32) for name in ("word", "token", "start", "end")]
    + [("mark", np.int8), ("flags", np.uint8)],
    align=True,
)


@cython.final
cdef class TokenBatch:
    """A row for each word and for each whitespace token, as spaCy cuts whitespace.

    Most tokens are one row whose `word` and `token` are the same form. The words of "don't" are
    two such rows, of which the second is a LATER_WORD. The words of "au" do not spell it, so
    their first row has the whole token and their second has none.

    `text_starts` has the first row of each text, then the number of rows.
    `given_texts` numbers the texts whose tokens no tokenizer of ours has searched for words.
    `norms` has, by row, the form of each norm that the tokenizer sets.

    Stages add the rest. `columns` maps a name such as "lemma" to a form for each row, with 0 for
    no value. `spans` has a `SpanColumn` for each layer. `confidence` has a probability for each
    row, and `found_sentences` the rows at which a stage would start sentences. `result` is what
    the tagger or the speller last found, in its own terms.
    """

    def __cinit__(self, workspace):
        self.workspace, self.forms = workspace, workspace.forms
        self.text_starts, self.given_texts, self.columns = [0], [], {}
        self.norms, self.spans = {}, {}

    def __len__(self):
        return self.count

    @property
    def rows(self):
        """As a structured array with the fields of BatchRow. Writing to it changes the batch."""
        return np.frombuffer(self.storage or bytearray(), ROW, self.count)

    cdef BatchRow* room_for(self, Py_ssize_t extra) except NULL:
        cdef Py_ssize_t needed = self.count + extra
        if needed > self.capacity or self.data == NULL:
            if needed > MAX_TOKENS:
                raise FstagError(f"{needed:,} tokens at once; the limit is {MAX_TOKENS:,}")
            self.capacity = max(needed, min(2 * self.capacity, MAX_TOKENS), FIRST_CAPACITY)
            # A new block, since arrays may still show the old one.
            grown = PyByteArray_FromStringAndSize(NULL, self.capacity * sizeof(BatchRow))
            if self.count:
                memcpy(PyByteArray_AS_STRING(grown), self.data, self.count * sizeof(BatchRow))
            self.storage, self.data = grown, <BatchRow*>PyByteArray_AS_STRING(grown)
        return self.data + self.count

    cdef Py_ssize_t token_end(self, Py_ssize_t row) noexcept:
        row += 1
        while row < self.count and self.data[row].flags & LATER_WORD:
            row += 1
        return row

    @cython.boundscheck(True)
    def add_tokens(self, words, spaces=None, const int8_t[:] marks=None, starts=None):
        """Append a text that is given as tokens, or several if `starts` cuts the words."""
        cdef Py_ssize_t size = len(words), i, first = 0, last
        if marks is not None and marks.shape[0] != size:
            raise FstagError(f"{size} words, but {marks.shape[0]} sentence marks")
        cdef BatchRow* rows = self.room_for(size)
        cdef int32_t offset
        for last in [size] if starts is None else starts[1:]:
            offset = 0
            for i in range(first, last):
                form = self.forms.add(words[i])
                offset = fill_row(
                    rows + i, self.forms, form, offset, spaces is None or bool(spaces[i]),
                    MARK_UNKNOWN if marks is None else marks[i],
                )
            self.given_texts.append(len(self.text_starts) - 1)
            self.count, first = self.count + last - first, last
            self.text_starts.append(self.count)

    def words(self):
        """The string of each row's word."""
        return self.forms.strings(self.rows["word"])

    def token_rows(self):
        """The rows that spaCy has a token for."""
        return np.flatnonzero(self.rows["token"])

    def has(self, uint8_t flag):
        """Whether each row has this RowFlag."""
        return self.rows["flags"] & flag != 0

    def spelt(self, Py_ssize_t first, Py_ssize_t end):
        """The text of some rows."""
        cdef list pieces = [], texts = self.forms.texts
        cdef Py_ssize_t i
        for i in range(max(first, 0), min(end, self.count)):
            pieces.append(texts[self.data[i].token])
            if self.data[i].token and self.data[i].flags & BEFORE_SPACE:
                pieces.append(" ")
        return "".join(pieces)

    def multiwords(self):
        """The first row and the row after the last of each token that has several words."""
        cdef list found = []
        cdef Py_ssize_t i
        for i in range(1, self.count):
            if self.data[i].flags & LATER_WORD and not self.data[i - 1].flags & LATER_WORD:
                found.append((i - 1, self.token_end(i - 1)))
        return found

    def sentence_starts(self):
        """The rows that are marked as starts, then the number of rows."""
        return [*np.flatnonzero(self.rows["mark"] == MARK_START).tolist(), self.count]

    def sentence_marks(self):
        """Marks by `found_sentences`. Each text starts at a word, and no token is cut."""
        marks = np.full(self.count, MARK_INSIDE, np.int8)
        marks[self.found_sentences] = MARK_START
        marks[self.has(LATER_WORD)] = MARK_INSIDE
        return marks

    @cython.boundscheck(True)
    def doc_marks(self, marks):
        """Marks as Docs have them, where leading whitespace starts the first sentence."""
        moved = np.array(marks, np.int8)
        cdef int8_t[::1] changed = moved
        cdef Py_ssize_t first = 0, end, word
        for end in self.text_starts[1:]:
            if first < end:
                word = first
                while word + 1 < end and self.data[word].flags & IS_WHITESPACE:
                    word += 1
                changed[word], changed[first] = MARK_INSIDE, MARK_START
            first = end
        return moved

    def take(self, places):
        """A batch of the rows at these places, which are in order and may repeat."""
        cdef TokenBatch taken = TokenBatch(self.workspace)
        taken.room_for(len(places))
        taken.count = len(places)
        np.take(self.rows, places, out=taken.rows)
        taken.text_starts = np.searchsorted(places, self.text_starts).tolist()
        taken.columns = {name: column[places] for name, column in self.columns.items()}
        taken.spans = {name: x._replace(codes=x.codes[places]) for name, x in self.spans.items()}
        if self.norms and len(places):
            found = np.searchsorted(places, list(self.norms)).clip(max=len(places) - 1).tolist()
            pairs = zip(found, self.norms.items())
            taken.norms = {new: norm for new, (old, norm) in pairs if places[new] == old}
        if self.confidence is not None:
            taken.confidence = self.confidence[places]
        if self.found_sentences is not None:
            taken.found_sentences = np.searchsorted(places, self.found_sentences)
        return taken

    def without_whitespace(self, keeping=()):
        """A word before a whitespace token gets a space. The texts `keeping` stay as they are."""
        is_dropped = self.has(IS_WHITESPACE)
        for text in keeping:
            is_dropped[self.text_starts[text] : self.text_starts[text + 1]] = False
        if not is_dropped.any():
            return self
        kept = np.flatnonzero(~is_dropped)
        is_gap = np.append(is_dropped, False)
        is_gap[self.text_starts] = False
        taken = self.take(kept)
        # The last row of a token may not be the one that has it.
        rows, places = taken.rows, np.flatnonzero(is_gap[kept + 1])
        while len(places):
            rows["flags"][places] |= np.uint8(BEFORE_SPACE)
            places = places[rows["token"][places] == 0] - 1
        return taken

    def expand(self, dict words):
        """Replace the rows of some tokens by those of their words, which `words` has by row."""
        if not words:
            return
        sizes = np.ones(self.count, np.intp)
        sizes[list(words)] = list(map(len, words.values()))
        cdef TokenBatch grown = self.take(np.repeat(np.arange(self.count), sizes))
        cdef Py_ssize_t added = 0, place
        cdef BatchRow* row
        for place in sorted(words):
            row = grown.data + place + added
            for number, word in enumerate(words[place]):
                row.word = self.forms.add(word)
                if number:
                    row.token, row.mark, row.flags = 0, MARK_INSIDE, row.flags | LATER_WORD
                    added += 1
                row += 1
        for column in grown.columns.values():
            column[grown.rows["token"] == 0] = 0
        for _, codes in grown.spans.values():
            codes += codes % 2 * (grown.rows["token"] == 0)
        self.spans = grown.spans
        self.storage, self.data = grown.storage, grown.data
        self.count, self.capacity = grown.count, grown.capacity
        self.text_starts, self.columns, self.norms = grown.text_starts, grown.columns, grown.norms
        self.confidence, self.found_sentences = grown.confidence, grown.found_sentences
