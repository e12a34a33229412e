"""Hunspell's verdict on a word: its conversions, its letter case, its full stops and its breaks.

An analysis is (parts before the last as written, stem, prefix, suffix, outer suffix). A number,
or a word of nothing but full stops, has the stem -1.
"""

cimport cython
from libc.stdint cimport int32_t, uint32_t

from .casing cimport CAPITALIZED, LOWER, UPPER, Case, Casing
from .compounds cimport Compounder
from .stripping cimport (
    ALONE, ANY_SHAPE, FORBIDDEN, KEEPS_CASE, MAX_WORD_BYTES, NEEDS_AFFIX, NOT_SUGGESTED,
    ONLY_CAPITALS, ONLY_IN_COMPOUND, RARE, SUBSTANDARD, AffixQuery, Derivation, Stripper,
)

from .conversion import Conversion
from .tables import is_turkic

cdef enum:
    MAX_DERIVATIONS = 48

# For one word in all its spellings and pieces. A step is about one probe of a table.
cdef int32_t MAX_STEPS = 400_000
cdef int32_t STEPS_PER_PIECE = 2_000
cdef Py_ssize_t MAX_BREAKS = 9
cdef Py_ssize_t MAX_SHARPS = 5

cdef tuple NO_STEM = ((), -1, -1, -1, -1)


cdef struct Inquiry:
    int32_t steps
    bint wants_all  # analyses, and not only the first
    uint32_t excluded  # traits that no stem may have
    bint is_capitalized, is_forbidden


cdef bint is_number(str word) noexcept:
    cdef bint after_digit = False
    cdef Py_UCS4 letter
    for letter in word:
        if "0" <= letter <= "9":
            after_digit = True
        elif after_digit and letter in ",.-":
            after_digit = False
        else:
            return False
    return after_digit


