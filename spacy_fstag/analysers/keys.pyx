"""The features of readings, as keys. Saved models depend on them.

A key is the `text_key` of a name such as "pair N Pl", hashed piece by piece without being built.
"""

from cpython.unicode cimport (
    Py_UNICODE_ISLOWER, Py_UNICODE_ISUPPER, PyUnicode_DATA, PyUnicode_KIND, PyUnicode_READ,
)
from libc.stdint cimport uint64_t

from ..core.maps cimport extend_hash, key_of

cdef Py_ssize_t MAX_TAGS_OF_A_READING = 24
cdef Py_ssize_t MAX_DISTINCT_READINGS = 24
cdef Py_ssize_t MAX_LEMMAS = 3


cdef inline uint64_t add(uint64_t hash, str text, Py_ssize_t start=0) except? 0:
    cdef Py_ssize_t size = len(text), i
    cdef int kind = PyUnicode_KIND(text)
    cdef void* data = PyUnicode_DATA(text)
    for i in range(start, size):
        hash = extend_hash(hash, <uint32_t>PyUnicode_READ(kind, data, i))
    return hash


cdef inline uint64_t add_space(uint64_t hash) noexcept:
    return extend_hash(hash, ord(" "))


cdef inline uint64_t add_digit(uint64_t hash, Py_ssize_t digit) noexcept:
    return extend_hash(hash, ord("0") + digit)


cdef inline uint64_t add_truth(uint64_t hash, bint is_true) except? 0:
    return add(hash, "True" if is_true else "False")


cdef uint64_t add_all(uint64_t hash, tuple tags) except? 0:
    cdef Py_ssize_t i
    for i in range(len(tags)):
        hash = add(add_space(hash) if i else hash, tags[i])
    return hash


cdef uint64_t READING = add(0, "reading "), ANY = add(0, "any"), TAG = add(0, "tag ")
cdef uint64_t PAIR = add(0, "pair "), WEIGHT_CLASS = add(0, "behind ")
cdef uint64_t PARTS = add(0, "parts ")
cdef uint64_t ENDING = add(0, "ending "), LEMMA = add(0, "lemma "), HEAD = add(0, "head ")
cdef uint64_t UPPER = add(0, "case upper "), CAPITAL = add(0, "case capital ")
cdef uint64_t LOWER = add(0, "case lower "), ALL = add(0, "all "), EVERY = add(0, "every ")
cdef uint64_t SOME = add(0, "some "), NO_READING = add(0, "no reading")


cpdef uint32_t reading_key(tags) except? 0:
    return key_of(add_all(READING, own_tags(tuple(tags))), 0)


def tag_key(str tag):
    return key_of(add(TAG, tag), 0)


cdef inline bint is_earlier_word(str tag) except -1:
    return len(tag) > 1 and tag[len(tag) - 1] == "+" and tag[len(tag) - 2] == ">"


cdef tuple own_tags(tuple tags):
    # Without the earlier parts of an Apertium compound, which come last and are of open classes.
    cdef Py_ssize_t size = len(tags)
    while size and is_earlier_word(tags[size - 1]):
        size -= 1
    return tags if size == len(tags) else tags[:size]


cdef inline str head_of(reading):
    segments = reading[3]
    return segments[len(segments) - 1] if segments else reading[0]


cdef inline bint starts_with_capital(str text) noexcept:
    return len(text) > 0 and Py_UNICODE_ISUPPER(text[0])


cpdef list weighed_places(readings):
    """The places of the best readings: those with the lowest weights, then the fewest parts."""
    cdef list ranked = [(each[2], len(each[3]), place) for place, each in enumerate(readings)]
    ranked.sort()
    return [each[2] for each in ranked[:MAX_WEIGHED]]


cdef inline void put(WordKeys* described, uint64_t hash) noexcept:
    described.keys[described.starts[described.count]] = key_of(hash, 0)
    described.starts[described.count] += 1


