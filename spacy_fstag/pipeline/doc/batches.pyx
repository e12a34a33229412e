"""The way from Docs into a token batch, and from a batch into Docs."""

cimport cython
from libc.stdint cimport UINT64_MAX, int8_t, int32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from ...core.maps cimport HashTable, get, prefetch_slot
from ...core.memory cimport prefetch
from ...text.batch cimport BEFORE_SPACE, LATER_WORD, MARK_START, BatchRow, TokenBatch, fill_row
from ...text.forms cimport FormTable, cover
from .arrays cimport LexemeC, TokenC, unfilled_doc
from .lexemes cimport LexemeMaker

import numpy as np
from spacy import attrs
from spacy.tokens import Doc

from ...text.columns import COLUMNS
from . import arrays
from .multiword import EXTENSION, has_words_found, multiword_key, new_word

cdef enum:
    AHEAD = 8  # how many tokens early a table is asked
    INDEX_BYTES = 64  # for each string id, at the index's usual load

cdef enum VocabPart:
    LEXEMES, STRINGS, MORPHOLOGIES, N_PARTS

cdef list TOKEN_FIELDS = [int(attrs.ORTH), int(attrs.SPACY), int(attrs.SENT_START)]
cdef object INT32 = np.dtype(np.int32), UINT64 = np.dtype(np.uint64)


cdef struct VocabEntry:
    uint64_t value  # a lexeme's address or an id
    # The last call for which the vocabulary is sure to have it. What is added inside a memory
    # zone vanishes with the zone, and anything else is there for good.
    uint64_t last_call


@cython.final
cdef class DocForms:
    """For one workspace: the form of each string id, and the forms in the latest vocabulary."""

    cdef FormTable forms
    cdef HashTable by_id  # 1 + the form
    cdef object vocab
    cdef LexemeMaker maker
    cdef Py_ssize_t n_lexemes
    cdef uint64_t call, lifetime
    cdef VocabEntry* entries[<int>N_PARTS]
    cdef size_t capacities[<int>N_PARTS]

    def __cinit__(self, FormTable forms not None):
        self.forms, self.by_id = forms, HashTable()

    def __dealloc__(self):
        for part in range(N_PARTS):
            free(self.entries[<int>part])

    cdef int begin_call(self, vocab) except -1:
        # Ensures an entry for each form. Loading into a vocabulary makes it forget its lexemes.
        cdef bint is_same = vocab is self.vocab and len(vocab) >= self.n_lexemes
        cdef int part
        for part in range(N_PARTS):
            cover(self.forms, self.entries + part, self.capacities + part, sizeof(VocabEntry))
            if not is_same:
                memset(self.entries[part], 0, self.capacities[part] * sizeof(VocabEntry))
        self.vocab, self.n_lexemes, self.call = vocab, len(vocab), self.call + 1
        self.lifetime = self.call if vocab.in_memory_zone else UINT64_MAX
        return 0

    cdef inline int32_t form_of(self, uint64_t key, doc) except -1:
        cdef int32_t form = <int32_t>get(self.by_id, key) - 1
        if form < 0:
            form = self.forms.add(doc.vocab.strings[key])
            self.note_id(key, form)
        return form

    cdef int note_id(self, uint64_t key, int32_t form) except -1:
        cdef size_t before = self.by_id.size
        if not self.by_id.put(key, form + 1):
            raise MemoryError
        self.forms.memory += INDEX_BYTES * (self.by_id.size - before)
        return 0

    cdef int add_lexeme(self, int32_t form) except -1:
        cdef const LexemeC* lexeme = self.maker.lexeme_of(self.forms.texts[form])
        # Another thread may have opened a zone meanwhile.
        cdef uint64_t lifetime = self.call if self.vocab.in_memory_zone else self.lifetime
        self.entries[<int>LEXEMES][form] = VocabEntry(<size_t>lexeme, lifetime)
        self.entries[<int>STRINGS][form] = VocabEntry(lexeme.orth, lifetime)
        return self.note_id(lexeme.orth, form)

    cdef int add_entry(self, VocabPart part, int32_t form, dict morph_ids) except -1:
        text = self.forms.texts[form]
        if part == STRINGS or not text:
            key = self.vocab.strings.add(text)
        elif (key := morph_ids.get(text)) is None:
            # A morphology outlasts the memory zone in which it was added, but its string does not.
            self.vocab.strings.add(self.vocab.morphology.normalize_features(text))
            key = self.vocab.morphology.add(text)
        self.entries[<int>part][form] = VocabEntry(key, self.lifetime)
        return 0


cdef DocForms doc_forms(TokenBatch batch):
    return batch.workspace.state(DocForms, DocForms)


