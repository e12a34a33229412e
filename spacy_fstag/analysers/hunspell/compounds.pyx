"""Splitting a word into parts, by compound flags and by COMPOUNDRULE.

A split is a tuple of parts, and a part is (stem, prefix, suffix, outer suffix, start), where
`start` counts bytes. Only the splits with the fewest parts are kept.
"""

cimport cython
from libc.string cimport memcmp, memset

from .casing cimport to_upper
from .stripping cimport (
    ALONE, ANY_SHAPE, ANYWHERE_INSIDE, BEFORE_LAST, BEGINS, COMPOUNDS, CONTINUES, ENDS, FORBIDDEN,
    FORBIDS_COMPOUND, FORCES_CAPITAL, IS_COMPOUND, LAST, NEEDS_AFFIX, ONLY_CAPITALS, PREFIXED,
    SUFFIXED, TWICE_SUFFIXED, AffixQuery, WordPlace, letter_before, read_letter,
)

import numpy as np

cdef enum:
    MAX_LAST_PARTS = 8
    MAX_RULE_STEPS = 2048

cdef enum PartVerdict:
    NO_PART
    IS_PART
    VETO  # a forbidden stem, which ends the search from this place

cdef struct RuleStep:
    CompoundPart part
    int32_t item  # that comes next
    int32_t previous

# Before a hyphen, a Hungarian compound may have so many more words.
cdef int32_t WORDS_BEFORE_HYPHEN = 5


cdef inline bytes encode(str text):
    return text.encode("utf-8", "surrogatepass")


@cython.final
cdef class Compounder:
    def __init__(self, Stripper stripper):
        tables, self.stripper = stripper.tables, stripper
        switches, numbers = tables.switches, tables.numbers
        self.compound_traits = np.bitwise_or.reduce(tables.traits) & (COMPOUNDS | BEGINS)
        self.has_compounds = self.compound_traits or any(tables.compound_rules)
        self.checks_duplicates = "CHECKCOMPOUNDDUP" in switches
        self.checks_case = "CHECKCOMPOUNDCASE" in switches
        self.checks_triples = "CHECKCOMPOUNDTRIPLE" in switches
        self.simplifies_triples = "SIMPLIFIEDTRIPLE" in switches
        self.has_syllable_flags = "SYLLABLENUM" in switches
        self.inner_shapes = SUFFIXED | (TWICE_SUFFIXED if "COMPOUNDMORESUFFIXES" in switches else 0)
        self.min_letters = max(numbers.get("COMPOUNDMIN", 3), 1)
        self.max_words = numbers.get("COMPOUNDWORDMAX", 10 * MAX_PARTS)
        self.max_syllables = numbers.get("COMPOUNDSYLLABLE", 0)
        self.vowels = tables.texts.get("COMPOUNDSYLLABLE", "")
        self.is_hungarian = tables.language == "hu"
        flags = {name: number for number, name in enumerate(tables.flag_names)}
        self.hungarian_flags = {name: flags.get(name, -1) for name in "cFGHIJx%"}
        self.patterns = [
            (encode(end), end_flag, encode(start), start_flag, encode(replacement))
            for end, end_flag, start, start_flag, replacement in tables.patterns
        ]
        self.replacements, self.first_words = [], set()
        if self.compound_traits:
            index_misspellings(self, tables)
        index_rules(self, tables)

    cdef list split(
        self, bytes word, bint wants_all, bint is_capitalized, uint32_t excluded, int32_t* steps
    ):
        cdef CompoundSearch search
        cdef list found = []
        if len(word) >= MAX_STEM_BYTES or not (self.compound_traits or self.starts_rule[word[0]]):
            return found
        search.steps, search.wants_all, search.is_capitalized = steps, wants_all, is_capitalized
        search.excluded = excluded | FORBIDDEN | ONLY_CAPITALS
        start_search(&search, word, len(word))
        if self.compound_traits:
            split_from(self, &search, 0, 0, found)
        if not found and self.starts_rule[word[0]]:
            follow_rules(self, &search, found)
        if not found and self.compound_traits and self.is_hungarian and word.endswith(b"-"):
            start_search(&search, word, len(word) - 1)
            search.precedes_hyphen = True
            split_from(self, &search, 0, 0, found)
        if not found and self.compound_traits and self.patterns:
            undo_replacements(self, &search, word, found)
        return found


