"""Finding the stems of a word by taking off a prefix and up to two suffixes.

Words are UTF-8. Affixes that add and strip the same form a group, which costs one probe for the
stem however many rules it has.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcmp, memcpy

from ...core.maps cimport extend_hash, find, get, key_of
from ...core.memory cimport lower_bound

import numpy as np

# Values in the index of affixes: text that only leads on to longer affixes, or the first rule.
cdef uint64_t LEADS_ON = 1, FIRST_RULE = 2
# Two stems may share a key; the second then takes that of the next salt.
cdef int32_t MAX_SALTS = 8


cdef inline uint64_t hash_of(const uint8_t* text, int32_t size) noexcept:
    # Eight bytes at a time. It is not stored, so the byte order does not matter.
    cdef uint64_t hash = size, chunk = 0
    cdef int32_t i
    if size < 8:
        for i in range(size):
            chunk = chunk << 8 | text[i]
    else:
        for i in range(0, size - 8, 8):
            memcpy(&chunk, text + i, 8)
            hash = extend_hash(hash, chunk) * 0xD6E8FEB86659FD93ULL
        memcpy(&chunk, text + size - 8, 8)
    return extend_hash(extend_hash(0, hash), chunk)


cdef inline size_t filter_bit(Stripper stripper, uint64_t hash) noexcept:
    return (hash >> 32) * <uint64_t>(8 * stripper.filter.shape[0]) >> 32


cdef inline void add_to_filter(Stripper stripper, uint64_t hash) noexcept:
    cdef size_t bit = filter_bit(stripper, hash)
    stripper.filter[bit >> 3] |= 1 << (bit & 7)


cdef inline bint filter_may_have(Stripper stripper, uint64_t hash) noexcept:
    cdef size_t bit = filter_bit(stripper, hash)
    return stripper.filter[bit >> 3] >> (bit & 7) & 1


cdef inline uint64_t hash_of_start(const uint8_t* text, int32_t size) noexcept:
    return ~hash_of(text, size)


cdef inline uint64_t empty_affix(bint is_suffix) noexcept:
    return extend_hash(0, 256 + is_suffix)


cdef inline bint is_done(AffixQuery* query) noexcept:
    return query.count == query.capacity or query.steps[0] <= 0


cdef inline void add(AffixQuery* query, Derivation found) noexcept:
    if query.count < query.capacity:
        query.found[query.count] = found
        query.count += 1


@cython.final
cdef class Stripper:
    def __init__(self, tables):
        self.tables = tables
        self.stems, self.stem_starts = tables.stems.data, tables.stems.starts
        self.pieces, self.piece_starts = tables.pieces.data, tables.pieces.starts
        self.stem_flags, self.stem_fields = tables.stem_flags, tables.stem_fields
        self.flag_sets, self.set_starts = tables.flag_sets, tables.set_starts
        self.classes, self.class_starts = tables.classes, tables.class_starts
        self.conditions, self.condition_starts = tables.conditions, tables.condition_starts
        self.traits = tables.traits
        self.n_stems, self.n_rules = len(tables.stems), len(tables.affixes)
        self.least_kept = "FULLSTRIP" not in tables.switches
        cdef const int32_t[:, ::1] rules = tables.affixes
        self.rules = <const AffixRule*>&rules[0, 0] if self.n_rules else NULL
        self.stem_index = index_stems(self)
        fill_filter(self)
        index_affixes(self)

    def applies(self, int32_t affix, str word):
        """Whether a word meets the condition of an affix."""
        if not 0 <= affix < self.n_rules:
            raise IndexError(affix)
        cdef bytes text = word.encode("utf-8", "surrogatepass")
        return meets_condition(self, affix, text, len(text))

    cdef int32_t stem_size(self, int32_t stem) noexcept:
        return self.stem_starts[stem + 1] - self.stem_starts[stem] - 1

    cdef int32_t piece_size(self, int32_t piece) noexcept:
        return self.piece_starts[piece + 1] - self.piece_starts[piece] - 1

    cdef uint32_t stem_traits(self, int32_t stem) noexcept:
        return self.traits[self.stem_flags[stem]]

    cdef uint32_t affix_traits(self, int32_t affix) noexcept:
        return 0 if affix < 0 else self.traits[self.rules[affix].continuation]

    cdef bint has_flag(self, int32_t flag_set, int32_t flag) noexcept:
        cdef int32_t low = self.set_starts[flag_set], high = self.set_starts[flag_set + 1], middle
        while low < high:
            middle = (low + high) >> 1
            if self.flag_sets[middle] == flag:
                return True
            if self.flag_sets[middle] < flag:
                low = middle + 1
            else:
                high = middle
        return False

    cdef int32_t find_stem(self, const uint8_t* word, int32_t size) noexcept:
        cdef uint64_t hash = hash_of(word, size)
        cdef int32_t salt, stem
        if not filter_may_have(self, hash):
            return -1
        for salt in range(MAX_SALTS):
            stem = find(self.stem_index, key_of(hash, salt))
            if stem < 0 or is_stem(self, stem, word, size):
                return stem
        return -1

    cdef int32_t next_homonym(self, int32_t stem) noexcept:
        cdef const uint8_t* text = &self.stems[self.stem_starts[stem]]
        if stem + 1 < self.n_stems and is_stem(self, stem + 1, text, self.stem_size(stem)):
            return stem + 1
        return -1

    cdef int32_t derive(
        self, const uint8_t* word, int32_t size, int shapes, AffixQuery* query
    ) noexcept:
        if shapes & PREFIXED:
            strip_prefixes(self, word, size, False, query)
        if shapes & SUFFIXED:
            strip_suffixes(self, word, size, -1, -1, False, query)
        if shapes & TWICE_SUFFIXED and self.has_outer:
            strip_suffixes(self, word, size, -1, -1, True, query)
        if shapes & PREFIXED_AND_TWICE_SUFFIXED and self.has_outer:
            strip_prefixes(self, word, size, True, query)
        return query.count


cdef int index_affixes(Stripper self) except -1:
    cdef uint8_t[::1] can_follow = np.zeros(len(self.tables.flag_names), np.uint8)
    cdef uint8_t[::1] is_seen = np.zeros(len(self.traits), np.uint8)
    cdef const AffixRule* rule
    cdef int32_t i, j, size, end = self.n_rules
    cdef uint64_t hash
    self.group_ends = np.zeros(self.n_rules, np.int32)
    self.group_traits = np.zeros(self.n_rules, np.uint32)
    self.is_outer = np.zeros(self.n_rules, np.uint8)
    self.affix_index = HashTable()
    for i in range(self.n_rules):
        rule = self.rules + i
        if rule.is_suffix and not is_seen[rule.continuation]:
            is_seen[rule.continuation] = True
            for j in range(
                self.set_starts[rule.continuation], self.set_starts[rule.continuation + 1]
            ):
                can_follow[self.flag_sets[j]] = True
    for i in range(self.n_rules - 1, -1, -1):
        rule = self.rules + i
        self.is_outer[i] = rule.is_suffix and can_follow[rule.flag]
        self.has_outer |= self.is_outer[i]
        self.group_traits[i] = self.affix_traits(i)
        if i + 1 < end and adds_the_same(rule, rule + 1) and rule.stripped == rule[1].stripped:
            self.is_outer[i] |= self.is_outer[i + 1]
            self.group_traits[i] |= self.group_traits[i + 1]
        else:
            end = i + 1
        self.group_ends[i] = end
    # Shorter affixes come first, so a rule is indexed before any text that only leads on.
    for i in np.argsort(np.diff(self.piece_starts)[self.tables.affixes[:, 3]], kind="stable"):
        rule = self.rules + i
        if i and adds_the_same(rule, rule - 1):
            continue
        hash, size = empty_affix(rule.is_suffix), self.piece_size(rule.added)
        for j in range(size):
            if not self.affix_index.put(hash, LEADS_ON):
                raise MemoryError
            if rule.is_suffix:
                j = size - 1 - j
            hash = extend_hash(hash, self.pieces[self.piece_starts[rule.added] + j])
        if not self.affix_index.put(hash, FIRST_RULE + i):
            raise MemoryError
    return 0


cdef bint is_stem(Stripper self, int32_t stem, const uint8_t* word, int32_t size) noexcept:
    return self.stem_size(stem) == size and not memcmp(
        &self.stems[self.stem_starts[stem]], word, size
    )


cdef bint meets_condition(Stripper self, int32_t affix, const uint8_t* word, int32_t size) noexcept:
    cdef const AffixRule* rule = self.rules + affix
    cdef int32_t first = self.condition_starts[rule.condition], i, letter, low, high, found
    cdef int32_t last = self.condition_starts[rule.condition + 1], place = 0
    if rule.is_suffix:
        place = size
        for i in range(first, last):
            if place == 0:
                return False
            place = letter_before(word, place)
    for i in range(first, last):
        if place == size:
            return False
        letter = read_letter(word, size, &place)
        low = self.class_starts[self.conditions[i]]
        high = self.class_starts[self.conditions[i] + 1]
        found = lower_bound(&self.classes[0], low + 1, high, letter)
        if (found < high and self.classes[found] == letter) == (self.classes[low] != 0):
            return False
    return True


cdef void strip_prefixes(
    Stripper self, const uint8_t* word, int32_t size, bint twice, AffixQuery* query
) noexcept:
    cdef uint8_t base[MAX_STEM_BYTES]
    cdef uint64_t hash = empty_affix(False), value
    cdef int32_t cut, first, i, stripped, restored
    for cut in range(size + 1 - self.least_kept):
        value = get(self.affix_index, hash)
        if value == 0:
            return
        if cut < size:
            hash = extend_hash(hash, word[cut])
        if value == LEADS_ON:
            continue
        first = i = <int32_t>(value - FIRST_RULE)
        while i < self.n_rules and adds_the_same(self.rules + first, self.rules + i):
            if is_done(query):
                return
            query.steps[0] -= 1
            stripped = self.rules[i].stripped
            restored = self.piece_size(stripped)
            if restored <= MAX_STEM_BYTES - size:
                memcpy(base, &self.pieces[self.piece_starts[stripped]], restored)
                memcpy(base + restored, word + cut, size - cut)
                if meets_condition(self, i, base, restored + size - cut):
                    after_prefix(self, base, restored + size - cut, i, twice, query)
            i += 1


cdef void after_prefix(
    Stripper self, const uint8_t* word, int32_t size, int32_t prefix, bint twice, AffixQuery* query
) noexcept:
    cdef uint32_t traits = self.affix_traits(prefix)
    cdef int32_t stem
    if not twice:
        if query.place == ALONE and traits & ONLY_IN_COMPOUND:
            return
        if query.place == LAST and not traits & PERMITTED_INSIDE:
            return
        stem = -1 if traits & NEEDS_AFFIX else self.find_stem(word, size)
        while stem >= 0 and not is_done(query):
            query.steps[0] -= 1
            if self.has_flag(self.stem_flags[stem], self.rules[prefix].flag) and (
                not query.needed or (self.stem_traits(stem) | traits) & query.needed
            ):
                add(query, Derivation(stem, prefix, -1, -1))
            stem = self.next_homonym(stem)
    if self.rules[prefix].combines:
        strip_suffixes(self, word, size, prefix, -1, twice, query)


cdef void strip_suffixes(
    Stripper self, const uint8_t* word, int32_t size, int32_t prefix, int32_t outer, bint twice,
    AffixQuery* query,
) noexcept:
    # `outer` is the group of suffixes that has been taken off already, or -1.
    cdef uint8_t base[MAX_STEM_BYTES]
    cdef uint64_t hash = empty_affix(True), value
    cdef int32_t kept, first, group, stripped, restored, stem
    cdef uint32_t needed = PERMITTED_INSIDE if query.place == BEFORE_LAST and outer < 0 else 0
    cdef bint is_possible
    for kept in range(size, self.least_kept - 1, -1):
        value = get(self.affix_index, hash)
        if value == 0:
            return
        if kept:
            hash = extend_hash(hash, word[kept - 1])
        if value == LEADS_ON or not (twice or filter_may_have(self, hash_of_start(word, kept))):
            continue
        memcpy(base, word, kept)
        first = group = <int32_t>(value - FIRST_RULE)
        while group < self.n_rules and adds_the_same(self.rules + first, self.rules + group):
            if is_done(query):
                return
            query.steps[0] -= 1
            stripped = self.rules[group].stripped
            restored = self.piece_size(stripped)
            if twice:
                is_possible = self.is_outer[group]
            else:
                is_possible = self.group_traits[group] & needed == needed
            if is_possible and restored <= MAX_STEM_BYTES - kept:
                memcpy(base + kept, &self.pieces[self.piece_starts[stripped]], restored)
                if twice:
                    strip_suffixes(self, base, kept + restored, prefix, group, False, query)
                else:
                    stem = self.find_stem(base, kept + restored)
                    while stem >= 0 and not is_done(query):
                        match_stem(
                            self, base, kept + restored, word, size,
                            Derivation(stem, prefix, group, outer), query,
                        )
                        stem = self.next_homonym(stem)
            group = self.group_ends[group]


cdef void match_stem(
    Stripper self, const uint8_t* base, int32_t base_size, const uint8_t* word, int32_t size,
    Derivation groups, AffixQuery* query,
) noexcept:
    # Tries each rule of the groups of suffixes. `word` is `base` with the inner suffix.
    cdef Derivation found = groups
    cdef const AffixRule* rule
    cdef int32_t inner, outer
    for inner in range(groups.suffix, self.group_ends[groups.suffix]):
        rule, found.suffix = self.rules + inner, inner
        query.steps[0] -= 1
        if not (
            self.has_flag(self.stem_flags[found.stem], rule.flag)
            or found.prefix >= 0
            and self.has_flag(self.rules[found.prefix].continuation, rule.flag)
        ) or not meets_condition(self, inner, base, base_size):
            continue
        if groups.outer_suffix < 0:
            if flags_allow(self, found, query):
                add(query, found)
            continue
        for outer in range(groups.outer_suffix, self.group_ends[groups.outer_suffix]):
            if is_done(query):
                return
            query.steps[0] -= 1
            found.outer_suffix = outer
            if (
                self.has_flag(rule.continuation, self.rules[outer].flag)
                and meets_condition(self, outer, word, size)
                and flags_allow(self, found, query)
            ):
                add(query, found)


cdef bint flags_allow(Stripper self, Derivation found, AffixQuery* query) noexcept:
    # Whether the flags let a stem, a suffix and the other affixes stand together.
    cdef const AffixRule* rule = self.rules + found.suffix
    cdef int32_t flags = self.stem_flags[found.stem], prefix = found.prefix
    cdef uint32_t own = self.stem_traits(found.stem), traits = self.affix_traits(found.suffix)
    cdef WordPlace place = query.place
    if found.outer_suffix >= 0:
        place = ALONE
        if prefix >= 0:
            if not self.rules[found.outer_suffix].combines:
                return False
            if self.has_flag(
                self.rules[found.outer_suffix].continuation, self.rules[prefix].flag
            ):
                prefix = -1  # the outer suffix's flags allow the prefix
                if not self.has_flag(flags, rule.flag):
                    return False
    elif traits & NEEDS_AFFIX and (prefix < 0 or self.affix_traits(prefix) & NEEDS_AFFIX):
        return False
    if prefix >= 0 and not (
        rule.combines
        and (
            self.has_flag(flags, self.rules[prefix].flag)
            or self.has_flag(rule.continuation, self.rules[prefix].flag)
        )
    ):
        return False
    if (traits ^ self.affix_traits(prefix)) & CIRCUMFIX:
        return False
    if place == ALONE and (own | traits) & ONLY_IN_COMPOUND:
        return False
    if place == BEFORE_LAST and not traits & PERMITTED_INSIDE:
        return False
    if place == LAST and prefix < 0 and traits & ONLY_IN_COMPOUND:
        # A linking letter cannot end a word.
        if self.piece_size(rule.added):
            return False
    return not query.needed or (own | traits) & query.needed != 0


cdef inline bint adds_the_same(const AffixRule* first, const AffixRule* second) noexcept:
    return first.added == second.added and first.is_suffix == second.is_suffix


cdef int fill_filter(Stripper stripper) except -1:
    cdef const uint8_t* text
    cdef const uint8_t* before = NULL
    cdef int32_t stem, size, shared, before_size = 0, end
    stripper.filter = np.zeros(min(8 * <size_t>stripper.n_stems, 1 << 28), np.uint8)
    add_to_filter(stripper, hash_of_start(NULL, 0))
    for stem in range(stripper.n_stems):
        text, shared = &stripper.stems[stripper.stem_starts[stem]], 0
        size = min(stripper.stem_size(stem), MAX_STEM_BYTES)
        add_to_filter(stripper, hash_of(text, size))
        while shared < min(size, before_size) and text[shared] == before[shared]:
            shared += 1
        for end in range(shared + 1, size + 1):
            if not is_continuation_byte(text[end]):
                add_to_filter(stripper, hash_of_start(text, end))
        before, before_size = text, size
    return 0


cdef KeyIndex index_stems(Stripper stripper):
    hashes = np.zeros(stripper.n_stems, np.uint64)
    is_first = np.ones(stripper.n_stems, np.uint8)
    cdef uint64_t[::1] hash_view = hashes
    cdef uint8_t[::1] first_view = is_first
    cdef int32_t stem, salt
    cdef Py_ssize_t i
    for stem in range(stripper.n_stems):
        hash_view[stem] = hash_of(
            &stripper.stems[stripper.stem_starts[stem]], stripper.stem_size(stem)
        )
        if stem:
            first_view[stem] = hash_view[stem] != hash_view[stem - 1]
    cdef int32_t[::1] waiting = np.flatnonzero(is_first).astype(np.int32)
    cdef uint32_t[::1] keys
    all_keys, all_stems = [], []
    for salt in range(MAX_SALTS):
        keys = np.zeros(len(waiting), np.uint32)
        for i in range(len(waiting)):
            keys[i] = key_of(hash_view[waiting[i]], salt)
        all_keys.append(np.asarray(keys))
        all_stems.append(np.asarray(waiting))
        index = KeyIndex(np.concatenate(all_keys), np.concatenate(all_stems))
        waiting = all_stems[salt][index.positions(keys) != all_stems[salt]]
        if len(waiting) == 0:
            break
    return index
