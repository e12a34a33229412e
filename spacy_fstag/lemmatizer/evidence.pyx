"""What an analyser and untagged text say about the lemmas that a word may have."""

cimport cython

from ..analysers.keys cimport reading_key

from ..analysers.hunspell.analyser import HunspellAnalyser
from ..analysers.reading import BOUNDARY
from ..core.maps import Memo, text_key
from .kernel import MAX_LENGTH

# Saved models depend on these keys.
cdef object NO_READING = text_key("no reading"), OTHER_LEMMA = text_key("other lemma")
cdef object OWN_LEMMA = text_key("own lemma")
cdef object NOT_IN_TEXT = text_key("not in text"), IN_TEXT = text_key("in text")
cdef Py_ssize_t LONGEST = MAX_LENGTH, CACHED_LEMMAS = 20_000


@cython.final
cdef class LemmaEvidence:
    cdef object analyser, clusters, lemmas
    cdef bint has_stems  # of a spelling dictionary, which are less often lemmas

    def __init__(self, analyser=None, clusters=None):
        self.analyser, self.clusters = analyser, clusters
        self.has_stems = isinstance(analyser, HunspellAnalyser)
        self.lemmas = Memo(self._describe, CACHED_LEMMAS)

    def __bool__(self):
        return self.analyser is not None or self.clusters is not None

    def offers(self, str word):
        """The analyser's lemmas of a word, each with the keys of its readings."""
        cdef dict found = {}
        cdef str lemma
        if self.analyser is None:
            return []
        readings = self.analyser(word)
        for reading in readings:
            lemma = reading[0].replace(BOUNDARY, "") if reading[3] else reading[0]
            if 0 < len(lemma) <= LONGEST:
                if len(readings) == 1:
                    return [(lemma, [reading_key(reading[1])])]
                lower = lemma.lower()
                spelling, keys = found.get(lower) or (lemma, [])
                keys.append(reading_key(reading[1]))
                # A capital is taken for a name's, which is unlikely beside a common word.
                found[lower] = (lower if lemma == lower else spelling), keys
        return list(found.values())

    def bonus(self, bint is_small):
        """The nats that an offer gains if it is not the word itself.

        Training words fit their own rare features too well, so training undervalues offers.
        """
        return 1.5 * is_small if self.has_stems else 3.0

    def is_name(self, str offer):
        """Whether its capital is certain. A speller has Danish, which a treebank may lower."""
        return not self.has_stems and offer[0].isupper()

    def of_lemma(self, str lemma):
        """The keys of what is known of a lemma, in small letters, as a word. Do not change them."""
        return self.lemmas[lemma]

    def _describe(self, str lemma):
        cdef list keys = []
        if self.analyser is not None:
            readings = self.analyser(lemma)
            for reading in readings:
                if reading[0] == lemma or reading[0].lower() == lemma:
                    keys = [OWN_LEMMA, reading_key(reading[1])]
                    break
            else:
                keys = [OTHER_LEMMA if readings else NO_READING]
        if self.clusters is not None:
            names = self.clusters(lemma)
            keys += [IN_TEXT, text_key(names[len(names) - 2])] if names else [NOT_IN_TEXT]
        return keys
