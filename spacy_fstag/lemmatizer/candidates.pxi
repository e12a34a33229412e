# Part of kernel.pyx: the lemmas that a new word may have, and how well each is attested.

cdef enum:
    MAX_CANDIDATES = 40
    MAX_OFFERS = 8
    MAX_EVIDENCE_KEYS = 4
    MIN_STEM = 2
    MAX_STEMS = 2  # of the word, the longest that the corpus has

# An edit this many nats behind on the word's own evidence counts only if it gives a known lemma.
cdef float MARGIN = 3
# The same where a dictionary or a text can vouch for lemmas.
cdef float WIDE_MARGIN = 7


cdef struct LemmaCandidate:
    # The lemma is an addition, the word's letters from `start` to before `end`, and a tail.
    int front, start, end
    int back  # an addition, which is the tail unless one of the next two is
    int tail_lemma, offer  # or -1
    int listed  # the corpus's lemma that it is, or -1
    bint is_of_class  # that lemma has the word's class
    uint64_t key


cdef struct LemmaCandidates:
    ScoredOptions options
    LemmaCandidate items[MAX_CANDIDATES]
    # The best edits' score, which a candidate that no edit gives starts from.
    Option base
    int32_t base_features[MAX_FEATURES]


cdef struct OwnEntry:
    # What a training word added to the tables, which is hidden from it. All -1 for a new word.
    int lemma, word_class, shape, stem_length, front, back


cdef OwnEntry NEW_WORD = OwnEntry(-1, -1, -1, -1, -1, -1)


