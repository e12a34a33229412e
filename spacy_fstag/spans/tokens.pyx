"""A token batch as the span labeller sees it. Saved models depend on the features of its items."""

cimport cython
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from ..core.maps cimport extend_hash, find, find_all, get, key_of, pair_key
from ..core.memory cimport CACHE_LINE, prefetch, reserve
from ..tagging.records cimport WordRecord
from ..text.batch cimport IS_WHITESPACE, MARK_START, BatchRow, TokenBatch
from ..text.features cimport (
    ALL_CAPITALS, INSIDE_SENTENCE, MAX_CHARS, NO_CASE, SENTENCE_START, SMALL_LETTERS, WITHOUT_CASE,
    Form, Spelling, case_of, describe, frequency_bucket, is_capital, spell,
)
from ..text.forms cimport cover
from ..text.salts cimport Salt
from .keys cimport KeyList, add_if, add_key, joined

import numpy as np

from ..core.maps import text_key
from ..core.vector import aligned
from ..search.lattice import MAX_SENTENCE_LENGTH
from ..text.features import NO_EVIDENCE
from ..text.normalize import normalize
from ..text.spans import CONTENT_CLASSES

cdef enum:
    N_CONTEXTS = 3
    ITEM_ALIGNMENT = 32  # its size, so that it lies in one cache line
    MIN_STEM = 4
    LABEL_AND_SHARE = (1 << SMALL_SHIFT) - 1
    LONG_WORD = 12  # letters, from which on all lengths are one feature
    MAX_IDEOGRAPHS = 8
    FIRST_IDEOGRAPH = 0x2E80
    AHEAD = 8  # how many tokens early a word is asked for

cdef int32_t MAX_LENGTH = MAX_SENTENCE_LENGTH
# The features in which a modifier may agree with its noun, each with its byte in `Item.ending`.
cdef dict AGREEING = {"Case": 0, "Gender": 1, "NounClass": 1, "Number": 2}


cdef inline Item new_item() noexcept nogil:
    cdef Item item
    memset(&item, 0, sizeof(Item))
    return item


cdef inline uint64_t tag_key(int32_t tag, int32_t pos, int32_t morph) noexcept nogil:
    return extend_hash(extend_hash(0, joined(tag, morph)), pos)


cdef inline uint32_t stem_key(const Form* form, int32_t cut) noexcept nogil:
    # 0 if the word is too short to lose so many letters.
    if form.length - cut < MIN_STEM:
        return 0
    return key_of(form.prefixes[form.length - cut], Salt.SPAN_STEM)


cdef inline uint32_t longer_name(uint32_t name, uint32_t word) noexcept nogil:
    return key_of(joined(name, word), Salt.SPAN_NAME)


def word_keys(words):
    """For each word, its key in a table of words and those of its stems, with 0 for none."""
    cdef uint32_t[:, ::1] keys = np.zeros((len(words), 1 + N_STEMS), np.uint32)
    cdef uint32_t characters[MAX_CHARS]
    cdef Spelling spelling
    cdef Form form
    cdef int32_t cut
    cdef Py_ssize_t place
    for place, word in enumerate(words):
        spelling = spell(normalize(word), NO_EVIDENCE, characters)
        describe(&form, &spelling, INSIDE_SENTENCE)
        keys[place, 0] = key_of(form.suffixes[form.length], Salt.SPAN_WORD)
        for cut in range(N_STEMS):
            keys[place, 1 + cut] = stem_key(&form, cut)
    return np.asarray(keys)


def name_keys(words):
    """Given the keys of a name's words: that of each of its beginnings, and last its own."""
    cdef list keys = [words[0]]
    for word in words[1:]:
        keys.append(longer_name(keys[len(keys) - 1], word))
    return keys


@cython.final
cdef class RowWeights:
    """`scores` has a byte for each key, place and label."""

    def __cinit__(self, keys, scores):
        count, places, self.n_labels = scores.shape
        self.stride = (self.n_labels + BLOCK - 1) // BLOCK * BLOCK
        # A row more, so that there is one, and an even number of blocks in each.
        spare = places * self.stride // BLOCK % 2
        padded = np.zeros((count + 1, places + spare, self.stride), np.int8)
        padded[:count, :places, : self.n_labels] = scores
        self.index, self.rows = KeyIndex(keys), aligned(padded.reshape(count + 1, -1))


