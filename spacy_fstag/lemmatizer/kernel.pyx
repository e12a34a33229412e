"""Lemmas by look-up and, for new words, by log-linear models over hashed features.

One ranks the lemmas that edits, related words and an analyser propose; one chooses the capitals;
and one puts in the marks that only lemmas have. Strings are compared in lower case, by their
hashes. The caller has validated every array (see lemmatizer.py).
"""

cimport cython
from cpython.list cimport PyList_GET_ITEM
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from libc.stdint cimport int8_t, int32_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ..core.maps cimport StoredSlot, probe
from ..core.memory cimport prefetch
from ..learning.log_linear cimport LogLinear, Option, empty_option
from ..text.features cimport WITHOUT_CASE

from random import Random

import numpy as np

from ..core.vector import table_of_zeros
from ..learning.adagrad import AdaGrad
from ..text.normalize import normalize

include "text.pxi"
include "weights.pxi"
include "edits.pxi"
include "candidates.pxi"
include "casing.pxi"
include "marks.pxi"

# Outside evidence is asked about so many candidates, within so many nats of the best.
cdef int MAX_CHECKED = 4
cdef float CHECK_MARGIN = 8
cdef float NEVER = -1e30
cdef list NO_OFFERS = []

cpdef enum:
    MIN_REGULAR_STEM = 2  # letters that a word and its lemma start with

cdef enum:
    AHEAD = 2  # how many words early their tables are asked for