cdef int index_misspellings(Compounder self, tables) except -1:
    if "CHECKCOMPOUNDREP" in tables.switches:
        for wrong, right in tables.replacements:
            if wrong and wrong[0] != "^" and wrong[len(wrong) - 1] != "$":
                wrong, right = encode(wrong.replace("_", " ")), encode(right.replace("_", " "))
                self.replacements.append((wrong, right))
    self.replacements.sort()
    starts = np.array([list((wrong + b"\0")[:2]) for wrong, _ in self.replacements], np.uint8)
    firsts, self.second_bytes = starts.reshape(-1, 2).T.copy()
    self.replacement_starts = np.searchsorted(firsts, np.arange(257)).astype(np.int32)
    spaces = np.flatnonzero(tables.stems.data == ord(" "))
    starts = tables.stems.starts[np.searchsorted(tables.stems.starts, spaces, side="right") - 1]
    for start, space in zip(starts.tolist(), spaces.tolist()):
        if space - start < MAX_STEM_BYTES:
            self.first_words.add(tables.stems.data[start:space].tobytes())
    return 0


cdef int index_rules(Compounder self, tables) except -1:
    # The rules lie end to end, each closed by an item whose flag is -1.
    flags, skips, repeats, firsts = [], [], [], []
    for rule in filter(None, tables.compound_rules):
        firsts.append(len(flags))
        for flag, repeat in [*rule, (-1, "")]:
            flags.append(flag)
            skips.append(bool(repeat))
            repeats.append(repeat == "*")
    self.item_flags, self.item_skips = np.array(flags, np.int32), np.array(skips, np.int32)
    self.item_repeats, self.first_items = np.array(repeats, np.uint8), np.array(firsts, np.int32)
    is_rule_set = np.zeros(len(tables.traits), np.uint8)
    is_rule_set[tables.sets_with(flags)] = True
    self.is_rule_set = is_rule_set
    stems = np.flatnonzero(is_rule_set[tables.stem_flags])
    for byte in np.unique(tables.stems.data[tables.stems.starts[stems]]).tolist():
        self.starts_rule[byte] = True
    return 0


cdef void start_search(CompoundSearch* search, const uint8_t* word, int32_t size) noexcept:
    search.word, search.size, search.fewest = word, size, MAX_PARTS
    search.precedes_hyphen, search.pattern, search.joint = False, -1, -1
    memset(search.is_dead_end, 0, size + 1)
    memset(search.is_rest_misspelt, 0, size + 1)


cdef int undo_replacements(
    Compounder self, CompoundSearch* search, bytes word, list found
) except -1:
    cdef bytes whole, end, start, replacement
    cdef Py_ssize_t place
    for number, (end, _, start, _, replacement) in enumerate(self.patterns):
        place = word.find(replacement) if replacement else -1
        while place >= 0 and not found and search.steps[0] > 0:
            whole = word[:place] + end + start + word[place + len(replacement):]
            if len(whole) < MAX_STEM_BYTES:
                start_search(search, whole, len(whole))
                search.pattern, search.joint = number, place + len(end)
                split_from(self, search, 0, 0, found)
            place = word.find(replacement, place + 1)
    return 0


cdef inline int32_t skip_letters(CompoundSearch* search, int32_t place, int32_t count) noexcept:
    # Past the end if the word has too few.
    while count > 0:
        if place >= search.size:
            return search.size + 1
        read_letter(search.word, search.size, &place)
        count -= 1
    return place


cdef inline bint is_over(CompoundSearch* search, list found) noexcept:
    return search.steps[0] <= 0 or len(found) >= (MAX_SPLITS if search.wants_all else 1)


