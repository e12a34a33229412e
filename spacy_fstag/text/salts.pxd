# The kinds of feature, for `key_of`. Saved models depend on the values: add, and never renumber.

cdef enum Salt:
    # The guesser's counts. The values below these are the `WordKind`s of its suffixes.
    COUNTED_SUFFIX = 8  # of a word of any kind
    COUNTED_WORD = 9
    COUNTED_STEM = 10

    # The guesser's ranker: the word itself,
    GUESS_KIND = 16
    GUESS_SHAPE = 17
    GUESS_LENGTH = 18
    GUESS_SUFFIX = 19
    GUESS_SUFFIX_AND_KIND = 20
    GUESS_PREFIX = 21
    GUESS_INNER_SUFFIX = 22
    # and the tags of the known words that resemble it.
    GUESS_OTHER_CASE_TAG = 23
    GUESS_HEAD_TAG = 24
    GUESS_STEM_SUBTAG = 25
    GUESS_ENDING_AND_STEM_CLASS = 26
    GUESS_ENDING_AND_STEM_TAG = 27

    # The network.
    NETWORK_FREQUENCY = 32
    NETWORK_SHAPE = 33
    NETWORK_WORD = 34
    NETWORK_SUFFIX = 35
    NETWORK_PREFIX = 36
    NETWORK_SUFFIX_AND_KIND = 37
    NETWORK_FIRST_LETTER = 38
    NETWORK_LONG_PREFIX = 39
    NETWORK_WORD_AND_CASE = 40

    # The sentence splitter.
    SPLITTER_KIND = 48
    SPLITTER_SHAPE = 49
    SPLITTER_LAST_LETTER = 50
    SPLITTER_WORD_AND_CASE = 51

    # The span labeller: a word's entries in its tables,
    SPAN_WORD = 64
    SPAN_STEM = 65
    SPAN_NAME = 66
    # and the first of the numbers that its features of words, tags and gaps take in turn.
    SPAN_WORD_FEATURES = 128
    SPAN_TAG_FEATURES = 192
    SPAN_TAG_GAP_FEATURES = 256
    SPAN_WORD_GAP_FEATURES = 320
