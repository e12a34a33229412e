"""Lemmas by look-up and, for new words, by two log-linear models over hashed features.

The first model picks an edit for each end of the word; the second puts in the marks that only
lemmas have, such as compound boundaries. Strings are compared in lower case, by their hashes.
The caller has validated every array (see lemmatizer.py).
"""

cimport cython
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from libc.math cimport expf
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ..core.maps cimport StoredSlot, probe

from ..text.normalize import normalize

include "text.pxi"

cdef enum:
    FRONT, BACK

cdef enum:
    CANDIDATES = 96
    FEATURES = 17

cpdef enum:
    MAX_MARKS = 8

# An edit this many nats behind on the word's own evidence is not looked up as a lemma.
cdef float MARGIN = 3


cdef struct Option:
    float score
    int edit, strip, addition
    int count
    int features[FEATURES]


cdef struct TaggedWord:
    HashedText text
    int tag, word_class, shape, flags


def edit_key(bint at_back, int word_class, str stripped):
    return string_key(stripped, 1 + 2 * word_class + at_back)


@cython.final
cdef class LemmaKernel:
    """Each table maps a key to rows:

    words:  form -> (tag, lemma, shape), commonest first
    lemmas: lemma without marks -> (word class, lemma, number of its forms)
    edits:  `edit_key` -> (edit, addition); a key's shorter ends are keys too

    Each sketch maps a key to counts, capped at 7:

    endings: end of a lemma, salted with its word class -> number of such lemmas
    pieces:  string -> times before a mark + 8 * times at a lemma's end + 64 * whether it is a form
    """

    cdef StoredTable words, lemmas, edits
    cdef Sketch endings, pieces
    cdef list lemma_strings, additions, marks
    cdef str absorbed
    cdef const int32_t[::1] classes
    cdef const uint8_t[:, ::1] casings
    cdef const uint8_t[::1] marked_classes
    cdef const float[::1] weights
    cdef int shift, mark_count

    def __init__(self, tables, sketches, strings, classes, casings, marked_classes, weights):
        self.words, self.lemmas = StoredTable(**tables["words"]), StoredTable(**tables["lemmas"])
        self.edits = StoredTable(**tables["edits"])
        self.endings, self.pieces = Sketch(sketches["endings"]), Sketch(sketches["pieces"])
        self.lemma_strings, self.additions = strings["lemmas"], strings["additions"]
        self.marks, self.absorbed = strings["marks"], "".join(strings["absorbed"])
        self.classes, self.casings, self.marked_classes = classes, casings, marked_classes
        self.weights, self.mark_count = weights, len(self.marks)
        self.shift = 65 - len(weights).bit_length()

    def lemmatize(self, list words, const int32_t[::1] tags):
        cdef TaggedWord word
        cdef Py_ssize_t i
        cdef int lemma
        cdef str form
        cdef list result = words[:]
        for i in range(len(result)):
            form = result[i]
            if not 0 < len(form) <= MAX_LENGTH or tags[i] < 0:
                continue
            self.read(&word, form, tags[i])
            lemma = self.known_lemma(&word)
            if lemma < 0 and word.flags & UNUSUAL:
                form = normalize(form)
                if len(form) > MAX_LENGTH:
                    continue
                self.read(&word, form, tags[i])
                lemma = self.known_lemma(&word)
            result[i] = self.lemma_strings[lemma] if lemma >= 0 else self.guess(&word, form)
        return result

    cdef int read(self, TaggedWord* word, str form, int tag) except -1:
        word.tag, word.word_class = tag, self.classes[tag]
        word.flags = read_folded(&word.text, form)
        word.shape = word.flags & SHAPE_MASK
        return 0

    cdef int known_lemma(self, const TaggedWord* word) noexcept:
        cdef TableRows rows = self.words.find(whole_key(&word.text))
        cdef int i, fit, best = -1, best_fit = 0
        cdef const int32_t* row
        for i in range(rows.count):
            row = rows.values + 3 * i
            fit = 4 * (self.classes[row[0]] == word.word_class)
            fit += 2 * (row[0] == word.tag) + (row[2] == word.shape)
            if fit > best_fit:
                best, best_fit = row[1], fit
        return best if best_fit >= 4 else -1

    cdef str guess(self, const TaggedWord* word, str form):
        cdef Option fronts[CANDIDATES]
        cdef Option backs[CANDIDATES]
        cdef Option front, back
        cdef HashedText lemma
        cdef int i, j, count, rivals = keep_likely(fronts, self.list_edits(word, FRONT, 0, fronts))
        cdef float best = -1e30
        front = back = fronts[0]
        for i in range(rivals):
            count = keep_likely(backs, self.list_edits(word, BACK, fronts[i].strip, backs))
            self.edit_front(&lemma, word, &fronts[i])
            for j in range(count):
                if rivals > 1 or count > 1:
                    self.edit_back(&lemma, word, &fronts[i], &backs[j])
                    self.judge_lemma(&lemma, word.word_class, 0, &backs[j])
                if fronts[i].score + backs[j].score > best:
                    best, front, back = fronts[i].score + backs[j].score, fronts[i], backs[j]
        self.edit_front(&lemma, word, &front)
        self.edit_back(&lemma, word, &front, &back)
        cdef TableRows rows = self.lemmas.find(whole_key(&lemma))
        for i in range(rows.count):
            if rows.values[3 * i] == word.word_class:
                return self.lemma_strings[rows.values[3 * i + 1]]
        return self.spell(&lemma, word, form, &front, &back)

    cdef str spell(
        self, HashedText* lemma, const TaggedWord* word, str form, Option* front, Option* back
    ):
        """The lemma with its capitals and marks."""
        cdef uint8_t marks[CAPACITY]
        cdef Py_UCS4 out[CAPACITY * (MAX_MARK_LENGTH + 1)]
        cdef Py_UCS4 letter, marking
        cdef int i, length = 0, casing = self.casings[word.tag, word.shape]
        cdef int start = len(<str>self.additions[front.addition])
        cdef int end = start + word.text.length - front.strip - back.strip
        cdef bint marked = self.marked_classes[word.word_class]
        if marked:
            self.place_marks(lemma, word.word_class, marks, NULL, 0)
        for i in range(lemma.length):
            letter = lemma.chars[i]
            if marked and marks[i]:
                for marking in <str>self.marks[marks[i] - 1]:
                    out[length] = marking
                    length += 1
                if letter in self.absorbed:
                    continue
            if casing == KEEP and start <= i < end:
                letter = form[i - start + front.strip]
            elif i == 0 and (casing == CAPITALISE or casing == KEEP and word.shape != LOWER):
                letter = Py_UNICODE_TOUPPER(letter)
            out[length] = letter
            length += 1
        return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, out, length)

    cdef inline void add_features(
        self, Option* choice, const uint64_t* features, int count, uint64_t label
    ) noexcept:
        cdef int i, index
        cdef float total = 0
        for i in range(count):
            index = <int>((features[i] ^ label) * SPREAD >> self.shift)
            choice.features[choice.count + i] = index
            total += self.weights[index]
        choice.count += count
        choice.score += total

    cdef int list_edits(self, const TaggedWord* word, int side, int taken, Option* out) noexcept:
        """Score the edits that fit one end, by growing strip; the first changes nothing.

        `out` has CANDIDATES places, and `taken` letters at the other end are spoken for.
        """
        cdef const HashedText* text = &word.text
        cdef int n = text.length, count = 0, strip, i, j, reach
        cdef int n_contexts = 10 if side == BACK else 6
        cdef uint64_t contexts[10]
        cdef uint64_t ends[5]
        cdef TableRows rows
        cdef Option* choice
        for strip in range(min(n - taken, MAX_AFFIX + 1)):
            ends[0] = span(text, n - strip, n) if side == BACK else span(text, 0, strip)
            rows = self.edits.find(keyed(ends[0], 1 + 2 * word.word_class + side))
            if rows.count < 0 and strip:
                break
            if rows.count <= 0 and strip:
                continue
            for j in range(1, 5):
                reach = min(strip + j, n)
                ends[j] = span(text, n - reach, n) if side == BACK else span(text, 0, reach)
            contexts[0] = salted(word.tag, EDIT_TAG)
            contexts[1] = salted(word.word_class * 4 + word.shape, EDIT_CLASS_AND_SHAPE)
            contexts[2] = salted(ends[1] + contexts[0], EDIT_END_1_AND_TAG)
            contexts[3] = salted(ends[2] + contexts[0], EDIT_END_2_AND_TAG)
            contexts[4] = salted(ends[2], EDIT_END_2)
            contexts[5] = salted(ends[3], EDIT_END_3)
            contexts[6] = salted(ends[1], EDIT_END_1)
            contexts[7] = salted(ends[4], EDIT_END_4)
            contexts[8] = salted(min(n - strip, 7), EDIT_STEM_LENGTH)
            contexts[9] = salted(0, EDIT_BIAS)
            for i in range(-(strip == 0), min(max(rows.count, 0), CANDIDATES - count - 1)):
                choice = &out[count]
                count += 1
                choice.edit = rows.values[2 * i] if i >= 0 else 0
                choice.addition = rows.values[2 * i + 1] if i >= 0 else 0
                choice.strip, choice.score, choice.count = strip, 0, 0
                self.add_features(choice, contexts, n_contexts, keyed(choice.edit, side))
        return count

    cdef int edit_front(self, HashedText* lemma, const TaggedWord* word, Option* front) except -1:
        cdef int i
        cdef Py_UCS4 letter
        lemma.length = 0
        lemma.sums[0] = 0
        for letter in <str>self.additions[front.addition]:
            append(lemma, letter)
        for i in range(front.strip, word.text.length):
            append(lemma, word.text.chars[i])
        return 0

    cdef int edit_back(
        self, HashedText* lemma, const TaggedWord* word, Option* front, Option* back
    ) except -1:
        """Follows `edit_front`, or an `edit_back` that stripped no more than this one does."""
        cdef Py_UCS4 letter
        lemma.length = len(<str>self.additions[front.addition])
        lemma.length += word.text.length - front.strip - back.strip
        for letter in <str>self.additions[back.addition]:
            append(lemma, letter)
        return 0

    cdef void judge_lemma(
        self, const HashedText* lemma, int word_class, int own, Option* choice
    ) noexcept:
        """Add whether the result is a lemma, or ends like one; `own` forms do not count."""
        cdef TableRows rows = self.lemmas.find(whole_key(lemma))
        cdef uint64_t features[7]
        cdef int i, count, salt, n = lemma.length, known = 0, listed = 0, shared = 0, others = 0
        for i in range(rows.count):
            if rows.values[3 * i] != word_class:
                known |= 1
            else:
                listed = 1
                known |= 2 * (rows.values[3 * i + 2] > own)
        for i in range(2, min(n, MAX_ENDING) + 1):
            count = self.endings.get(keyed(span(lemma, n - i, n), word_class)) - listed
            shared = i if count > 0 else shared
            others = count if count > 0 else others
        features[0] = salted(shared + 16 * (others > 1) + 32 * (others > 4), LEMMA_SHARED_ENDING)
        count = len(<str>self.additions[choice.addition])
        features[1] = salted(shared + 16 * count, LEMMA_ENDING_AND_ADDITION)
        features[2] = salted(known, LEMMA_KNOWN)
        features[3] = salted(known + 4 * min(n, 7), LEMMA_KNOWN_AND_LENGTH)
        for i in range(2, 5):
            salt = LEMMA_SUFFIX + i + 16 * word_class
            features[2 + i] = salted(span(lemma, max(n - i, 0), n), salt)
        self.add_features(choice, features, 7, 0)

    cdef void place_marks(
        self, const HashedText* lemma, int word_class, uint8_t* marks, float* learned, float rate
    ) noexcept:
        """Choose the mark (or 0) before each character; with `learned`, learn from `marks`."""
        cdef Option options[MAX_MARKS + 1]
        cdef uint64_t contexts[13]
        cdef int n = lemma.length, start = 0, last = 0, i, mark, left, right
        if learned:
            for i in range(n):
                if marks[i]:
                    last = i
        marks[0] = 0
        options[0].score, options[0].count = 0, 0
        for i in range(1, n):
            left = self.piece(span(lemma, start, i), 0, learned != NULL and marks[i] != 0)
            right = self.piece(span(lemma, i, n), 1, i == last)
            contexts[0] = salted(left + 16 * min(i - start, 6), MARK_LEFT_PIECE)
            contexts[1] = salted(right + 16 * min(n - i, 7), MARK_RIGHT_PIECE)
            contexts[2] = salted(left + 16 * right + 256 * (start > 0), MARK_BOTH_PIECES)
            contexts[3] = salted(word_class + 65536 * min(n, 16), MARK_CLASS_AND_LENGTH)
            contexts[4] = salted(span(lemma, i - 1, i + 1), MARK_AROUND_1)
            contexts[5] = salted(span(lemma, max(i - 2, 0), i), MARK_BEFORE_2)
            contexts[6] = salted(span(lemma, max(i - 3, 0), i), MARK_BEFORE_3)
            contexts[7] = salted(span(lemma, max(i - 4, 0), i), MARK_BEFORE_4)
            contexts[8] = salted(lemma.chars[i], MARK_AFTER_1)
            contexts[9] = salted(span(lemma, i, min(i + 3, n)), MARK_AFTER_3)
            contexts[10] = salted(span(lemma, i, min(i + 4, n)), MARK_AFTER_4)
            contexts[11] = salted(span(lemma, max(i - 2, 0), min(i + 2, n)), MARK_AROUND_2)
            contexts[12] = salted(span(lemma, i, min(i + 2, n)), MARK_AFTER_2)
            for mark in range(1, self.mark_count + 1):
                options[mark].score, options[mark].count = 0, 0
                self.add_features(&options[mark], contexts, 13, mark * BASE)
            if learned:
                sgd_step(options, self.mark_count + 1, marks[i], learned, rate)
            else:
                marks[i] = best_of(options, self.mark_count + 1)
            if marks[i]:
                start = i

    cdef inline int piece(self, uint64_t hashed, int column, int own) noexcept:
        """How well a string is attested on one side of a mark, as a number under 16."""
        cdef int counts = self.pieces.get(keyed(hashed, 0))
        cdef int here = max((counts >> 3 * column & 7) - own, 0)
        return min(here, 3) + 4 * ((counts >> 3 * (1 - column) & 7) > 0) + 8 * (counts >> 6)

    def learn_edits(self, list examples, float[::1] weights, float rate):
        """One pass over (form, tag, front edit, back edit). `weights` is the kernel's own array."""
        cdef Option fronts[CANDIDATES]
        cdef Option backs[CANDIDATES]
        cdef TaggedWord word
        cdef HashedText lemma
        cdef int front, back, count, i
        for form, tag, front_edit, back_edit in examples:
            self.read(&word, form, tag)
            count = self.list_edits(&word, FRONT, 0, fronts)
            front = index_of(fronts, count, front_edit)
            if front < 0:
                continue
            sgd_step(fronts, count, front, &weights[0], rate)
            count = self.list_edits(&word, BACK, fronts[front].strip, backs)
            back = index_of(backs, count, back_edit)
            if back < 0:
                continue
            # The first scores learn by themselves too, because `keep_likely` trusts them.
            sgd_step(backs, count, back, &weights[0], rate)
            self.edit_front(&lemma, &word, &fronts[front])
            for i in range(count):
                self.edit_back(&lemma, &word, &fronts[front], &backs[i])
                self.judge_lemma(&lemma, word.word_class, i == back, &backs[i])
            sgd_step(backs, count, back, &weights[0], rate)

    def learn_marks(self, list examples, float[::1] weights, float rate):
        """One pass over (lemma without marks, word class, a byte for each character's mark)."""
        cdef uint8_t marks[CAPACITY]
        cdef HashedText lemma
        for plain, word_class, gold in examples:
            read_folded(&lemma, plain)
            memcpy(marks, <const char*><bytes>gold, min(len(gold), lemma.length))
            self.place_marks(&lemma, word_class, marks, &weights[0], rate)


cdef inline int best_of(const Option* choices, int count) noexcept:
    cdef int i, best = 0
    for i in range(1, count):
        if choices[i].score > choices[best].score:
            best = i
    return best


cdef int keep_likely(Option* choices, int count) noexcept:
    """Move the choices within `MARGIN` of the best to the start, in order, and count them."""
    cdef float floor = choices[best_of(choices, count)].score - MARGIN
    cdef int i, kept = 0
    for i in range(count):
        choices[kept] = choices[i]
        kept += choices[i].score >= floor
    return kept


cdef int index_of(const Option* choices, int count, int edit) noexcept:
    cdef int i
    for i in range(count):
        if choices[i].edit == edit:
            return i
    return -1


cdef void sgd_step(const Option* choices, int count, int gold, float* weights, float rate) noexcept:
    """One step down the gradient of the softmax loss."""
    cdef float odds[CANDIDATES]
    cdef float step, total = 0, top = choices[best_of(choices, count)].score
    cdef int i, j
    for i in range(count):
        odds[i] = expf(choices[i].score - top)
        total += odds[i]
    for i in range(count):
        step = rate * ((i == gold) - odds[i] / total)
        for j in range(choices[i].count):
            weights[choices[i].features[j]] += step