@cython.final
cdef class WordChecker:
    cdef readonly Stripper stripper
    cdef readonly Casing casing
    cdef readonly bint has_compounds
    cdef Compounder compounder
    cdef object convert
    cdef dict ignored
    cdef list breaks, leading_breaks, trailing_breaks, marks
    cdef bint is_mirrored, checks_sharps, is_hungarian
    cdef uint32_t refused

    def __init__(self, tables):
        self.stripper = Stripper(tables)
        self.compounder = Compounder(self.stripper)
        self.has_compounds = self.compounder.has_compounds
        self.casing = Casing(is_turkic(tables.language))
        self.convert = Conversion(tables.input_conversions) if tables.input_conversions else None
        self.ignored = dict.fromkeys(map(ord, tables.texts.get("IGNORE", "")))
        self.breaks = [text for text in tables.breaks if text]
        anchorable = [text for text in self.breaks if len(text) > 1]
        self.leading_breaks = [text[1:] for text in anchorable if text.startswith("^")]
        self.trailing_breaks = [text[:len(text) - 1] for text in anchorable if text.endswith("$")]
        self.marks = list({*self.breaks, *self.leading_breaks, *self.trailing_breaks})
        self.is_mirrored = "COMPLEXPREFIXES" in tables.switches
        self.checks_sharps = "CHECKSHARPS" in tables.switches
        self.is_hungarian = tables.language == "hu"
        self.refused = RARE if "FORBIDWARN" in tables.switches else 0

    def accepts(self, str word):
        cdef Inquiry inquiry = Inquiry(MAX_STEPS, False, 0, False, False)
        return bool(self.check(word, &inquiry, None))

    def suggests(self, str word):
        """Whether the word is right as a whole, and may be offered as a correction."""
        cdef Inquiry inquiry = Inquiry(MAX_STEPS, False, NOT_SUGGESTED | SUBSTANDARD, False, False)
        word = self.clean(word)
        return bool(word and self.check_cases(word, False, &inquiry))

    def analyse(self, str word):
        cdef Inquiry inquiry = Inquiry(MAX_STEPS, True, 0, False, False)
        return self.check(word, &inquiry, None)

    cdef str clean(self, str word):
        if len(word) >= MAX_WORD_BYTES:
            return ""
        if self.convert is not None:
            word = self.convert(word)
        return word.translate(self.ignored) if self.ignored else word

    cdef list check(self, str written, Inquiry* inquiry, dict pieces):
        if not 0 < len(written) < MAX_WORD_BYTES:
            return []
        cdef str whole = self.clean(written)
        cdef str word = whole.rstrip(".") if "." in whole else whole
        if not word or is_number(word):
            return [NO_STEM]
        inquiry.is_forbidden = False
        cdef list found = self.check_cases(word, len(word) < len(whole), inquiry)
        if found or inquiry.is_forbidden:
            return found
        for mark in self.marks:
            if mark in word:
                break
        else:
            return found
        if self.casing.case_of(word) == UPPER:
            word = self.casing.recapitalize(word)
        return self.check_pieces(word, inquiry, pieces)

    cdef list check_cases(self, str word, bint has_stop, Inquiry* inquiry):
        cdef Case case = self.casing.case_of(word)
        cdef list found = [], more
        inquiry.is_capitalized = case != LOWER
        if case != CAPITALIZED:
            found = self.check_with_stop(word, has_stop, 0, inquiry)
            if case != UPPER or (found and not inquiry.wants_all):
                return found
        cdef str lower = self.casing.lower(word), capitalized = word
        cdef uint32_t hidden = ONLY_CAPITALS if case == CAPITALIZED else 0
        if case == UPPER:
            capitalized = self.casing.recapitalize(word)
            if not found:
                found = self.check_capitals(lower, has_stop, inquiry)
        more = self.check_form(capitalized, hidden, inquiry)
        if inquiry.is_forbidden:
            return found
        found += self.unless_stem_has(more, KEEPS_CASE) if case == UPPER else more
        if (found and not inquiry.wants_all) or (word[0] == "İ" and not self.casing.is_turkic):
            return found
        more = self.check_with_stop(lower, has_stop, 0, inquiry)
        if has_stop and not more:
            more = self.check_form(capitalized + ".", hidden, inquiry)
            if case == CAPITALIZED:
                return found + more
        if case == UPPER or not (self.checks_sharps and "ß" in lower):
            more = self.unless_stem_has(more, KEEPS_CASE)
        return found + more

    cdef list check_capitals(self, str lower, bint has_stop, Inquiry* inquiry):
        # What a word in capitals may hide: a name after an apostrophe, and sharp s.
        cdef list spellings = [], found
        head, apostrophe, rest = lower.partition("'")
        if rest:
            spellings.append(head + apostrophe + self.casing.capitalize(rest))
            spellings.append(self.casing.capitalize(spellings[0]))
        if self.checks_sharps and "ss" in lower:
            first, *others = lower.split("ss", MAX_SHARPS)
            sharps = [first]
            for other in others:
                sharps = [start + s + other for start in sharps for s in ("ß", "ss")]
            sharps.pop()
            spellings += sharps + [self.casing.capitalize(each) for each in sharps]
        for spelling in spellings:
            if found := self.check_with_stop(spelling, has_stop, 0, inquiry):
                return found
        return []

    cdef list unless_stem_has(self, list analyses, uint32_t traits):
        # As in Hunspell, the first analysis decides.
        if analyses and self.stripper.stem_traits(analyses[0][1]) & traits:
            return []
        return analyses

    cdef list check_with_stop(self, str word, bint has_stop, uint32_t hidden, Inquiry* inquiry):
        cdef list found = self.check_form(word, hidden, inquiry)
        return self.check_form(word + ".", hidden, inquiry) if has_stop and not found else found

    cdef list check_form(self, str form, uint32_t hidden, Inquiry* inquiry):
        # One spelling as it stands. Stems with a `hidden` trait are not seen.
        if self.is_mirrored:
            form = form[::-1]
        cdef bytes word = form.encode("utf-8", "surrogatepass")
        cdef Derivation derived[MAX_DERIVATIONS]
        cdef list found = []
        cdef uint32_t traits, refused = inquiry.excluded | self.refused
        cdef int32_t i, stem
        if len(word) >= MAX_WORD_BYTES:
            return found
        hidden |= ONLY_IN_COMPOUND
        stem = self.stripper.find_stem(word, len(word))
        if stem >= 0 and self.stripper.stem_traits(stem) & (FORBIDDEN | self.refused):
            inquiry.is_forbidden = True
            return found
        while stem >= 0 and len(found) < MAX_DERIVATIONS:
            traits = self.stripper.stem_traits(stem)
            if not traits & (hidden | NEEDS_AFFIX):
                if traits & refused and not found:
                    return found
                if not (found and traits & FORBIDDEN):
                    found.append(((), stem, -1, -1, -1))
            stem = self.stripper.next_homonym(stem)
        if found and not inquiry.wants_all:
            return found
        cdef int32_t wanted = MAX_DERIVATIONS if inquiry.wants_all else 1
        cdef AffixQuery query = AffixQuery(ALONE, 0, &derived[0], 0, wanted, &inquiry.steps)
        for i in range(self.stripper.derive(word, len(word), ANY_SHAPE, &query)):
            stem = derived[i].stem
            traits = self.stripper.stem_traits(stem)
            if not traits & (hidden | FORBIDDEN | refused):
                found.append(
                    ((), stem, derived[i].prefix, derived[i].suffix, derived[i].outer_suffix)
                )
            elif not found:
                if traits & hidden:
                    break
                inquiry.is_forbidden = True
                return found
        if found or not self.has_compounds:
            return found
        for parts in self.compounder.split(
            word, inquiry.wants_all, inquiry.is_capitalized, refused, &inquiry.steps
        ):
            found.append(self.describe_split(word, parts))
        return found

    cdef tuple describe_split(self, bytes word, tuple parts):
        starts = [part[4] for part in parts]
        texts = [
            word[start:end].decode("utf-8", "ignore")
            for start, end in zip(starts, [*starts[1:], len(word)])
        ]
        if self.is_mirrored:
            parts, texts = parts[::-1], [text[::-1] for text in reversed(texts)]
        texts.pop()
        return (tuple(texts), *parts[len(parts) - 1][:4])

    cdef list check_piece(self, str piece, Inquiry* inquiry, dict pieces):
        if piece not in pieces:
            pieces[piece] = []
            inquiry.steps -= STEPS_PER_PIECE
            if inquiry.steps > 0:
                pieces[piece] = self.check(piece, inquiry, pieces) if piece else [NO_STEM]
        return pieces[piece]

    cdef list check_pieces(self, str word, Inquiry* inquiry, dict pieces):
        cdef str mark
        cdef list found
        cdef Py_ssize_t count = 0, first, place
        for mark in self.breaks:
            count += word.count(mark)
        if count > MAX_BREAKS:
            return []
        pieces = {} if pieces is None else pieces
        for mark in self.leading_breaks:
            if len(mark) < len(word) and word.startswith(mark):
                if found := self.check_piece(word[len(mark):], inquiry, pieces):
                    return found
        for mark in self.trailing_breaks:
            if len(mark) < len(word) and word.endswith(mark):
                if found := self.check_piece(word[:len(word) - len(mark)], inquiry, pieces):
                    return found
        for mark in self.breaks:
            first = word.find(mark)
            if not 0 < first < len(word) - len(mark):
                continue
            # The second break comes first, since a stem may hold one.
            for place in (word.find(mark, first + 1), first):
                if not 0 < place < len(word) - len(mark):
                    continue
                head = word[:place + len(mark)]
                found = self.check_piece(word[len(head):], inquiry, pieces)
                if found and (
                    self.check_piece(word[:place], inquiry, pieces)
                    or self.is_hungarian and mark == "-" and self.check_piece(head, inquiry, pieces)
                ):
                    return [((head, *each[0]), *each[1:]) for each in found]
        return []
