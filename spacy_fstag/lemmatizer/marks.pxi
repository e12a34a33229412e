# Part of kernel.pyx: where a lemma has the marks that forms lack, such as compound boundaries.

cpdef enum:
    MAX_MARKS = 8


@cython.final
cdef class MarkModel:
    """`pieces` maps a string to a sum of counts, each capped at 7: its times before a mark,
    8 * its times at a lemma's end, and 64 * whether it is a form.
    """

    cdef Sketch pieces
    cdef FeatureWeights weights
    cdef int count

    def __init__(self, pieces, weights, count):
        self.pieces, self.weights, self.count = Sketch(pieces), weights, count

    cdef void place(
        self, const HashedText* lemma, int word_class, uint8_t* marks, bint learns
    ) noexcept:
        """Choose the mark (or 0) before each character, or learn from `marks`."""
        cdef ScoredOptions options
        cdef uint64_t contexts[13]
        cdef int n = lemma.length, start = 0, last = 0, i, mark, left, right
        if learns:
            for i in range(n):
                if marks[i]:
                    last = i
        marks[0] = 0
        for i in range(1, n):
            prefetch(self.pieces.bucket(keyed(span(lemma, 0, i), 0)))
            prefetch(self.pieces.bucket(keyed(span(lemma, i, n), 0)))
        for i in range(1, n):
            left = self.piece(span(lemma, start, i), 0, learns and marks[i] != 0)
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
            options.count = 0
            new_option(&options)
            for mark in range(1, self.count + 1):
                self.weights.add(new_option(&options), contexts, 13, mark * BASE)
            if learns:
                options.items[marks[i]].target = 1
                self.weights.step(&options)
            else:
                marks[i] = best_of(&options)
            if marks[i]:
                start = i

    cdef inline int piece(self, uint64_t hashed, int column, int own) noexcept:
        """How well a string is attested on one side of a mark, as a number under 16."""
        cdef int counts = self.pieces.get(keyed(hashed, 0))
        cdef int here = max((counts >> 3 * column & 7) - own, 0)
        return min(here, 3) + 4 * ((counts >> 3 * (1 - column) & 7) > 0) + 8 * (counts >> 6)