@cython.final
cdef class LemmaKernel:
    """`casings` has a LemmaCasing for each tag and shape, or is None where weights choose the
    capitals. `conventions` and `evidence`, a LemmaEvidence, may be None.
    """

    cdef FeatureWeights weights
    cdef EditModel edits
    cdef CandidateModel candidates
    cdef MarkModel mark_model
    cdef list lemma_strings, marks
    cdef str absorbed
    cdef const int32_t[::1] classes
    cdef const uint8_t[:, ::1] casings
    cdef const uint8_t[::1] marked_classes, cased_classes
    cdef object conventions, evidence
    cdef list irregular_pairs, closed_classes  # the first is None for a model without either
    cdef int folding

    def __init__(self, bundle, strings, classes, parts, conventions, evidence):
        tables, sketches = bundle["tables"], bundle["sketches"]
        self.folding = bundle["folding"]
        self.weights = FeatureWeights(bundle["weights"])
        self.edits = EditModel(tables["edits"], self.weights, parts)
        self.candidates = CandidateModel(
            tables, sketches["endings"], strings, classes, self.weights, self.edits, self.folding,
            bundle["features"],
        )
        self.mark_model = MarkModel(sketches["pieces"], self.weights, len(strings["marks"]))
        self.lemma_strings, self.marks = strings["lemmas"], strings["marks"]
        self.absorbed, self.classes = "".join(strings["absorbed"]), classes
        self.casings, self.marked_classes = bundle["casings"], bundle["marked_classes"]
        self.cased_classes = bundle["cased_classes"]
        self.irregular_pairs = bundle["irregular_pairs"]
        self.closed_classes = bundle["closed_classes"]
        self.conventions, self.evidence = conventions, evidence
        if evidence is not None:
            self.candidates.margin = WIDE_MARGIN

    def lemmatize(self, list words, const int32_t[::1] tags, const uint8_t[::1] contexts):
        cdef list result = words[:]
        cdef Py_ssize_t count = len(result), i
        cdef HashedText text
        for i in range(count):
            # Asks for the memory that the next words will need.
            prefetch(PyList_GET_ITEM(words, min(i + 2 * AHEAD, count - 1)))
            read_folded(&text, words[min(i + AHEAD, count - 1)], self.folding)
            self.candidates.prefetch_word(&text)
            if tags[i] >= 0 and 0 < len(<str>words[i]) <= MAX_LENGTH:
                result[i] = self.lemma_of(words[i], tags[i], contexts[i])
        return result

    cdef str lemma_of(self, str form, int tag, int context):
        cdef TaggedWord word
        cdef str plain, lemma
        self.read(&word, form, tag, context)
        cdef int known = self.known_lemma(&word)
        if known >= 0:
            return self.lemma_strings[known]
        if word.flags & UNUSUAL and (plain := normalize(form)) != form:
            if len(plain) > MAX_LENGTH:
                return form
            lemma = self.plain_lemma(plain, tag, context)
            return lemma if self.conventions is None else self.conventions.as_written(lemma, form)
        return self.new_lemma(&word, form)

    cdef str plain_lemma(self, str form, int tag, int context):
        cdef TaggedWord word
        self.read(&word, form, tag, context)
        cdef int known = self.known_lemma(&word)
        return self.lemma_strings[known] if known >= 0 else self.new_lemma(&word, form)

    cdef str new_lemma(self, const TaggedWord* word, str form):
        if word.flags & NOT_ONLY_LETTERS and self.conventions is not None:
            return self.conventions.fixed_lemma(form, word.tag) or self.guess(word, form)
        return self.guess(word, form)

    cdef int read(self, TaggedWord* word, str form, int tag, int context) except -1:
        word.tag, word.word_class, word.context = tag, self.classes[tag], context
        word.flags = read_folded(&word.text, form, self.folding)
        word.shape = word.flags & SHAPE_MASK
        return 0

    cdef int known_lemma(self, const TaggedWord* word) noexcept:
        """That of the word in its class, or -1. In some classes its own capitals must agree."""
        cdef TableRows rows = self.candidates.words.find(whole_key(&word.text))
        cdef bint is_shape_unknown = self.casings is None and trusted_shape(word) == UNKNOWN_SHAPE
        cdef bint must_agree = (
            self.casings is None and self.cased_classes[word.word_class]
            and not (is_shape_unknown or word.flags & NO_SMALL)
        )
        cdef int i, fit, agrees, best = -1, best_fit = 0
        cdef const int32_t* row
        for i in range(rows.count):
            row = rows.values + 3 * i
            agrees = row[2] == word.shape
            if self.classes[row[0]] != word.word_class:
                continue
            if is_shape_unknown and word.context == WITHOUT_CASE:
                agrees = False
            elif must_agree and not agrees:
                continue
            fit = 1 + 2 * (row[0] == word.tag) + agrees
            if fit > best_fit:
                best, best_fit = row[1], fit
        return best

    cdef str guess(self, const TaggedWord* word, str form):
        cdef LemmaCandidates found
        cdef HashedText lemma
        cdef ScoredOptions casings, own
        cdef int i
        cdef list offers = NO_OFFERS if self.evidence is None else self.evidence.offers(form)
        self.candidates.find(word, &NEW_WORD, offers, &found)
        if self.evidence is not None:
            for i in range(found.options.count):
                if found.items[i].offer >= 0 and found.items[i].key != whole_key(&word.text):
                    found.options.items[i].score += self.evidence.bonus(word.shape == LOWER)
            self.weigh_evidence(word, offers, &found)
        cdef const LemmaCandidate* best
        for _ in range(found.options.count):
            i = best_of(&found.options)
            best = &found.items[i]
            self.candidates.write(best, word, offers, &lemma)
            if not self.is_of_other_class(best, &lemma, word):
                break
            found.options.items[i].score = NEVER
        else:
            return form
        cdef int casing, shape, listing
        if self.casings is not None:
            casing = AS_LISTED if best.is_of_class else self.casings[word.tag, word.shape]
        elif (
            best.offer >= 0 and word.shape != LOWER and self.evidence.is_name(offers[best.offer][0])
        ):
            return self.spell_offer(best, offers, &lemma, word)
        else:
            shape, listing = trusted_shape(word), self.listing(best, offers)
            score_casings(self.weights, word, shape, &lemma, listing, &casings)
            if shape == UNKNOWN_SHAPE and word.context != WITHOUT_CASE:
                # Among ordinary words, a long word in capitals may still be an acronym.
                score_casings(self.weights, word, UPPER, &lemma, listing, &own)
                for i in range(casings.count):
                    casings.items[i].score += own.items[i].score
            casing = best_of(&casings)
        return self.spell(best, offers, &lemma, word, form, casing, True)

    cdef bint is_of_other_class(
        self, const LemmaCandidate* candidate, const HashedText* lemma, const TaggedWord* word
    ) except -1:
        """Whether it is an irregular lemma that cannot be one of the word's class.

        A regular one is kept, since it is mostly right where the tag is wrong.
        """
        cdef int stem = 0, i
        while stem < min(lemma.length, word.text.length) and (
            lemma.chars[stem] == word.text.chars[stem]
        ):
            stem += 1
        if stem >= min(word.text.length, <int>MIN_REGULAR_STEM) or candidate.is_of_class:
            return False
        if self.irregular_pairs is None or max(candidate.offer, candidate.tail_lemma) < 0:
            return False
        cdef TableRows rows = self.candidates.lemmas.find(candidate.key)
        for i in range(rows.count):
            if [rows.values[3 * i], word.word_class] in self.irregular_pairs:
                return False
        return rows.count > 0 or word.word_class in self.closed_classes

    cdef str spell_offer(
        self, const LemmaCandidate* candidate, list offers, const HashedText* lemma,
        const TaggedWord* word,
    ):
        cdef LemmaCandidate unlisted = candidate[0]
        unlisted.listed = -1
        return self.spell(&unlisted, offers, lemma, word, None, AS_LISTED, True)

    cdef int weigh_evidence(
        self, const TaggedWord* word, list offers, LemmaCandidates* found
    ) except -1:
        """Keeps the likeliest candidates alone, and adds what is known of them as words."""
        cdef Option* options = found.options.items
        cdef HashedText lemma
        cdef uint64_t[4] features
        cdef uint64_t key
        cdef int i, j, best, kept = 0
        cdef bint is_same
        cdef float floor = options[best_of(&found.options)].score - CHECK_MARGIN
        while kept < min(MAX_CHECKED, found.options.count):
            best = kept
            for j in range(kept, found.options.count):
                best = j if options[j].score > options[best].score else best
            if options[best].score < floor:
                break
            options[kept], options[best] = options[best], options[kept]
            found.items[kept], found.items[best] = found.items[best], found.items[kept]
            kept += 1
        found.options.count = kept
        if kept < 2:
            return 0
        for i in range(kept):
            self.candidates.write(&found.items[i], word, offers, &lemma)
            is_same = found.items[i].key == whole_key(&word.text)
            for key in self.evidence.of_lemma(as_string(&lemma))[:MAX_EVIDENCE_KEYS]:
                features[0] = pair(key, is_same + 2 * (len(offers) > 0))
                features[1] = pair(features[0], word.word_class)
                features[2] = pair(features[0], found.items[i].listed >= 0)
                features[3] = pair(features[0], min(lemma.length, 6))
                self.weights.add_group(&options[i], features, 4, OF_EVIDENCE)
        return 0

    cdef str listed_as(self, const LemmaCandidate* candidate, list offers):
        """How the corpus or else the analyser spells a candidate; None if neither has it."""
        if candidate.offer >= 0 and not candidate.is_of_class:
            return offers[candidate.offer][0]
        return self.lemma_strings[candidate.listed] if candidate.listed >= 0 else None

    cdef int listing(self, const LemmaCandidate* candidate, list offers) except -1:
        cdef str listed = self.listed_as(candidate, offers)
        if listed is None:
            return 0
        cdef HashedText text
        cdef int shape = read_folded(&text, listed, self.folding) & SHAPE_MASK
        return 1 + shape + SHAPES * (candidate.is_of_class + 2 * (candidate.offer >= 0))

    cdef str spell(
        self, const LemmaCandidate* candidate, list offers, const HashedText* lemma,
        const TaggedWord* word, str form, int casing, bint with_marks,
    ):
        """The lemma with its capitals and marks."""
        cdef str listed = None
        if candidate.listed >= 0 and (candidate.is_of_class or candidate.offer < 0):
            listed = self.lemma_strings[candidate.listed]
            if casing == AS_LISTED:
                return listed
        cdef uint8_t marks[CAPACITY]
        cdef Py_UCS4 out[CAPACITY * (MAX_MARK_LENGTH + 1)]
        cdef Py_UCS4 letter, marking
        cdef int i, length = 0, source = candidate.start, start = 0, end = candidate.end - source
        cdef bint marked = with_marks and self.marked_classes[word.word_class]
        cdef bint starts_capital = casing == CAPITALISE or casing == KEEP and word.shape != LOWER
        if casing == AS_LISTED:
            form, source, end = offers[candidate.offer][0], 0, lemma.length
        elif candidate.tail_lemma >= 0 or candidate.offer >= 0:
            source, end = 0, lemma.length
        else:
            start = len(<str>self.candidates.additions[candidate.front])
            end += start
        if marked and listed is not None and self.casings is None:
            marked = self.marks_of(listed, lemma, marks)
        elif marked:
            self.mark_model.place(lemma, word.word_class, marks, False)
        for i in range(lemma.length):
            letter = lemma.chars[i]
            if marked and marks[i]:
                for marking in <str>self.marks[marks[i] - 1]:
                    out[length] = marking
                    length += 1
                if letter in self.absorbed:
                    continue
            if (
                casing in (KEEP, AS_LISTED)
                and start <= i < min(end, len(form) + start - source)
                and to_small(form[i - start + source], self.folding) == letter
            ):
                letter = form[i - start + source]
            elif i == 0 and starts_capital:
                letter = to_capital(letter, self.folding)
            out[length] = letter
            length += 1
        return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, out, length)

    cdef bint marks_of(self, str listed, const HashedText* lemma, uint8_t* marks) except -1:
        """Those of a listed lemma, at the places of its folded text. False if it has none."""
        cdef int i, place = 0
        cdef bint has_marks = False
        cdef str mark
        for i in range(lemma.length):
            marks[i] = 0
            for number, mark in enumerate(self.marks, 1):
                if i and listed.startswith(mark, place):
                    marks[i], has_marks = number, True
                    place += len(mark)
                    break
            place += not (marks[i] and lemma.chars[i] in self.absorbed)
        return has_marks

    def learn(self, list examples, list marked, int epochs, float rate):
        """The weights that the examples teach. Call it on a new kernel whose weights are 0."""
        cdef uint8_t marks[CAPACITY]
        cdef HashedText lemma
        weights, shuffle = table_of_zeros(len(self.weights.steps), np.float32), Random(0).shuffle
        self.weights.start_learning(weights, rate)
        for _ in range(epochs):
            shuffle(examples)
            shuffle(marked)
            for example in examples:
                self.weights.noise = pair(self.weights.noise, 1)
                self.learn_example(example)
            for plain, word_class, gold in marked:
                read_folded(&lemma, plain, self.folding)
                memcpy(marks, <const char*><bytes>gold, min(len(gold), lemma.length))
                self.mark_model.place(&lemma, word_class, marks, True)
        # Rounded so that `FeatureWeights` can keep them in bytes.
        return (np.rint(weights / STEP).clip(-127, 127) * STEP).astype(np.float16)

    cdef int learn_example(self, example) except -1:
        cdef TaggedWord word
        cdef LemmaCandidates found
        cdef OwnEntry own
        cdef uint64_t key
        cdef int i, right = -1
        form, tag, context, key, spelt, entry, front, back = example
        own.lemma, own.word_class, own.shape, own.stem_length, own.front, own.back = entry
        self.read(&word, form, tag, context)
        # The edits' scores learn by themselves too, because `from_edits` prunes by them.
        self.learn_edits(&word, &own, front, back)
        cdef list offers = NO_OFFERS if self.evidence is None else self.evidence.offers(form)
        self.candidates.find(&word, &own, offers, &found)
        for i in range(found.options.count):
            found.options.items[i].target = found.items[i].key == key
            right = i if found.items[i].key == key else right
        if right < 0:
            return 0
        self.weights.step(&found.options)
        self.learn_casing(&word, form, &found.items[right], offers, spelt)
        if self.evidence is not None:
            self.weigh_evidence(&word, offers, &found)
            self.weights.step(&found.options)
        return 0

    cdef void learn_edits(
        self, const TaggedWord* word, const OwnEntry* own, int front, int back
    ) noexcept:
        cdef FittingEdits found
        cdef int i, taken = -1
        self.edits.fit(word, FRONT, 0, own.front, &found)
        for i in range(found.options.count):
            if found.edits[i].number == front:
                found.options.items[i].target, taken = 1, found.edits[i].strip
        if taken < 0:
            return
        self.weights.step(&found.options)
        self.edits.fit(word, BACK, taken, own.back, &found)
        for i in range(found.options.count):
            found.options.items[i].target = found.edits[i].number == back
        self.weights.step(&found.options)

    cdef int learn_casing(
        self, TaggedWord* word, str form, const LemmaCandidate* candidate, list offers, str spelt
    ) except -1:
        """Once as the word is written, and once as if its capitals told nothing."""
        cdef HashedText lemma
        cdef int casing, listing = self.listing(candidate, offers), shape = trusted_shape(word)
        cdef bint[N_CASINGS] is_right
        self.candidates.write(candidate, word, offers, &lemma)
        for casing in range(AS_LISTED):
            written = self.spell(candidate, offers, &lemma, word, form, casing, False)
            is_right[casing] = written == spelt
        is_right[<int>AS_LISTED] = listing and self.listed_as(candidate, offers)[:2] == spelt[:2]
        shape = UPPER if shape == UNKNOWN_SHAPE else shape
        self.step_casing(word, shape, &lemma, listing, is_right)
        is_right[<int>KEEP] = is_right[<int>KEEP] and word.flags & NO_SMALL
        self.step_casing(word, UNKNOWN_SHAPE, &lemma, listing, is_right)
        return 0

    cdef void step_casing(
        self, const TaggedWord* word, int shape, const HashedText* lemma, int listing,
        const bint* is_right,
    ) noexcept:
        cdef ScoredOptions options
        cdef int casing
        score_casings(self.weights, word, shape, lemma, listing, &options)
        for casing in range(options.count):
            options.items[casing].target = is_right[casing]
        self.weights.step(&options)