cdef int split_from(
    Compounder self, CompoundSearch* search, int32_t start, int32_t depth, list found
) except -1:
    # Tries each part from `start` that is not the last. False if no series of parts leads from
    # there to the end of the word, whatever stands before.
    cdef const uint8_t* word = search.word
    cdef int32_t end = skip_letters(search, start, self.min_letters), rest
    cdef bint may_lead_on = False, is_doubled
    cdef PartVerdict verdict, ending
    if depth + 2 > search.fewest:
        return True
    while skip_letters(search, end, self.min_letters) <= search.size:
        if is_over(search, found):
            return True
        is_doubled = self.simplifies_triples and end - start > 2 and word[end - 1] == word[end - 2]
        verdict = NO_PART
        if (is_doubled or not search.is_dead_end[end]) and may_join_at(self, search, start, end):
            verdict = find_inner_part(self, search, start, end, search.parts + depth)
        if verdict == VETO:
            return may_lead_on
        rest = end
        # With SIMPLIFIEDTRIPLE, the rest may also start at the second of two equal letters.
        while verdict == IS_PART and rest >= end - is_doubled:
            ending = try_last_parts(self, search, rest, depth + 1, found)
            if ending == VETO:
                return True
            if split_from(self, search, rest, depth + 1, found) or ending == IS_PART:
                may_lead_on = True
            else:
                search.is_dead_end[rest] = True
            rest -= 1
        end = skip_letters(search, end, 1)
    return may_lead_on


cdef bint may_join_at(Compounder self, CompoundSearch* search, int32_t start, int32_t end) noexcept:
    cdef const uint8_t* word = search.word
    cdef int32_t place = letter_before(word, end)
    cdef Py_UCS4 before = read_letter(word, search.size, &place), after
    if end == search.joint:
        return True
    if self.checks_triples and word[end - 1] == word[end] and (
        end - start > 1 and word[end - 2] == word[end]
        or end + 1 < search.size and word[end + 1] == word[end]
    ):
        return False
    if self.checks_case:
        after = read_letter(word, search.size, &end)
        if before != "-" and after != "-":
            return to_upper(before) != before and to_upper(after) != after
    return True


cdef inline int32_t derive(
    Compounder self, CompoundSearch* search, int32_t start, int32_t end, int shapes,
    WordPlace place, uint32_t needed, Derivation* found, int32_t capacity,
) noexcept:
    cdef AffixQuery query = AffixQuery(place, needed, found, 0, capacity, search.steps)
    return self.stripper.derive(search.word + start, end - start, shapes, &query)


cdef int32_t find_bare_stem(
    Compounder self, CompoundSearch* search, int32_t stem, uint32_t needed
) noexcept:
    cdef uint32_t traits
    search.steps[0] -= 1
    while stem >= 0 and search.steps[0] > 0:
        traits = self.stripper.stem_traits(stem)
        if traits & needed and not traits & NEEDS_AFFIX:
            return stem
        search.steps[0] -= 1
        stem = self.stripper.next_homonym(stem)
    return -1


