# The kinds of feature of context.pyx. Saved models depend on the values: add, and never renumber.
#
# A word's CLASS and LABEL are its commonest ones in the corpus, and its CASE is how often it has
# a capital inside a sentence. Its LOOK is its shape or, for punctuation, the mark itself. A GAP is
# the looks of the two tokens beside it and whether it has a space; a ROUGH_GAP has their shapes.

# For the start of a sentence.
cdef enum:
    # Four of each: for the two tokens before the gap and the two after it.
    WORD = 0
    LABEL = 4
    SUFFIX_AT_ROUGH_GAP = 8
    WORD_AT_GAP = 12
    CLASS_AT_ROUGH_GAP = 16
    # Three of each: for the pairs of neighbours among those tokens.
    TWO_WORDS = 20
    TWO_LABELS_AT_ROUGH_GAP = 23
    WORD_THEN_CLASS = 26
    CLASS_THEN_WORD = 29
    # Four: for the triples among the three tokens on each side.
    THREE_CLASSES_AT_ROUGH_GAP = 32
    # One of each. LAST and NEXT are the tokens beside the gap.
    BIAS = 36
    ROUGH_GAP
    GAP
    LAST_SHAPE_AND_SPACE
    GAP_AND_LOOK_BEFORE
    GAP_AND_LOOK_AFTER
    ROUGH_GAP_AND_SHAPES_AROUND
    GAP_AND_TWO_LOOKS_BEFORE
    GAP_AND_TWO_LOOKS_AFTER
    NEXT_SHAPE_AND_CASE
    ROUGH_GAP_AND_TWO_CASES_AFTER
    ROUGH_GAP_AND_CASES_BESIDE
    SENTENCE_LENGTH
    SENTENCE_LENGTH_AT_ROUGH_GAP
    DISTANCE_TO_STOP_AT_ROUGH_GAP
    OPEN_MARKS_AT_ROUGH_GAP
    OPEN_MARKS_AT_GAP
    NEXT_CLASS_IS_IN_SENTENCE
    FIRST_WORD_AT_ROUGH_GAP
    FIRST_CLASS_AND_LENGTH_AT_ROUGH_GAP
    QUOTATION_AT_ROUGH_GAP
    QUOTATION_AND_SHAPES_AROUND
    LAST_SHAPE
    LAST_AND_NEXT_SHAPES
    NEXT_WORD
    NEXT_LABEL
    LIKE_AN_ABBREVIATION
    # Older models lack the rest. An ENDING is a word's last grapheme.
    CUE
    LAST_ENDING_AT_ROUGH_GAP
    ENDING_BEFORE_AT_ROUGH_GAP
    VERBS_AT_ROUGH_GAP
    VERBS_ON_BOTH_SIDES
    VERB_AND_NEXT_LABEL
    DISTANCE_FROM_VERB
    DISTANCE_FROM_STOP_AT_ROUGH_GAP
    DISTANCES_BETWEEN_STOPS
    DISTANCE_FROM_MARK_AT_ROUGH_GAP
    LAST_END_AT_ROUGH_GAP
    PARAGRAPH_END_AT_ROUGH_GAP
    N_SENTENCE_FEATURES


# For the words of a token. Each is joined with the token and the number of its analysis.
cdef enum:
    ANALYSIS_ALONE
    OWN_SHAPE
    WORD_BEFORE
    WORD_AFTER
    CLASS_BEFORE
    CLASS_AFTER
    LABEL_BEFORE
    LABEL_AFTER
    SUFFIX_BEFORE
    SUFFIX_AFTER
    TWO_CLASSES_BEFORE
    CLASSES_AROUND
    TWO_CLASSES_AFTER
    WORD_THEN_CLASS_BEFORE
    CLASS_THEN_WORD_BEFORE
    THREE_CLASSES_BEFORE
    N_ANALYSIS_FEATURES