def read_docs(workspace, docs, names=(), bint of_words=False):
    """A text for each Doc. Of the columns in `names`, those that some token has are read too.

    They have the values of tokens and, with `of_words`, those of the later words of *au* as well.
    """
    cdef TokenBatch batch = TokenBatch(workspace)
    cdef dict words = {}
    add_docs(batch, docs)
    starts = batch.text_starts
    for doc, first, end in zip(docs, starts, starts[1:]):
        if doc.user_data:
            find_stored_words(doc.user_data, batch.data, first, end, words)
    if names:
        batch.columns = read_columns(doc_forms(batch), docs, names)
    batch.expand({row: [word["text"] for word in stored] for row, stored in words.items()})
    if of_words and words:
        add_later_values(batch, words)
    return batch


cdef int add_later_values(TokenBatch batch, dict words) except -1:
    # `words` is by the rows that the tokens had before they were expanded.
    cdef int32_t[::1] column
    cdef Py_ssize_t added, row, place
    for name, column in batch.columns.items():
        added = 0
        for row in sorted(words):
            for place in range(1, len(words[row])):
                added += 1
                column[row + added] = batch.forms.add(words[row][place][name])
    return 0


def add_docs(TokenBatch batch not None, docs):
    """Append the tokens of each Doc as a text."""
    cdef DocForms known = doc_forms(batch)
    array, starts = arrays.to_array(docs, TOKEN_FIELDS)
    cdef const uint64_t[:, ::1] table = array
    cdef Py_ssize_t total = table.shape[0], number, first, end, i
    cdef BatchRow* rows = batch.room_for(total)
    cdef int32_t offset
    for number, doc in enumerate(docs):
        first, end, offset = starts[number], starts[number + 1], 0
        for i in range(first, end):
            prefetch_slot(known.by_id, table[min(i + AHEAD, total - 1), 0])
            rows[i].word = known.form_of(table[i, 0], doc)
            prefetch(batch.forms.extents + rows[i].word)
        for i in range(first, end):
            offset = fill_row(
                rows + i, batch.forms, rows[i].word, offset, table[i, 1], <int8_t>table[i, 2]
            )
        if not has_words_found(doc):
            batch.given_texts.append(len(batch.text_starts) - 1)
        batch.count += end - first
        batch.text_starts.append(batch.count)


cdef dict read_columns(DocForms known, docs, names):
    # The form of each token, for those columns that some token has.
    array, starts = arrays.to_array(docs, [COLUMNS[name].attribute for name in names])
    cdef const uint64_t[:, ::1] ids = array
    table = np.empty((ids.shape[1], ids.shape[0]), INT32)
    cdef int32_t[:, ::1] forms = table
    cdef Py_ssize_t column, first, end, i
    cdef int32_t is_set
    cdef dict found = {}
    for column, name in enumerate(names):
        is_set = 0
        for doc, first, end in zip(docs, starts, starts[1:]):
            for i in range(first, end):
                forms[column, i] = known.form_of(ids[i, column], doc)
                is_set |= forms[column, i]
        if is_set:
            found[name] = table[column]
    return found


cdef int find_stored_words(
    data, const BatchRow* rows, Py_ssize_t first, Py_ssize_t end, dict words
) except -1:
    # Adds the words that a Doc keeps beside its tokens, by row, unless it was retokenized there.
    cdef Py_ssize_t low, high, middle, offset
    for key, value in data.items():
        if isinstance(key, tuple) and len(key) == 4 and key[1] == EXTENSION and value[2]:
            low, high, offset = first, end, key[2]
            while low < high:
                middle = (low + high) // 2
                if rows[middle].start < offset:
                    low = middle + 1
                else:
                    high = middle
            if low < end and rows[low].start == offset and rows[low].end == offset + value[0]:
                words[low] = value[2]
    return 0


def make_doc(vocab, TokenBatch batch not None):
    """A Doc of a batch's only text: its tokens, sentence marks, multiword tokens and norms."""
    doc = filled_doc(vocab, batch) if arrays.is_direct else constructed_doc(vocab, batch)
    write_multiwords(doc.user_data, batch, 0, (), False)
    cdef Py_ssize_t passed = 0, place = 0, row
    for row, norm in batch.norms.items():
        while passed < row:
            place += batch.data[passed].token != 0
            passed += 1
        doc[place].norm_ = batch.forms.texts[norm]
    return doc


cdef constructed_doc(vocab, TokenBatch batch):
    rows = batch.rows[batch.token_rows()]
    spaces, marks = (rows["flags"] & BEFORE_SPACE).tolist(), rows["mark"].tolist()
    if marks:
        marks[0] = MARK_START
    return Doc(vocab, batch.forms.strings(rows["token"]), spaces, sent_starts=marks)