cdef PartVerdict find_inner_part(
    Compounder self, CompoundSearch* search, int32_t start, int32_t end, CompoundPart* part
) noexcept:
    cdef Stripper stripper = self.stripper
    cdef Derivation* found = &part.derivation
    cdef uint32_t role = CONTINUES if start else BEGINS, traits
    cdef int32_t stem = stripper.find_stem(search.word + start, end - start)
    cdef bint is_part = False
    part.start, part.end = start, end
    if search.precedes_hyphen and start == 0:
        return find_part_before_hyphen(self, search, stem, part)
    if stem >= 0 and stripper.stem_traits(stem) & FORBIDS_COMPOUND:
        return NO_PART
    stem = find_bare_stem(self, search, stem, COMPOUNDS | role)
    if stem >= 0:
        found[0] = Derivation(stem, -1, -1, -1)
        return NO_PART if stripper.stem_traits(stem) & search.excluded else IS_PART
    if self.compound_traits & COMPOUNDS:
        is_part = derive(self, search, start, end, PREFIXED, BEFORE_LAST, COMPOUNDS, found, 1) or (
            derive(self, search, start, end, self.inner_shapes, BEFORE_LAST, COMPOUNDS, found, 1)
            and not stripper.affix_traits(found.suffix) & (FORBIDS_COMPOUND | ENDS)
        )
    if not is_part and not (
        derive(self, search, start, end, self.inner_shapes, BEFORE_LAST, role, found, 1)
        or derive(self, search, start, end, PREFIXED, BEFORE_LAST, role, found, 1)
    ):
        return NO_PART
    traits = stripper.affix_traits(found.prefix) | stripper.affix_traits(found.suffix)
    if traits & FORBIDS_COMPOUND:
        return NO_PART
    return VETO if stripper.stem_traits(found.stem) & search.excluded else IS_PART


cdef bint has_hungarian_flag(Compounder self, int32_t flag_set, str names) noexcept:
    for name in names:
        if self.stripper.has_flag(flag_set, self.hungarian_flags[name]):
            return True
    return False


cdef PartVerdict find_part_before_hyphen(
    Compounder self, CompoundSearch* search, int32_t stem, CompoundPart* part
) noexcept:
    # Hunspell gives these flags of the Hungarian dictionary a meaning of their own.
    cdef Stripper stripper = self.stripper
    cdef Derivation* found = &part.derivation
    cdef bint is_part
    if stem >= 0:
        found[0] = Derivation(stem, -1, -1, -1)
        is_part = not stripper.stem_traits(stem) & NEEDS_AFFIX and (
            stripper.stem_traits(stem) & COMPOUNDS
            or has_hungarian_flag(self, stripper.stem_flags[stem], "FGH")
        )
    else:
        is_part = derive(
            self, search, 0, part.end, PREFIXED | SUFFIXED, ANYWHERE_INSIDE, COMPOUNDS, found, 1
        ) or (
            derive(self, search, 0, part.end, ANY_SHAPE, ALONE, 0, found, 1)
            and found.suffix >= 0
            and has_hungarian_flag(self, stripper.rules[found.suffix].continuation, "x%")
        )
    if is_part and not stripper.stem_traits(found.stem) & search.excluded:
        return IS_PART
    return NO_PART


cdef PartVerdict try_last_parts(
    Compounder self, CompoundSearch* search, int32_t start, int32_t depth, list found
) except *:
    # IS_PART if the rest of the word could end some compound.
    cdef Stripper stripper = self.stripper
    cdef Derivation lasts[1 + MAX_LAST_PARTS]
    cdef Derivation* last
    cdef int32_t size = search.size, count, n_bare, i, before = len(found)
    cdef int32_t stem = stripper.find_stem(search.word + start, size - start)
    cdef int32_t wanted = MAX_LAST_PARTS if search.wants_all else 1
    cdef uint32_t traits
    lasts[0] = Derivation(find_bare_stem(self, search, stem, COMPOUNDS | ENDS), -1, -1, -1)
    n_bare = lasts[0].stem >= 0
    count, last = 0, lasts + n_bare
    if self.compound_traits & COMPOUNDS:
        count = derive(self, search, start, size, ANY_SHAPE, LAST, COMPOUNDS, last, wanted)
    if count == 0:
        count = derive(self, search, start, size, ANY_SHAPE, LAST, ENDS, last, wanted)
    for i in range(n_bare + count):
        # Only the first derivation with affixes can make a word right; others add readings.
        if is_over(search, found) or (i > n_bare and len(found) == before):
            break
        last = lasts + i
        traits = stripper.affix_traits(last.prefix)
        if last.outer_suffix < 0:
            traits |= stripper.affix_traits(last.suffix)
        if traits & FORBIDS_COMPOUND:
            continue
        traits = stripper.stem_traits(last.stem)
        if traits & FORCES_CAPITAL and not search.is_capitalized:
            continue
        if traits & search.excluded:
            return VETO
        search.parts[depth] = CompoundPart(last[0], start, size)
        if is_well_formed(self, search, depth + 1):
            if depth + 1 < search.fewest:
                before = -1
            keep_split(search, depth + 1, found)
    return IS_PART if n_bare + count else NO_PART