@cython.final
cdef class SpanReader:
    """For one workspace. With `weights`, items have their scores, and otherwise their keys.

    `tagger` is the tagger's reader in that workspace, whose records tell more of a word.
    """

    def __cinit__(
        self, KeyIndex words not None, KeyIndex names not None, RowWeights weights,
        SentenceReader tagger, FormTable forms not None,
    ):
        self.words, self.names, self.weights, self.tagger = words, names, weights, tagger
        self.forms, self.store, self.tags = forms, RecordStore(), HashTable()
        cdef Item edge = new_item()
        edge.n_keys = 1
        cdef uint32_t key = key_of(0, Salt.SPAN_WORD)
        self.edge = self._keep(&edge, &key)

    def __dealloc__(self):
        free(self.by_form)
        free(self.tokens)
        free(self.starts)

    def read(self, TokenBatch batch not None, dict columns, const int16_t[::1] labels=None):
        """`columns` has the tagger's, if there is one. `labels` has each row's given label.

        Sentences start at the batch's marks, at its texts and at its `found_sentences`.
        """
        cdef Py_ssize_t total = batch.count, i
        if batch.forms is not self.forms or (labels is not None and labels.shape[0] != total):
            raise ValueError("the batch does not match its workspace or its labels")
        cdef const int32_t* values[3]
        cdef const int32_t[::1] column
        cdef int32_t end = 0, first, j
        for j, name in enumerate(("tag", "pos", "morph")):
            values[j] = NULL
            if self.tagger is not None and name in columns:
                column = columns[name]
                if column.shape[0] != total:
                    raise ValueError("a column does not match its batch")
                values[j] = &column[0]
        cdef bytearray flags = sentence_flags(batch)
        cdef const char* starts_sentence = flags
        cdef size_t held = self.store.size
        cover(self.forms, &self.by_form, &self.form_capacity, N_CONTEXTS * sizeof(Item*))
        cdef const BatchRow* rows = batch.data
        cdef SpanToken edge = SpanToken(self.edge, NULL, -1, 0, -1, 0, 0, False)
        cdef SpanToken* token
        if self.tagger is not None:
            edge.tag = self.edge
        self.n_sentences = i = 0
        while True:
            while i < total and rows[i].flags & IS_WHITESPACE:
                i += 1
            if not (
                reserve(&self.tokens, &self.token_capacity, end + MAX_LENGTH + WINDOW, sizeof(edge))
                and reserve(&self.starts, &self.start_capacity, self.n_sentences + 1, sizeof(end))
            ):
                raise MemoryError
            for j in range(REACH):
                self.tokens[end + j] = edge
            self.starts[self.n_sentences] = first = end = end + REACH
            if i == total:
                break
            while i < total and (end == first or not starts_sentence[i]):
                if end - first == MAX_LENGTH:
                    break
                if not rows[i].flags & IS_WHITESPACE:
                    prefetch(self.by_form + N_CONTEXTS * rows[min(i + AHEAD, total - 1)].word)
                    token = self.tokens + end
                    token[0] = SpanToken(
                        self._word(rows[i].word, INSIDE_SENTENCE), NULL, i, 0,
                        -1 if labels is None else labels[i], 0, INSIDE_SENTENCE, not rows[i].token,
                    )
                    prefetch(token.word)
                    prefetch(<const char*>token.word + CACHE_LINE)
                    if self.tagger is not None:
                        token.tag = self._tag(
                            values[0][i] if values[0] else 0, values[1][i] if values[1] else 0,
                            values[2][i] if values[2] else 0,
                        )
                    end += 1
                i += 1
            self._set_case(self.tokens + first, end - first, rows)
            self._match_names(self.tokens + first, end - first)
            self.n_sentences += 1
        self.forms.memory += self.store.size - held

    def first_rows(self):
        """Of each sentence."""
        return [self.tokens[self.starts[i]].row for i in range(self.n_sentences)]

    def sentences(self):
        """The tokens of each one with their edges, as bytes that point into this reader."""
        cdef const char* data = <const char*>self.tokens
        cdef const int32_t* starts = self.starts
        cdef size_t size = sizeof(SpanToken)
        return [
            data[(starts[i] - REACH) * size : starts[i + 1] * size] for i in range(self.n_sentences)
        ]

    cdef inline const Item* _word(self, int32_t form, CaseContext context) except NULL:
        cdef const Item* item = self.by_form[N_CONTEXTS * form + <int>context]
        return self._new_word(form, context) if item == NULL else item

    cdef const Item* _new_word(self, int32_t number, CaseContext context) except NULL:
        cdef uint32_t characters[MAX_CHARS]
        cdef uint32_t keys[MAX_KEYS]
        cdef Spelling spelling = spell(normalize(self.forms.texts[number]), NO_EVIDENCE, characters)
        cdef Form form
        cdef Item item = new_item()
        describe(&form, &spelling, INSIDE_SENTENCE)
        cdef int32_t size = form.length, known = 0, stem = 0, cut, i
        item.identity = key_of(form.suffixes[size], Salt.SPAN_WORD)
        item.name = max(find(self.names, item.identity), 0)
        known = max(find(self.words, item.identity), 0)
        for cut in range(min(N_STEMS, size - MIN_STEM + 1)):
            if stem := max(find(self.words, stem_key(&form, cut)), 0):
                break
        if context != INSIDE_SENTENCE:
            describe(&form, &spelling, context)
        item.letter_case = case_of(&spelling)
        item.is_capital = context != WITHOUT_CASE and is_capital(&spelling)
        cdef uint64_t case = form.case, usage = known >> SMALL_SHIFT
        cdef uint64_t label = known & LABEL_AND_SHARE
        if item.is_capital and context == SENTENCE_START:
            item.is_capital = not usage & 3
        item.ending = pair_key(form.suffixes[min(size, 2)], case, 0)
        item.kind = pair_key(
            form.shape if item.letter_case == NO_CASE or item.is_capital else 0,
            case << 16 | (label if known >> SHARE_SHIFT & 2 else 0) << 1 | (usage & 3 > 0), 0,
        )
        cdef KeyList found = KeyList(&keys[0], 0, Salt.SPAN_WORD_FEATURES)
        add_key(&found, item.identity, 0)
        add_key(&found, item.identity, case)
        add_key(&found, form.shape, case)
        add_key(&found, min(size, LONG_WORD), case)
        add_key(&found, usage, case)
        add_key(&found, label, case)
        add_key(&found, stem >> SMALL_SHIFT << 1 | (known > 0), case)
        add_key(&found, (stem & LABEL_AND_SHARE) << 1 | (known > 0), case)
        for i in range(1, 6):
            add_if(&found, i <= size, form.prefixes[min(i, size)], 0)
            add_if(&found, i <= size, form.suffixes[min(i, size)], 0)
        for i in range(1, 4):
            add_if(&found, i < size, form.suffixes[min(i, size)], case)
        # An ideograph means something wherever it stands.
        for i in range(min(size, MAX_IDEOGRAPHS)):
            keys[found.count] = pair_key(form.folded[i], 0, found.salt)
            found.count += form.folded[i] >= FIRST_IDEOGRAPH
        found.salt += 1
        if self.tagger is not None:
            add_record(&found, self.tagger, number, case)
        item.n_keys = found.count
        self.by_form[N_CONTEXTS * number + <int>context] = <Item*>self._keep(&item, keys)
        return self.by_form[N_CONTEXTS * number + <int>context]

    cdef inline const Item* _tag(self, int32_t tag, int32_t pos, int32_t morph) except NULL:
        cdef const Item* known = <const Item*><size_t>get(self.tags, tag_key(tag, pos, morph))
        return self._new_tag(tag, pos, morph) if known == NULL else known

    cdef const Item* _new_tag(self, int32_t tag, int32_t pos, int32_t morph) except NULL:
        own, word_class, bundle = [self.forms.texts[form] for form in (tag, pos, morph)]
        # spaCy sorts features, and a Doc has "_" or nothing for none.
        features = sorted(set(bundle.split("|")) - {"", "_"})
        cdef uint32_t keys[MAX_KEYS]
        cdef KeyList found = KeyList(&keys[0], 0, Salt.SPAN_TAG_FEATURES)
        cdef Item item = new_item()
        item.kind, item.is_content = text_key(word_class or own), word_class in CONTENT_CLASSES
        item.identity = text_key(" ".join([own, word_class, *features]))
        for feature in features:
            if (byte := AGREEING.get(feature.partition("=")[0])) is not None:
                item.ending |= (1 + text_key(feature) % 255) << 8 * byte
        add_key(&found, item.kind, 0)
        add_key(&found, item.identity, 0)
        add_key(&found, text_key(own), 0)
        for feature in features[:MAX_EVIDENCE]:
            keys[found.count] = key_of(joined(text_key(feature), item.kind), found.salt)
            found.count += 1
        item.n_keys = found.count
        cdef const Item* known = self._keep(&item, keys)
        if not self.tags.put(tag_key(tag, pos, morph), <size_t>known):
            raise MemoryError
        return known

    cdef const Item* _keep(self, const Item* item, const uint32_t* keys) except NULL:
        cdef int32_t width = 0 if self.weights is None else self.weights.rows.shape[1], i
        cdef size_t size = width * sizeof(int16_t) if width else item.n_keys * sizeof(uint32_t)
        cdef Item* kept = <Item*>self.store.allocate(sizeof(Item) + size, ITEM_ALIGNMENT)
        cdef int32_t rows[MAX_KEYS]
        if kept == NULL:
            raise MemoryError
        kept[0] = item[0]
        if not width:
            memcpy(kept + 1, keys, size)
            return kept
        memset(kept + 1, 0, size)
        cdef int32_t count = find_all(self.weights.index, keys, item.n_keys, rows), label, best
        for i in range(count):
            prefetch(&self.weights.rows[rows[i], 0])
        for i in range(count):
            add_bytes(<int16_t*>(kept + 1), &self.weights.rows[rows[i], 0], width)
        cdef const int16_t* scores = scores_of(kept)
        for i in range(WINDOW):
            best = scores[1]
            for label in range(2, self.weights.n_labels):
                best = max(best, scores[label])
            kept.leads[i], scores = scores[0] - best, scores + self.weights.stride
        return kept

    cdef int _set_case(self, SpanToken* tokens, int32_t size, const BatchRow* rows) except -1:
        # Capitals tell nothing in a sentence that has none, or nothing else.
        cdef int32_t cased = 0, small = 0, in_capitals = 0, i
        for i in range(size):
            cased += tokens[i].word.letter_case != NO_CASE
            small += tokens[i].word.letter_case == SMALL_LETTERS
            in_capitals += tokens[i].word.letter_case == ALL_CAPITALS
        cdef bint is_caseless = small == cased or (in_capitals > 1 and not small)
        cdef CaseContext context = WITHOUT_CASE if is_caseless else SENTENCE_START
        for i in range(size):
            if tokens[i].word.letter_case != NO_CASE:
                tokens[i].word = self._word(rows[tokens[i].row].word, context)
                tokens[i].context = context
                if not is_caseless:
                    break
        return 0

    cdef void _match_names(self, SpanToken* tokens, int32_t size) noexcept nogil:
        # From the left, the longest name at each word. The user's names go before the corpus's.
        cdef int32_t first = 0, end, best_end, value, best, i
        cdef uint32_t key
        while first < size:
            key, value = tokens[first].word.identity, tokens[first].word.name
            end = best_end = first + 1
            best = 0
            while value > 0:
                if value & IS_NAME and (value | ~best) & IS_LISTED:
                    if not value & HAS_CAPITAL or may_have_capital(tokens + first, end - first):
                        best, best_end = value & ~BEGINS_LONGER, end
                if not value & BEGINS_LONGER or end == size:
                    break
                key = longer_name(key, tokens[end].word.identity)
                value, end = find(self.names, key), end + 1
            if best:
                for i in range(first, best_end):
                    tokens[i].name, tokens[i].name_place = best, INSIDE
                tokens[best_end - 1].name_place = LAST
                tokens[first].name_place = UNIT if best_end == first + 1 else BEGIN
            first = best_end