cdef filled_doc(vocab, TokenBatch batch):
    cdef DocForms known = doc_forms(batch)
    known.begin_call(vocab)
    cdef VocabEntry* lexemes = known.entries[<int>LEXEMES]
    cdef const BatchRow* rows = batch.data
    cdef Py_ssize_t size = 0, i
    cdef bint is_checked = False
    for i in range(batch.count):
        prefetch(lexemes + rows[i].token)
        size += rows[i].token != 0
    cdef TokenC* tokens
    doc = unfilled_doc(vocab, size, &tokens)
    cdef TokenC* token = tokens
    for i in range(batch.count):
        if not rows[i].token:
            continue
        if lexemes[rows[i].token].last_call < known.call:
            if not (is_checked or (known.maker is not None and known.maker.fits(vocab))):
                known.maker = LexemeMaker(vocab)
            is_checked = True
            known.add_lexeme(rows[i].token)
        token.lex = <const LexemeC*><size_t>lexemes[rows[i].token].value
        token.idx, token.spacy = rows[i].start, rows[i].flags & BEFORE_SPACE
        token.l_edge = token.r_edge = token - tokens
        token.sent_start = rows[i].mark if i else MARK_START
        token += 1
    return doc


def write_docs(docs, TokenBatch batch not None, names, bint overwrite, vocab, dict morph_ids):
    """Set some of the batch's columns on its Docs. False if every token kept what it had.

    `morph_ids` has the ids of some morphologies that `vocab` is known to have.
    """
    cdef DocForms known = doc_forms(batch)
    cdef list starts = batch.text_starts
    cdef Py_ssize_t first = 0, end, size = 0
    array = np.empty((batch.count, len(names)), UINT64)
    cdef uint64_t[:, ::1] ids = array
    while first < len(docs):
        end, own = first + 1, docs[first].vocab
        while end < len(docs) and docs[end].vocab is own:
            end += 1
        known.begin_call(own)
        size = look_up_ids(
            known, batch, names, morph_ids if own is vocab else {}, starts[first], starts[end],
            ids, size,
        )
        first = end
    fields = [COLUMNS[name].attribute for name in names]
    n_kept = arrays.from_array(docs, fields, array[:size], overwrite)
    if n_kept and size < batch.count:
        # What a multiword token has kept belongs to its first word too.
        for name, column in read_columns(known, docs, names).items():
            batch.columns[name][batch.token_rows()] = column
    for first, doc in enumerate(docs):
        write_multiwords(doc.user_data, batch, first, names, overwrite)
    return n_kept < size * len(names)


cdef Py_ssize_t look_up_ids(
    DocForms known, TokenBatch batch, names, dict morph_ids, Py_ssize_t first, Py_ssize_t end,
    uint64_t[:, ::1] ids, Py_ssize_t start,
) except -1:
    # Writes a row of `ids` from `start` on for each token, and returns the row after the last.
    cdef const BatchRow* rows = batch.data
    cdef const int32_t[::1] forms
    cdef VocabEntry* entries
    cdef VocabPart part
    cdef Py_ssize_t place = start, column, i
    for column, name in enumerate(names):
        forms, part = batch.columns[name], MORPHOLOGIES if name == "morph" else STRINGS
        entries, place = known.entries[<int>part], start
        for i in range(first, end):
            if i >= forms.shape[0] or <size_t>forms[i] >= known.capacities[<int>part]:
                raise ValueError("a column does not match its batch")
            prefetch(entries + forms[min(i + AHEAD, forms.shape[0] - 1)])
            if rows[i].token:
                if entries[forms[i]].last_call < known.call:
                    known.add_entry(part, forms[i], morph_ids)
                ids[place, column] = entries[forms[i]].value
                place += 1
    return place


cpdef int write_multiwords(
    data, TokenBatch batch, Py_ssize_t text, names, bint overwrite
) except -1:
    """Put a text's multiword tokens into the `user_data` of its Doc, with some columns."""
    cdef Py_ssize_t first = batch.text_starts[text], last = batch.text_starts[text + 1], end, i
    cdef const BatchRow* rows = batch.data
    cdef list texts = batch.forms.texts, words
    while first < last:
        end = first + 1
        while end < last and rows[end].flags & LATER_WORD:
            end += 1
        if end > first + 1 or rows[first].word != rows[first].token:
            key, words = multiword_key(rows[first].start), []
            if rows[first].word != rows[first].token or not rows[end - 1].token:
                words = [new_word(texts[rows[i].word]) for i in range(first, end)]
                for name in names:
                    for word, form in zip(words, batch.columns[name][first:end].tolist()):
                        word[name] = texts[form]
                keep_earlier_values(words, data.get(key), names if overwrite else ())
            if words or key not in data:
                written = batch.spelt(first, end).rstrip(" ")
                # Tuples, which the garbage collector soon stops visiting.
                data[key] = rows[end - 1].end - rows[first].start, written, tuple(words)
        first = end
    return 0


cdef int keep_earlier_values(list words, stored, overwritten) except -1:
    if stored is not None and len(stored[2]) == len(words):
        for word, earlier in zip(words, stored[2]):
            word.update({name: x for name, x in earlier.items() if x and name not in overwritten})
    return 0