cdef int keep_split(CompoundSearch* search, int32_t count, list found) except -1:
    cdef list parts = []
    cdef Derivation* each
    cdef int32_t i
    if count < search.fewest:
        search.fewest = count
        found.clear()
    for i in range(count):
        each = &search.parts[i].derivation
        parts.append(
            (each.stem, each.prefix, each.suffix, each.outer_suffix, search.parts[i].start)
        )
    found.append(tuple(parts))
    return 0


cdef bint is_well_formed(Compounder self, CompoundSearch* search, int32_t count) except -1:
    cdef CompoundPart* parts = search.parts
    cdef int32_t i, end
    cdef bint has_joint = search.pattern < 0
    search.steps[0] -= count
    if count > search.fewest or not is_short_enough(self, search, count):
        return False
    if self.checks_duplicates and (
        parts[count - 1].derivation.stem == parts[count - 2].derivation.stem
    ):
        return False
    for i in range(count - 1):
        if parts[i].end == search.joint:
            has_joint = fits_pattern(self, search, parts + i, self.patterns[search.pattern])
            continue
        search.steps[0] -= len(self.patterns)
        for pattern in self.patterns:
            if fits_pattern(self, search, parts + i, pattern):
                return False
    if not has_joint:
        return False
    for i in range(count - 1):
        if not search.is_rest_misspelt[parts[i].start]:
            search.is_rest_misspelt[parts[i].start] = 1 + looks_misspelt(
                self, search, parts[i].start, search.size
            )
        if search.is_rest_misspelt[parts[i].start] > 1:
            return False
        if i + 2 < count and has_stem_at(self, search, parts + i + 1, parts[i + 1].start):
            end = parts[i + 1].start + self.stripper.stem_size(parts[i + 1].derivation.stem)
            if looks_misspelt(self, search, parts[i].start, end):
                return False
    return True


cdef inline bint has_text_at(
    CompoundSearch* search, const uint8_t* text, int32_t size, int32_t place
) noexcept:
    return 0 <= place <= search.size - size and not memcmp(search.word + place, text, size)


cdef bint has_stem_at(
    Compounder self, CompoundSearch* search, CompoundPart* part, int32_t place
) noexcept:
    cdef int32_t stem = part.derivation.stem
    cdef const uint8_t* text = &self.stripper.stems[self.stripper.stem_starts[stem]]
    return has_text_at(search, text, self.stripper.stem_size(stem), place)


cdef bint fits_pattern(
    Compounder self, CompoundSearch* search, CompoundPart* left, tuple pattern
) except -1:
    cdef bytes end = pattern[0], start = pattern[2]
    cdef int32_t place = left[1].start, flag, i
    if len(start) > search.size - place:
        return False
    for i in range(len(start)):
        if start[i] != search.word[place + i] and start[i] != ord("."):
            return False
    for i in range(2):
        flag = pattern[1 + 2 * i]
        if flag >= 0 and not self.stripper.has_flag(
            self.stripper.stem_flags[left[i].derivation.stem], flag
        ):
            return False
    if end.startswith(b"0"):  # a stem that no affix has changed
        return has_stem_at(
            self, search, left, place - self.stripper.stem_size(left.derivation.stem)
        )
    return has_text_at(search, end, len(end), place - len(end))


