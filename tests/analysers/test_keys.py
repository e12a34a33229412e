"""Saved models depend on the names whose keys the kernel computes."""

from spacy_fstag.analysers.keys import describe, reading_features
from spacy_fstag.analysers.reading import Reading
from spacy_fstag.core.maps import text_key

CAT = Reading("Cät", ("N", "Pl", "N"), 1.0)
COMPOUND = Reading("c#at", ("N", "c<n><cmp>+"), 3.0, ("c", "at"))


def keys(names):
    return list(map(text_key, names.split(";")))


def test_the_keys_of_each_reading():
    assert describe("CATS", [COMPOUND, CAT]) == [
        keys(
            "reading N Pl N;any;tag N;tag Pl;tag N;pair N Pl;pair N N;behind 0;parts 1 0;"
            "case upper True N;ending N t;ending N ät;lemma N Cät"
        ),
        keys(
            "reading N;any;tag N;behind 3;parts 1 1;case upper False N;ending N t;lemma N at;"
            "head 2 True"
        ),
    ]


def test_the_keys_of_a_word():
    assert reading_features([]) == keys("no reading")
    one = keys("lemma Cät;all N Pl N;every N;every Pl;reading N Pl N")
    assert reading_features([CAT]) == reading_features([CAT, CAT]) == one
    assert reading_features([CAT, COMPOUND]) == keys(
        "lemma Cät;lemma at;all N | N Pl N;every N;some Pl;reading N Pl N;reading N"
    )