cdef bytearray sentence_flags(TokenBatch batch):
    # Whether each row starts one.
    cdef bytearray flags = bytearray(batch.count + 1)
    cdef char* starts = flags
    cdef size_t row
    for row in range(<size_t>batch.count):
        starts[row] = batch.data[row].mark == MARK_START
    for row in batch.text_starts:
        starts[min(row, <size_t>batch.count)] = True
    if batch.found_sentences is not None:
        for row in batch.found_sentences.tolist():
            starts[min(row, <size_t>batch.count)] = True
    return flags


cdef bint may_have_capital(const SpanToken* tokens, int32_t size) noexcept nogil:
    cdef int32_t i
    for i in range(size):
        if tokens[i].context == WITHOUT_CASE or tokens[i].word.letter_case > SMALL_LETTERS:
            return True
    return False


cdef int add_record(KeyList* found, SentenceReader tagger, int32_t form, uint64_t case) except -1:
    # What the tagger's lexicon, analyser and word clusters say.
    cdef const WordRecord* word = tagger.record(form)
    cdef int32_t number = word.caseless_number, i
    cdef int32_t count = tagger.records.count_of(word)
    cdef bint is_small = False
    if tagger.records.has_caseless and number >= 0:
        count = tagger.records.caseless_counts[number]
        is_small = tagger.records.is_usually_small[number]
    # The tagger may have learned from the same sentences, whose rare words are like new ones.
    add_key(found, frequency_bucket(count) << 1 | is_small if count > 2 else 0, case)
    cdef const uint32_t* features = word.spelling.data + word.spelling.length
    features += word.spelling.n_readings
    for i in range(word.spelling.n_features):
        found.keys[found.count + i] = pair_key(features[i], 0, found.salt)
    found.count += word.spelling.n_features
    return 0