cdef bint looks_misspelt(
    Compounder self, CompoundSearch* search, int32_t start, int32_t end
) except -1:
    # Whether a stretch is likelier a misspelling: of a word by REP, or of a listed pair of words.
    cdef bytes text = search.word[start:end], wrong, right
    cdef const uint8_t* word = search.word + start
    cdef Py_ssize_t i, size = end - start
    cdef int32_t row
    search.steps[0] -= size
    for i in range(size):
        for row in range(self.replacement_starts[word[i]], self.replacement_starts[word[i] + 1]):
            # Most rows fail at their second byte, which is kept at hand.
            if self.second_bytes[row] and (i + 1 == size or self.second_bytes[row] != word[i + 1]):
                continue
            wrong, right = self.replacements[row]
            search.steps[0] -= 1
            if len(wrong) <= size - i and not memcmp(word + i, <const char*>wrong, len(wrong)):
                if is_listed(self, search, text[:i] + right + text[i + len(wrong):]):
                    return True
    if not self.first_words:
        return False
    for i in range(1, size):
        if text[:i] in self.first_words and is_listed(self, search, text[:i] + b" " + text[i:]):
            return True
    return False


cdef bint is_listed(Compounder self, CompoundSearch* search, bytes word) except -1:
    cdef Derivation found
    cdef AffixQuery query = AffixQuery(ALONE, 0, &found, 0, 1, search.steps)
    return len(word) < MAX_STEM_BYTES and (
        self.stripper.find_stem(word, len(word)) >= 0
        or self.stripper.derive(word, len(word), ANY_SHAPE, &query) > 0
    )


cdef int32_t count_syllables(Compounder self, const uint8_t* text, int32_t size) noexcept:
    cdef int32_t place = 0, count = 0
    while place < size:
        count += <Py_UCS4>read_letter(text, size, &place) in self.vowels
    return count


cdef int32_t affix_syllables(Compounder self, int32_t affix) noexcept:
    cdef Stripper stripper = self.stripper
    if affix < 0:
        return 0
    cdef int32_t piece = stripper.rules[affix].added
    return count_syllables(
        self, &stripper.pieces[stripper.piece_starts[piece]], stripper.piece_size(piece)
    )


cdef bint is_short_enough(Compounder self, CompoundSearch* search, int32_t count) noexcept:
    # A compound may have more than COMPOUNDWORDMAX words if it has few syllables.
    cdef CompoundPart* last = search.parts + count - 1
    cdef int32_t words = count - WORDS_BEFORE_HYPHEN * search.precedes_hyphen, syllables = 0, i
    cdef Derivation* each
    for i in range(count):
        each = &search.parts[i].derivation
        words += self.stripper.stem_traits(each.stem) & IS_COMPOUND != 0
        words += self.is_hungarian and affix_syllables(self, each.prefix) > 1
    if words <= self.max_words:
        return True
    if self.is_hungarian:
        syllables = count_syllables(self, search.word, search.size)
        syllables -= inflection_syllables(self, last.derivation)
    elif last.derivation.prefix < 0 and last.derivation.suffix < 0:
        syllables = count_syllables(self, search.word + last.start, last.end - last.start)
    return self.max_syllables != 0 and syllables <= self.max_syllables


cdef int32_t inflection_syllables(Compounder self, Derivation last) noexcept:
    # Hungarian spelling counts the syllables of a compound without its inflection.
    cdef Stripper stripper = self.stripper
    cdef int32_t flags = stripper.stem_flags[last.stem], count = 0, flag = -2, size, suffix, set
    cdef bint has_j = has_hungarian_flag(self, flags, "J")
    cdef const uint8_t* end
    if last.prefix < 0 and last.suffix < 0:
        return has_hungarian_flag(self, flags, "I") and not has_j
    for suffix in (last.suffix, last.outer_suffix):
        size = 0 if suffix < 0 else stripper.piece_size(stripper.rules[suffix].added)
        if size:
            flag, set = stripper.rules[suffix].flag, stripper.rules[suffix].continuation
            end = &stripper.pieces[stripper.piece_starts[stripper.rules[suffix].added] + size - 1]
            if stripper.set_starts[set] == stripper.set_starts[set + 1]:
                count += affix_syllables(self, suffix)
            elif suffix == last.suffix and end[0] == b"i":
                count += size == 1 or end[-1] not in b"yt"
    if self.has_syllable_flags:
        count -= 2 * (flag == self.hungarian_flags["c"]) + (flag == self.hungarian_flags["J"])
        count -= flag == self.hungarian_flags["I"] and has_j
    return count


