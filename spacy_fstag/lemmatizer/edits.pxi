# Part of kernel.pyx: the edits that fit an end of a word, scored by the word and its tag.

cdef enum:
    FRONT, BACK

cpdef enum:
    MAX_PARTS = 6  # of a tag


cdef struct StoredEdit:
    int number, strip, addition


cdef struct FittingEdits:
    ScoredOptions options
    StoredEdit edits[MAX_OPTIONS]


def edit_key(bint at_back, int word_class, str stripped):
    return string_key(stripped, 1 + 2 * word_class + at_back)


@cython.final
cdef class EditModel:
    """`table` maps an `edit_key` to rows of (edit, addition); a key's shorter ends are keys too."""

    cdef StoredTable table
    cdef FeatureWeights weights
    cdef const int32_t[:, ::1] parts  # by tag, padded with -1; None without the group tag_parts

    def __init__(self, table, weights, parts):
        self.table, self.weights, self.parts = StoredTable(**table), weights, parts

    cdef void fit(
        self, const TaggedWord* word, int side, int taken, int hidden, FittingEdits* found
    ) noexcept:
        """By growing strip; the first changes nothing.

        `taken` letters at the other end are spoken for, and the edit `hidden` is left out.
        """
        cdef const HashedText* text = &word.text
        cdef int n = text.length, strip, i, j, reach, count
        cdef uint64_t contexts[12 + MAX_PARTS]
        cdef uint64_t ends[5]
        cdef TableRows rows
        cdef StoredEdit edit
        found.options.count = 0
        for strip in range(min(n - taken, MAX_AFFIX + 1)):
            ends[0] = span(text, n - strip, n) if side == BACK else span(text, 0, strip)
            rows = self.table.find(keyed(ends[0], 1 + 2 * word.word_class + side))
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
            count = 6
            if side == BACK:
                contexts[6] = salted(ends[1], EDIT_END_1)
                contexts[7] = salted(ends[4], EDIT_END_4)
                contexts[8] = salted(min(n - strip, 7), EDIT_STEM_LENGTH)
                contexts[9] = salted(0, EDIT_BIAS)
                count = 10 + self.more_contexts(word, ends, contexts + 10)
            for i in range(-(strip == 0), max(rows.count, 0)):
                edit = StoredEdit(0, 0, 0)
                if i >= 0:
                    edit = StoredEdit(rows.values[2 * i], strip, rows.values[2 * i + 1])
                if edit.number != hidden and found.options.count < MAX_OPTIONS:
                    found.edits[found.options.count] = edit
                    self.weights.add(
                        new_option(&found.options), contexts, count, keyed(edit.number, side)
                    )

    cdef inline int more_contexts(
        self, const TaggedWord* word, const uint64_t* ends, uint64_t* contexts
    ) noexcept:
        if self.parts is None:
            return 0
        cdef int count = 0
        contexts[0] = keyed(pair(ends[2], word.word_class), MORE_OF_EDIT)
        contexts[1] = keyed(pair(ends[3], word.word_class), MORE_OF_EDIT + 1)
        while count < MAX_PARTS and self.parts[word.tag, count] >= 0:
            contexts[2 + count] = keyed(self.parts[word.tag, count], MORE_OF_EDIT + 2)
            count += 1
        return 2 + count