cdef int describe_word(str word, readings, WordKeys* described) except -1:
    chosen = readings
    if len(readings) > 1:
        chosen = [readings[place] for place in weighed_places(readings)]
    cdef Py_ssize_t fewest_parts = 1 << 30, parts, i, weight_class
    cdef uint64_t case = CAPITAL if starts_with_capital(word) else LOWER, hash
    cdef double least_weight = chosen[0][2] if chosen else 0, extra_weight
    cdef tuple tags
    cdef str word_class, head
    if not (len(word) > 1 and Py_UNICODE_ISLOWER(word[1])) and word[1:].isupper():
        case = UPPER
    for reading in chosen:
        fewest_parts = min(fewest_parts, max(len(reading[3]), 1))
    described.count = described.starts[0] = 0
    for reading in chosen:
        described.count += 1
        described.starts[described.count] = described.starts[described.count - 1]
        tags, head, parts = own_tags(reading[1]), head_of(reading), max(len(reading[3]), 1)
        word_class = tags[0] if tags else ""
        put(described, add_all(READING, tags))
        put(described, ANY)
        for i in range(min(len(tags), MAX_TAGS_OF_A_READING)):
            put(described, add(TAG, tags[i]))
        hash = add_space(add(PAIR, word_class))
        for i in range(1, min(len(tags), MAX_TAGS_OF_A_READING)):
            put(described, add(hash, tags[i]))
        extra_weight, weight_class = 2 * (<double>reading[2] - least_weight), 0
        while weight_class < 7 and extra_weight >= 1 << weight_class:
            weight_class += 1
        put(described, add_digit(WEIGHT_CLASS, weight_class))
        hash = add_space(add_digit(PARTS, min(fewest_parts, 3)))
        put(described, add_digit(hash, min(parts - fewest_parts, 3)))
        hash = add_space(add_truth(case, starts_with_capital(reading[0])))
        put(described, add(hash, word_class))
        if head:
            hash = add_space(add(ENDING, word_class))
            for i in range(1, min(len(head), 5)):
                put(described, add(hash, head, len(head) - i))
            put(described, add(add_space(add(LEMMA, word_class)), head))
            if parts > 1:
                hash = add_space(add_digit(HEAD, min(len(head), 6)))
                put(described, add_truth(hash, parts > fewest_parts))
    return 0


def describe(str word, readings):
    """For each reading that is weighed, the keys by which it is mapped to tags."""
    cdef WordKeys described
    cdef int32_t i, j
    describe_word(word, readings, &described)
    return [
        [described.keys[j] for j in range(described.starts[i], described.starts[i + 1])]
        for i in range(described.count)
    ]


cdef list features_of_one(reading):
    # What `reading_features` would give, in a third of the time.
    cdef str head = head_of(reading)
    cdef tuple tags = own_tags(reading[1])
    cdef list keys = [key_of(add(LEMMA, head), 0)] if head else []
    cdef Py_ssize_t first = len(keys) + 1, i
    keys.append(key_of(add_all(ALL, tags), 0))
    cdef uint32_t key
    for tag in tags:
        key = key_of(add(EVERY, tag), 0)
        for i in range(first, len(keys)):
            if <uint32_t>keys[i] == key:
                break
        else:
            keys.append(key)
    keys.append(key_of(add_all(READING, tags), 0))
    return keys


def reading_features(readings):
    """The keys of all a word's readings together, which the guesser and the network weigh."""
    if len(readings) == 1:
        return features_of_one(readings[0])
    cdef list keys = [], heads = [], distinct = []
    cdef dict counts = {}
    cdef uint64_t hash = ALL
    cdef tuple tags
    cdef str head
    cdef Py_ssize_t i
    for reading in readings:
        # The forms of a verb govern the same cases, and a compound acts like its last part.
        head, tags = head_of(reading), own_tags(reading[1])
        if head and len(heads) < MAX_LEMMAS and head not in heads:
            heads.append(head)
            keys.append(key_of(add(LEMMA, head), 0))
        if len(distinct) < MAX_DISTINCT_READINGS and tags not in distinct:
            distinct.append(tags)
    if not distinct:
        return [key_of(NO_READING, 0)]
    cdef list names = [" ".join(tags) for tags in distinct]
    for i, name in enumerate(sorted(names)):
        hash = add(add(hash, " | ") if i else hash, name)
    keys.append(key_of(hash, 0))
    for i, tags in enumerate(distinct):
        for tag in tags:
            # How many of the first readings have it, without a gap.
            if counts.setdefault(tag, 0) == i:
                counts[tag] = i + 1
    for tag, count in counts.items():
        keys.append(key_of(add(EVERY if count == len(distinct) else SOME, tag), 0))
    for name in names:
        keys.append(key_of(add(READING, name), 0))
    return keys
