"""The lemmas and the tags that a word's analyses stand for.

The tags are the morphological fields of the stem and its affixes. Most dictionaries have none, but
a stem's flags tell how it inflects, and an affix's flag and letters tell the form.
"""

cimport cython
from libc.stdint cimport int32_t, uint8_t

from .casing cimport LOWER, Casing
from .stripping cimport AffixRule, Stripper

from ...core.maps import Memo
from ..reading import BOUNDARY, MAX_READINGS, Reading
from .conversion import Conversion
from .tables import TRAITS

cdef extern from "Python.h":
    void PyObject_GC_UnTrack(void* tracked)

# These fields hold other words, or how to say or hyphenate this one.
cdef tuple NOT_TAGS = ("st:", "al:", "ph:", "pa:", "hy:", "sp:")
cdef tuple CASE_TAGS = (None, "Capitalized", "UPPER", "MiXed")  # by `Case`
cdef tuple NO_AFFIX = ("af:",)
cdef Py_ssize_t MAX_FLAGS = 12
cdef Py_ssize_t CACHED = 20_000
cdef object NO_WEIGHT = 0.0, new_tuple = tuple.__new__


@cython.final
cdef class FieldSet:
    cdef tuple tags
    cdef str stem, surface_prefix
    cdef bint derives

    def __init__(self, str text):
        cdef list tags = []
        cdef str field
        self.stem = self.surface_prefix = ""
        for field in text.split():
            if field.startswith("st:"):
                self.stem = field[3:]
            elif field.startswith("sp:"):
                self.surface_prefix += field[3:]
            elif not field.startswith(NOT_TAGS):
                self.derives |= field.startswith("ds:")
                tags.append(field)
        for field in tags:
            if field.startswith("po:"):
                # The class comes first, and without its subclass, as in po:noun_prs.
                tags.insert(0, field.partition("_")[0])
                break
        self.tags = tuple(dict.fromkeys(tags))


@cython.final
cdef class AffixDescription:
    cdef FieldSet fields
    cdef tuple tags, kind
    cdef str flag, added, stripped
    cdef bint is_suffix


