import itertools

import pytest
from analyser_samples import KINSHIP

from spacy_fstag.analysers.analyser import analyser_from_bundle, guard_callable, read_analyser
from spacy_fstag.analysers.notation import Notation, words_of
from spacy_fstag.analysers.reading import MAX_READINGS, Reading, find_any_spelling
from spacy_fstag.errors import FstagError

CAT = Reading("cat", ("N", "Pl"))


@pytest.mark.parametrize(
    "text, lemma, tags",
    [
        ("cat+N+Pl", "cat", "N Pl"),
        ("cat<n><pl>", "cat", "n pl"),
        ("take<vblex><inf># off", "take off", "vblex inf"),
        ("dar<v><inf>+se<prn># cuenta", "dar cuenta", "v inf +se<prn>"),
        ("take<v># off+it<prn>", "take off", "v +it<prn>"),
        ("C++<np>", "C++", "np"),
        ("hus<n><cmp>+bil<n>+s<gen>", "hus#bil", "n hus<n><cmp>+ +s<gen>"),
        ("isä+N+Gen#äiti+N+All", "isä#äiti", "N All"),
        ("isän#isä+N", "isän#isä", "N"),
        ("#+Punct", "#", "Punct"),
        ("[WORD_ID=[][UPOS=PUNCT]", "[", "UPOS=PUNCT"),
        ("[WORD_ID=yö_2][C=NOM][BOUNDARY=COMPOUND][WORD_ID=juna][C=INE]", "yö#juna", "C=INE"),
        ("[Ln][Xp]yö[X]yö[Bh][Bc][Ln][Xp]kauppa[X]kaupa[Sine]ssa", "yö#kauppa", "Ln Sine"),
    ],
)
def test_notations(text, lemma, tags):
    reading = Notation().read(text)
    assert (reading.lemma, reading.tags) == (lemma, tuple(tags.split()))
    assert reading.segments == (tuple(lemma.split("#")) if "#" in lemma[1:] else ())


def test_joined_words_come_back_in_their_order():
    reading = Notation().read("hus<n><cmp>+bil<n><sg>+s<gen>")
    assert words_of(reading) == [("hus", ("n", "cmp")), ("bil", ("n", "sg")), ("s", ("gen",))]
    assert words_of(CAT) == [("cat", ("N", "Pl"))]


def test_a_transducer_splits_compounds_and_survives_saving():
    analyser = read_analyser(KINSHIP)
    found = analyser("Isänisälle")
    assert {reading.segments for reading in found} == {("isä", "isä"), ("isä", "nisä")}
    assert {reading.tags for reading in found} == {("N", "Sg", "All")}
    assert analyser_from_bundle(analyser.to_bundle())("Isänisälle") == found


@pytest.mark.parametrize(
    "word, found",
    [
        ("Bill", ["Bill", "bill"]),
        ("BILL", ["Bill", "bill"]),
        ("bill", ["bill"]),
        ("oslo", ["Oslo"]),
        ("İyi", ["iyi"]),
        ("Cafe\u0301", ["café"]),
        ("o'er", ["o’er"]),
    ],
)
def test_spellings(word, found):
    listed = {"Bill", "bill", "Oslo", "iyi", "café", "o’er"}
    assert find_any_spelling(lambda form: [form] * (form in listed), word) == found


@pytest.mark.parametrize(
    "result",
    [
        [CAT],
        CAT,
        "cat+N+Pl",
        [("cat", "N+Pl")],
        [("cat", ["N", "Pl"], 0)],
        [("cat+N+Pl", 0.0)],
        [{"lemma": "cat", "tags": ["N", "Pl"]}],
        [CAT._replace(weight=3.0), CAT],
    ],
)
def test_what_a_function_may_return(result):
    assert guard_callable(lambda word: result)("cats") == (CAT,)


def test_a_function_is_asked_once_for_a_word():
    asked = []
    analyser = guard_callable(asked.append)
    assert [analyser(word) for word in "abab"] == [()] * 4
    assert asked == ["a", "b"]


def test_endless_readings_are_capped():
    analyser = guard_callable(lambda word: ((f"l{n}", "N") for n in itertools.count()))
    assert len(analyser("a")) == MAX_READINGS


@pytest.mark.parametrize(
    "function",
    [lambda w: 1 / 0, lambda w: 7, lambda w: [(1, 2)], lambda w: [("a", "N", float("nan"))]],
)
def test_a_failing_function_is_reported_with_the_word(function):
    with pytest.raises(FstagError, match="failed on the word 'kissa'"):
        guard_callable(function)("kissa")


def test_something_that_is_no_function():
    with pytest.raises(FstagError, match="must be a function"):
        guard_callable("omorfi.hfstol")