cdef int follow_rules(Compounder self, CompoundSearch* search, list found) except -1:
    # A breadth-first search over pairs of a place in the word and an item of a rule.
    cdef Stripper stripper = self.stripper
    cdef RuleStep steps[MAX_RULE_STEPS]
    cdef Derivation last
    cdef int32_t count = min(len(self.first_items), MAX_RULE_STEPS), first = 0, after, start, end
    cdef int32_t i, stem
    for i in range(count):
        steps[i].item, steps[i].previous, steps[i].part.end = self.first_items[i], -1, 0
    while first < count and search.steps[0] > 0:
        start, after = steps[first].part.end, first + 1
        while after < count and steps[after].part.end == start:
            after += 1
        end = skip_letters(search, start, self.min_letters)
        while end <= search.size and (start or end < search.size):
            search.steps[0] -= 1
            stem = stripper.find_stem(search.word + start, end - start)
            while stem >= 0 and search.steps[0] > 0:
                if not stripper.stem_traits(stem) & NEEDS_AFFIX and take_part(
                    self, search, steps, first, after, &count,
                    CompoundPart(Derivation(stem, -1, -1, -1), start, end), found,
                ):
                    return 0
                stem = stripper.next_homonym(stem)
            end = skip_letters(search, end, 1)
        end = search.size
        if start and skip_letters(search, start, self.min_letters) <= end:
            if derive(self, search, start, end, ANY_SHAPE, LAST, 0, &last, 1) and take_part(
                self, search, steps, first, after, &count, CompoundPart(last, start, end), found
            ):
                return 0
        first = after
    return 0


cdef bint take_part(
    Compounder self, CompoundSearch* search, RuleStep* steps, int32_t first, int32_t after,
    int32_t* count, CompoundPart part, list found,
) except -1:
    # Goes on from steps `first` to `after` with one more part. True if that ends the word.
    cdef int32_t flags = self.stripper.stem_flags[part.derivation.stem], step, item, next, i
    cdef uint32_t traits = self.stripper.traits[flags]
    cdef bint is_last = part.end == search.size
    search.steps[0] -= 1
    if not self.is_rule_set[flags] or traits & search.excluded:
        return False
    if is_last and traits & FORCES_CAPITAL and not search.is_capitalized:
        return False
    for step in range(first, after):
        item = steps[step].item
        while self.item_flags[item] >= 0:
            search.steps[0] -= 1
            if self.stripper.has_flag(flags, self.item_flags[item]):
                next = item + 1 - self.item_repeats[item]
                if is_last:
                    next = item + 1
                    while self.item_skips[next]:
                        next += 1
                    if self.item_flags[next] < 0:
                        return keep_steps(search, steps, step, part, found)
                elif count[0] < MAX_RULE_STEPS:
                    search.steps[0] -= count[0] >> 4
                    for i in range(count[0]):
                        if steps[i].item == next and steps[i].part.end == part.end:
                            break
                    else:
                        steps[count[0]] = RuleStep(part, next, step)
                        count[0] += 1
            if not self.item_skips[item]:
                break
            item += 1
    return False


cdef bint keep_steps(
    CompoundSearch* search, RuleStep* steps, int32_t step, CompoundPart last, list found
) except -1:
    cdef int32_t count = 1, i, earlier = step
    while steps[earlier].previous >= 0:
        count, earlier = count + 1, steps[earlier].previous
    if count > MAX_PARTS:
        return False
    search.parts[count - 1] = last
    for i in range(count - 2, -1, -1):
        search.parts[i], step = steps[step].part, steps[step].previous
    keep_split(search, count, found)
    return True