@cython.final
cdef class ReadingMaker:
    cdef Stripper stripper
    cdef Casing casing
    cdef object analyse, tables, convert, field_sets, flag_tags, affixes
    cdef list flag_names
    cdef bint is_mirrored

    def __init__(self, checker):
        self.stripper, self.casing, self.analyse = checker.stripper, checker.casing, checker.analyse
        self.tables = self.stripper.tables
        self.is_mirrored = "COMPLEXPREFIXES" in self.tables.switches
        # Lemmas have straight apostrophes, as the words of a model do.
        pairs = [(old, new.replace("’", "'")) for old, new in self.tables.output_conversions]
        pairs = [(old, new) for old, new in pairs if old != new]
        self.convert = Conversion(pairs) if pairs else None
        self.flag_names = list(self.tables.flag_names)
        for name in TRAITS:
            if self.tables.flags.get(name, -1) >= 0:
                self.flag_names[self.tables.flags[name]] = None
        self.field_sets = Memo(self._read_fields, CACHED)
        self.flag_tags = Memo(self._name_flags, CACHED)
        self.affixes = Memo(self._describe_affix, CACHED)

    def find(self, str word):
        cdef list found = []
        cdef tuple analysis
        for analysis in self.analyse(word):
            if analysis[1] < 0:
                tags = ("number",) if word.rstrip(".") else ("stop",)
                found.append(make_reading(word, tags, ()))
            else:
                self.add_readings(analysis, found)
        return tuple(found) if len(found) < 2 else tuple(dict.fromkeys(found))[:MAX_READINGS]

    cdef int add_readings(self, tuple analysis, list found) except -1:
        cdef int32_t stem = analysis[1], i
        cdef FieldSet fields = self.field_sets[self.stripper.stem_fields[stem]]
        cdef str text = self.text_at(&self.stripper.stems[0], &self.stripper.stem_starts[stem])
        cdef list affixes = [self.affixes[analysis[i]] for i in range(2, 5) if analysis[i] >= 0]
        cdef tuple tags = fields.tags, earlier = analysis[0], parts = ()
        cdef AffixDescription affix
        if not tags:
            tags = (<AffixDescription>affixes[0]).kind if affixes else NO_AFFIX
            for i in range(1, len(affixes)):
                tags = (f"{tags[0]},{(<AffixDescription>affixes[i]).flag}",)
            tags += self.flag_tags[self.stripper.stem_flags[stem]]
        for affix in affixes:
            tags += affix.tags
        if (case := self.casing.case_of(fields.stem or text)) != LOWER:
            tags += (CASE_TAGS[<int>case],)
        for lemma in list_lemmas(text, fields, affixes):
            if self.convert is not None:
                lemma = self.convert(lemma)
            if earlier:
                parts = (*(earlier if self.convert is None else map(self.convert, earlier)), lemma)
                lemma = BOUNDARY.join(parts)
            found.append(make_reading(lemma, tags, parts))
        return 0

    cdef str text_at(self, const uint8_t* data, const int32_t* starts):
        cdef str text = (<const char*>data)[starts[0]:starts[1] - 1].decode("utf-8", "replace")
        return text[::-1] if self.is_mirrored else text

    def _read_fields(self, int32_t number):
        return FieldSet(self.tables.fields[number])

    def _name_flags(self, int32_t flag_set):
        cdef list names = []
        cdef int32_t i
        for i in range(self.stripper.set_starts[flag_set], self.stripper.set_starts[flag_set + 1]):
            if (name := self.flag_names[self.stripper.flag_sets[i]]) is not None:
                names.append(name)
                if len(names) == MAX_FLAGS:
                    break
        names.sort()
        each = ["fl:" + name for name in names] if len(names) > 1 else []
        return ("fl:" + ",".join(names), *each)

    def _describe_affix(self, int32_t number):
        cdef const AffixRule* rule = self.stripper.rules + number
        cdef const uint8_t* pieces = &self.stripper.pieces[0]
        cdef AffixDescription affix = AffixDescription()
        affix.fields, affix.flag = self.field_sets[rule.fields], self.tables.flag_names[rule.flag]
        affix.added = self.text_at(pieces, &self.stripper.piece_starts[rule.added])
        affix.stripped = self.text_at(pieces, &self.stripper.piece_starts[rule.stripped])
        affix.is_suffix = rule.is_suffix != self.is_mirrored
        affix.kind = ("af:" + affix.flag,)
        side = "sfx:" if affix.is_suffix else "pfx:"
        affix.tags = affix.fields.tags or (f"{side}{affix.added}",)
        if affix.stripped and not affix.fields.tags:
            affix.tags += (f"{side}{affix.stripped}>{affix.added}",)
        return affix


cdef inline make_reading(str lemma, tuple tags, tuple parts):
    reading = new_tuple(Reading, (lemma, tags, NO_WEIGHT, parts))
    # It can be in no cycle, and the collector would go over all the cached ones again and again.
    PyObject_GC_UnTrack(<void*>reading)
    return reading


cdef list list_lemmas(str stem, FieldSet fields, list affixes):
    # An affix that makes a new word belongs to the lemma. Where no fields say whether it does,
    # as with the first of two suffixes and with most prefixes, both lemmas are given.
    cdef list lemmas = [fields.surface_prefix + (fields.stem or stem)]
    cdef AffixDescription affix
    cdef Py_ssize_t place
    for place, affix in enumerate(affixes):
        if affix.is_suffix:
            if affix.fields.derives or place + 1 < len(affixes):
                stem = stem[:len(stem) - len(affix.stripped)] + affix.added
            if affix.fields.derives:
                lemmas = [stem]
            elif place + 1 < len(affixes) and not affix.fields.tags and stem.isalpha():
                lemmas.append(stem)
    for affix in affixes:
        if affix.fields.surface_prefix:
            lemmas = [affix.fields.surface_prefix + lemma for lemma in lemmas]
        elif not (affix.is_suffix or affix.fields.tags or affix.stripped) and affix.added.isalpha():
            lemmas += [affix.added + lemma for lemma in lemmas]
    return lemmas