@cython.final
cdef class CandidateModel:
    """Each table maps a key to rows:

    words:  form -> (tag, lemma, shape), commonest first
    lemmas: lemma without marks -> (word class, lemma, number of its forms)
    stems:  what a form and its lemma start with -> (word class, lemma, number of such forms)

    `endings` maps the end of a lemma, salted with its word class, to the number of such lemmas.
    `features` has the names of the model's feature groups, which training.py describes.
    """

    cdef StoredTable words, lemmas, stems
    cdef bint rescues_known_lemmas, uses_related_words, compares_with_word
    cdef Sketch endings
    cdef FeatureWeights weights
    cdef EditModel edits
    cdef list lemma_strings, additions
    cdef str mark_characters
    cdef const int32_t[::1] classes
    cdef int folding
    cdef float margin

    def __init__(self, tables, endings, strings, classes, weights, edits, folding, features):
        self.words, self.lemmas = StoredTable(**tables["words"]), StoredTable(**tables["lemmas"])
        self.stems, self.margin = StoredTable(**tables["stems"]), MARGIN
        self.rescues_known_lemmas = "known_lemmas" in features
        self.uses_related_words = "related_words" in features
        self.compares_with_word = "lemma_and_word" in features
        self.endings, self.weights, self.edits = Sketch(endings), weights, edits
        self.lemma_strings, self.additions = strings["lemmas"], strings["additions"]
        self.mark_characters = "".join(strings["marks"])
        self.classes, self.folding = classes, folding

    cdef int find(
        self, const TaggedWord* word, const OwnEntry* own, list offers, LemmaCandidates* found
    ) except -1:
        """There is always at least one. `offers` has pairs of a lemma and its features' keys."""
        found.options.count = 0
        self.from_edits(word, own, found)
        if self.uses_related_words:
            self.from_other_classes(word, own, found)
            self.from_offers(word, own, offers, found)
            self.from_stems(word, own, found)
        return 0

    cdef void prefetch_word(self, const HashedText* text) noexcept:
        cdef int size
        self.words.prefetch(whole_key(text))
        if self.uses_related_words:
            for size in range(shortest_stem(text.length), text.length + 1):
                self.stems.prefetch(keyed(text.sums[size], 0))

    cdef void prefetch_lemma(self, const HashedText* lemma, int word_class) noexcept:
        """What `judge` will read, beside the table of lemmas."""
        cdef int n = lemma.length, i
        self.words.prefetch(whole_key(lemma))
        for i in range(2, min(n, MAX_ENDING) + 1):
            prefetch(self.endings.bucket(keyed(span(lemma, n - i, n), word_class)))

    cdef int from_edits(
        self, const TaggedWord* word, const OwnEntry* own, LemmaCandidates* found
    ) except -1:
        cdef FittingEdits fronts, backs
        cdef LemmaCandidate candidate
        cdef HashedText lemma
        cdef Option* option
        cdef float front_floor, back_floor
        cdef int i, j, best_front
        self.edits.fit(word, FRONT, 0, own.front, &fronts)
        best_front = best_of(&fronts.options)
        front_floor = fronts.options.items[best_front].score - MARGIN
        for i in range(fronts.options.count):
            if fronts.options.items[i].score < front_floor:
                continue
            self.edits.fit(word, BACK, fronts.edits[i].strip, own.back, &backs)
            option = &backs.options.items[best_of(&backs.options)]
            back_floor = option.score - self.margin
            if i == best_front:
                found.base = empty_option(&found.base_features[0])
                self.weights.add_part(&found.base, &fronts.options.items[i])
                self.weights.add_part(&found.base, option)
            candidate = LemmaCandidate(
                fronts.edits[i].addition, fronts.edits[i].strip, word.text.length, 0, -1, -1, -1,
                False, 0,
            )
            self.write(&candidate, word, None, &lemma)
            # A first round only asks for memory, so that all of it is on its way at once.
            for j in range(backs.options.count):
                self.edit_back(&candidate, &backs.edits[j], word, &lemma)
                self.lemmas.prefetch(whole_key(&lemma))
                if backs.options.items[j].score >= back_floor:
                    self.prefetch_lemma(&lemma, word.word_class)
            candidate.end, candidate.back = word.text.length, 0
            self.write(&candidate, word, None, &lemma)
            for j in range(backs.options.count):
                self.edit_back(&candidate, &backs.edits[j], word, &lemma)
                if backs.options.items[j].score < back_floor and (
                    not self.rescues_known_lemmas or self.lemmas.find(whole_key(&lemma)).count <= 0
                ):
                    continue
                option = self.add(found, &candidate, &lemma, word, own, True)
                if option != NULL:
                    self.weights.add_part(option, &fronts.options.items[i])
                    self.weights.add_part(option, &backs.options.items[j])
        return 0

    cdef inline int edit_back(
        self, LemmaCandidate* candidate, const StoredEdit* edit, const TaggedWord* word,
        HashedText* lemma,
    ) except -1:
        # The caller ensures that strips grow, so the letters before the tail still stand.
        candidate.end, candidate.back = word.text.length - edit.strip, edit.addition
        lemma.length = len(<str>self.additions[candidate.front]) + candidate.end - candidate.start
        return self.append_text(lemma, self.additions[candidate.back])

    cdef int from_other_classes(
        self, const TaggedWord* word, const OwnEntry* own, LemmaCandidates* found
    ) except -1:
        """The lemmas that the word has under another tag, or in another letter case."""
        cdef TableRows rows = self.words.find(whole_key(&word.text))
        cdef uint64_t[2] features
        cdef const int32_t* row
        cdef int i, previous = -1
        for i in range(min(rows.count, 4)):
            row = rows.values + 3 * i
            if row[1] == previous or (row[2] == own.shape and row[1] == own.lemma):
                continue
            previous = row[1]
            features[0] = self.classes[row[0]] == word.word_class
            features[1] = pair(self.classes[row[0]], word.word_class)
            self.add_listed(found, word, own, row[1], features, 2, OF_OTHER_CLASS)
        return 0

    cdef int from_offers(
        self, const TaggedWord* word, const OwnEntry* own, list offers, LemmaCandidates* found
    ) except -1:
        cdef LemmaCandidate candidate
        cdef HashedText lemma
        cdef Option* option
        cdef uint64_t[4] features
        cdef int i, n_edited = found.options.count
        cdef uint64_t key, kind
        for i in range(min(len(offers), MAX_OFFERS)):
            candidate = LemmaCandidate(0, 0, 0, 0, -1, i, -1, False, 0)
            self.write(&candidate, word, offers, &lemma)
            option = self.add(found, &candidate, &lemma, word, own, False)
            if option == NULL:
                continue
            found.items[option - found.options.items].offer = i
            kind = min(len(offers), 3) + 4 * (whole_key(&lemma) == whole_key(&word.text))
            features[0], features[1] = 0, kind
            features[2] = pair(kind, word.word_class)
            features[3] = pair(kind, option - found.options.items < n_edited)
            self.weights.add_group(option, features, 4, OF_OFFER)
            for key in offers[i][1][:MAX_EVIDENCE_KEYS]:
                features[0], features[1] = pair(key, word.word_class), pair(key, word.tag)
                self.weights.add_group(option, features, 2, OF_OFFER + 4)
        return 0

    cdef int from_stems(
        self, const TaggedWord* word, const OwnEntry* own, LemmaCandidates* found
    ) except -1:
        """The lemmas of known words that start as this one does."""
        cdef const HashedText* text = &word.text
        cdef int n = text.length, n_stems = 0, size, i, agrees
        cdef uint64_t[6] features
        cdef const int32_t* row
        cdef TableRows rows
        cdef bint has_row
        for size in range(n, shortest_stem(n) - 1, -1):
            rows, has_row = self.stems.find(keyed(text.sums[size], 0)), False
            for i in range(rows.count):
                prefetch(PyList_GET_ITEM(self.lemma_strings, rows.values[3 * i + 1]))
            for i in range(rows.count):
                row = rows.values + 3 * i
                if row[2] == 1 and is_own(row, own) and size == own.stem_length:
                    continue
                has_row, agrees = True, row[0] == word.word_class
                features[0] = pair(min(size, 7), agrees + 2 * n_stems)
                features[1] = pair(min(n - size, 7), min(size, 5))
                features[2] = pair(row[0], word.word_class)
                features[3] = overlap(text, size, self.lemma_strings[row[1]])
                features[4] = pair(span(text, size, n), row[0])
                features[5] = pair(row[0], word.tag)
                self.add_listed(found, word, own, row[1], features, 6, OF_STEM)
            n_stems += has_row
            if n_stems == MAX_STEMS:
                break
        return 0

    cdef int add_listed(
        self, LemmaCandidates* found, const TaggedWord* word, const OwnEntry* own, int listed,
        uint64_t* features, int count, uint64_t group,
    ) except -1:
        cdef LemmaCandidate candidate = LemmaCandidate(0, 0, 0, 0, listed, -1, -1, False, 0)
        cdef HashedText lemma
        self.write(&candidate, word, None, &lemma)
        cdef Option* option = self.add(found, &candidate, &lemma, word, own, False)
        if option != NULL:
            self.weights.add_group(option, features, count, group)
        return 0

    cdef Option* add(
        self, LemmaCandidates* found, const LemmaCandidate* candidate, const HashedText* lemma,
        const TaggedWord* word, const OwnEntry* own, bint is_edit,
    ) noexcept:
        """NULL if there is no room. Two edits that give one lemma stay two candidates."""
        cdef uint64_t key = whole_key(lemma)
        cdef int i, same = -1, count = found.options.count
        if not is_edit:
            for i in range(count):
                if found.items[i].key == key and (
                    same < 0 or found.options.items[i].score > found.options.items[same].score
                ):
                    same = i
        if same >= 0:
            return &found.options.items[same]
        if count == MAX_CANDIDATES or not lemma.length:
            return NULL
        found.items[count] = candidate[0]
        found.items[count].key = key
        cdef Option* option = new_option(&found.options)
        if not is_edit:
            self.weights.add_part(option, &found.base)
        self.judge(&found.items[count], lemma, word, own, is_edit, option)
        return option

    cdef void judge(
        self, LemmaCandidate* candidate, const HashedText* lemma, const TaggedWord* word,
        const OwnEntry* own, bint is_edit, Option* option,
    ) noexcept:
        """Add whether the candidate is a lemma of the corpus, or ends like one."""
        if not is_edit:
            self.prefetch_lemma(lemma, word.word_class)
        cdef TableRows rows = self.lemmas.find(candidate.key)
        cdef uint64_t features[12]
        cdef const int32_t* row
        cdef int i, count, salt, n = lemma.length, word_class = word.word_class
        cdef int known = 0, listed = 0, shared = 0, others = 0, forms = 0
        for i in range(rows.count):
            row = rows.values + 3 * i
            listed |= row[0] == word_class
            count = row[2] - is_own(row, own)
            if count > 0:
                known |= 2 if row[0] == word_class else 1
                forms += count
                if not candidate.is_of_class:
                    candidate.listed, candidate.is_of_class = row[1], row[0] == word_class
        for i in range(2, min(n, MAX_ENDING) + 1):
            count = self.endings.get(keyed(span(lemma, n - i, n), word_class)) - listed
            shared = i if count > 0 else shared
            others = count if count > 0 else others
        features[0] = salted(shared + 16 * (others > 1) + 32 * (others > 4), LEMMA_SHARED_ENDING)
        count = len(<str>self.additions[candidate.back])
        features[1] = salted(shared + 16 * count, LEMMA_ENDING_AND_ADDITION)
        features[2] = salted(known, LEMMA_KNOWN)
        features[3] = salted(known + 4 * min(n, 7), LEMMA_KNOWN_AND_LENGTH)
        for i in range(2, 5):
            salt = LEMMA_SUFFIX + i + 16 * word_class
            features[2 + i] = salted(span(lemma, max(n - i, 0), n), salt)
        self.weights.add(option, features, 7, 0)
        if not self.compares_with_word:
            return
        cdef const HashedText* text = &word.text
        cdef int m = text.length, common = 0
        while common < min(n, m) and lemma.chars[common] == text.chars[common]:
            common += 1
        cdef bint is_same = common == n == m
        cdef bint is_form = not is_same and self.words.find(candidate.key).count > 0
        cdef uint64_t tail = span(lemma, common, n), word_tail = span(text, common, m)
        features[0] = pair(is_edit + 2 * is_same + 4 * known, word_class)
        features[1] = pair(min(forms, 4) + 8 * is_form, known + 4 * is_edit)
        features[2] = pair(span(lemma, max(n - 1, 0), n), word.tag)
        features[3] = pair(span(lemma, max(n - 2, 0), n), word.tag)
        features[4] = pair(span(lemma, max(n - 3, 0), n), known > 0)
        features[5] = pair(tail, word_tail)
        features[6] = pair(word_tail, known + 4 * is_edit)
        features[7] = pair(min(n - common, 5) + 8 * min(m - common, 6), known + 4 * is_edit)
        features[8] = pair(n > 1 and lemma.chars[n - 1] == lemma.chars[n - 2], is_same)
        features[9] = pair(min(n, 6) + 8 * is_same, word_class)
        features[10] = pair(is_same + 2 * known, word.tag)
        features[11] = pair(span(lemma, max(n - 5, 0), n), 0)
        self.weights.add_group(option, features, 12, MORE_OF_LEMMA)

    cdef int write(
        self, const LemmaCandidate* candidate, const TaggedWord* word, list offers,
        HashedText* lemma,
    ) except -1:
        """In small letters and without marks."""
        cdef int i
        lemma.length = lemma.sums[0] = 0
        if candidate.offer >= 0:
            return self.append_unmarked(lemma, offers[candidate.offer][0])
        self.append_text(lemma, self.additions[candidate.front])
        for i in range(candidate.start, candidate.end):
            append(lemma, word.text.chars[i])
        if candidate.tail_lemma >= 0:
            return self.append_unmarked(lemma, self.lemma_strings[candidate.tail_lemma])
        return self.append_text(lemma, self.additions[candidate.back])

    cdef inline int append_text(self, HashedText* lemma, str addition) except -1:
        cdef Py_UCS4 letter
        for letter in addition:
            append(lemma, letter)
        return 0

    cdef int append_unmarked(self, HashedText* lemma, str listed) except -1:
        cdef Py_UCS4 letter
        for letter in listed:
            if lemma.length < CAPACITY and letter not in self.mark_characters:
                append(lemma, to_small(letter, self.folding))
        return 0


cdef inline int shortest_stem(int length) noexcept:
    return max(length - MAX_AFFIX, (length + 2) // 4, MIN_STEM)


cdef int overlap(const HashedText* word, int stem, str lemma) except -1:
    """How many of the lemma's letters after the stem come in the word too, and how many do not."""
    cdef int shared = 0, place = stem, i, j
    for i in range(stem, len(lemma)):
        for j in range(place, min(place + 3, word.length)):
            if word.chars[j] == <Py_UCS4>lemma[i]:
                shared, place = shared + 1, j + 1
                break
    return min(shared, 3) + 4 * min(max(len(lemma) - stem - shared, 0), 4)


cdef inline bint is_own(const int32_t* row, const OwnEntry* own) noexcept:
    return row[1] == own.lemma and row[0] == own.word_class
