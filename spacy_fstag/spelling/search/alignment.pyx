"""The cost of typing one string for another: the cheapest weighted alignment."""

from libc.stdint cimport uint32_t

from .levenshtein cimport MAX_FOUND_LETTERS, read_letters

import numpy as np

from ...core.validation import get_array, get_number, get_value, require

cpdef enum:
    # Classes of letters: the start of the word, any letter without a class, then `letters`.
    START = 0
    OTHER = 1

cpdef enum:
    DELETE = 0  # [previous letter, omitted letter]
    INSERT = 1  # [previous typed letter, added letter]
    REPLACE = 2  # [meant letter, typed letter]
    SWAP = 3  # [first letter, second letter]

MAX_CLASSES = 200
cdef float NEVER = 1e9


cdef class EditCosts:
    """Four square tables of costs in nats, and a surcharge for editing the first letter.

    In the tables for deleting and inserting, the cell [OTHER, START] stands for a letter
    without a class next to the same letter.
    """

    def __init__(self, str letters, tables, float first_letter):
        size = len(letters) + 2
        require(size <= MAX_CLASSES, "the edit costs have too many letters")
        self.tables = get_array({"edit costs": tables}, "edit costs", np.float32, 4, size, size)
        require(self.tables.min() >= 0 and 0 <= first_letter < 100, "an edit cost is negative")
        self.letters, self.first_letter = letters, first_letter
        self.cheapest = self.tables.min()
        codes = [ord(letter) for letter in letters]
        classes = np.full(max(codes, default=0) + 1, OTHER, np.uint8)
        classes[codes] = np.arange(2, size)
        self._tables, self._classes = self.tables, classes

    def to_bundle(self):
        return {"letters": self.letters, "tables": self.tables, "first_letter": self.first_letter}

    @classmethod
    def from_bundle(cls, bundle):
        letters = get_value(bundle, "letters", str)
        return cls(letters, bundle["tables"], get_number(bundle, "first_letter"))

    def cost(self, str word not None, str typed not None):
        """Minus the log probability that a misspelling of `word` is `typed`."""
        cdef uint32_t meant[MAX_FOUND_LETTERS]
        cdef uint32_t written[MAX_FOUND_LETTERS]
        cdef int length = read_letters(word, meant, MAX_FOUND_LETTERS)
        cdef int typed_length = read_letters(typed, written, MAX_FOUND_LETTERS)
        if length < 0 or typed_length < 0:
            return NEVER
        return self.between(meant, length, written, typed_length, abs(length - typed_length) + 2)

    cdef float between(
        self, const uint32_t* word, int length, const uint32_t* typed, int typed_length, int band
    ) noexcept nogil:
        cdef float rows[3][MAX_FOUND_LETTERS + 2]
        cdef float inserting[MAX_FOUND_LETTERS + 1]
        cdef int typed_classes[MAX_FOUND_LETTERS + 1]
        cdef float* row = rows[0]
        cdef float* above = rows[1]
        cdef float* two_above = rows[2]
        cdef bint swaps
        cdef float best, deleting, surcharge
        cdef int i, j, low, high, before, current = START
        typed_classes[0] = START
        row[0] = 0
        for j in range(1, typed_length + 1):
            typed_classes[j] = class_of(self, typed[j - 1])
            inserting[j] = gap_cost(
                self, INSERT, typed_classes[j - 1], typed_classes[j],
                j > 1 and typed[j - 1] == typed[j - 2],
            )
            row[j] = row[j - 1] + inserting[j]
        # cost[i][j], of typing j letters for the first i, is the least of
        #   cost[i - 1][j - 1] + replacing (nothing if the letters are equal)
        #   cost[i - 1][j] + deleting,  cost[i][j - 1] + inserting,  cost[i - 2][j - 2] + swapping
        for i in range(1, length + 1):
            row, above, two_above = two_above, row, above
            before, current = current, class_of(self, word[i - 1])
            deleting = gap_cost(self, DELETE, before, current, i > 1 and word[i - 1] == word[i - 2])
            surcharge = self.first_letter if i == 1 else 0
            low, high = max(1, i - band), min(typed_length, i + band)
            row[low - 1] = above[0] + deleting if i <= band else NEVER
            row[high + 1] = NEVER
            for j in range(low, high + 1):
                best = above[j - 1]
                if word[i - 1] != typed[j - 1]:
                    best += self._tables[REPLACE, current, typed_classes[j]] + surcharge
                    swaps = i > 1 and j > 1 and word[i - 1] == typed[j - 2]
                    if swaps and word[i - 2] == typed[j - 1]:
                        best = min(best, two_above[j - 2] + self._tables[SWAP, before, current])
                row[j] = min(best, above[j] + deleting, row[j - 1] + inserting[j])
        return row[typed_length]


cdef inline int class_of(EditCosts costs, uint32_t letter) noexcept nogil:
    return costs._classes[letter] if letter < costs._classes.shape[0] else OTHER


cdef inline float gap_cost(
    EditCosts costs, int kind, int before, int current, bint doubled
) noexcept nogil:
    # Of deleting or inserting `current` after `before`.
    return costs._tables[kind, before, START if doubled and current == OTHER else current]
