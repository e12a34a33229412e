# Part of kernel.pyx: which capitals a new word's lemma has.

# KEEP gives the word's own, and AS_LISTED those that the corpus or the analyser gives the lemma.
cpdef enum LemmaCasing:
    KEEP, FOLD, CAPITALISE, AS_LISTED, N_CASINGS

cpdef enum:
    SHAPES = 4

cdef enum:
    UNKNOWN_SHAPE = SHAPES  # the shape of a word whose capitals are not its own
    LONGEST_ACRONYM = 4


cdef inline int trusted_shape(const TaggedWord* word) noexcept:
    """The word's shape, unless its capitals come from a headline or from text without case."""
    if word.context == WITHOUT_CASE:
        return UNKNOWN_SHAPE if word.shape == TITLE or word.flags & NO_SMALL else word.shape
    if word.flags & NO_SMALL:
        is_long = word.text.length > LONGEST_ACRONYM
        return UNKNOWN_SHAPE if word.shape == UPPER and is_long else UPPER
    return word.shape


cdef void score_casings(
    FeatureWeights weights, const TaggedWord* word, int shape, const HashedText* lemma,
    int listing, ScoredOptions* options,
) noexcept:
    """`listing` tells how the lemma is listed, and is 0 if it is not."""
    cdef const HashedText* text = &word.text
    cdef int n = text.length, i, context = word.context if shape == TITLE else 0
    cdef bint is_edited = whole_key(lemma) != whole_key(text)
    cdef uint64_t seen = pair(shape, context), with_class = pair(seen, word.word_class)
    cdef uint64_t class_alone = pair(shape, word.word_class)
    cdef uint64_t[14] features = [
        pair(word.word_class, shape == LOWER),
        listing,
        seen,
        with_class,
        pair(seen, word.tag),
        pair(class_alone, min(n, 8) + 16 * is_edited),
        pair(shape, is_edited + 2 * (word.flags & NOT_ONLY_LETTERS)),
        pair(seen, listing),
        pair(with_class, listing),
        pair(class_alone, span(text, max(n - 1, 0), n)),
        pair(class_alone, span(text, max(n - 2, 0), n)),
        pair(class_alone, span(lemma, max(lemma.length - 3, 0), lemma.length)),
        pair(class_alone, span(text, 0, min(n, 2))),
        pair(shape, span(text, 0, min(n, 4))),
    ]
    for i in range(14):
        features[i] = keyed(features[i], OF_CASING + i)
    options.count = 0
    for i in range(N_CASINGS if listing else AS_LISTED):
        weights.add(new_option(options), features, 14, i * BASE)
    # Only an acronym keeps capitals that tell nothing, and it is not inflected in capitals.
    if (shape == UNKNOWN_SHAPE or shape == UPPER) and is_edited and word.flags & NO_SMALL:
        options.items[<int>KEEP].score -= 1000
