import math

import pytest
from analyser_samples import KINSHIP

from spacy_fstag.analysers.analyser import TransducerAnalyser, read_analyser
from spacy_fstag.analysers.full_forms import FullFormAnalyser
from spacy_fstag.analysers.reading import Reading
from spacy_fstag.analysers.weighting.correspondence import (
    AnnotatedWord,
    match_readings,
    score_analyser,
)
from spacy_fstag.analysers.weighting.segments import weight_analyser
from spacy_fstag.errors import FstagError
from spacy_fstag.formats.lists.full_forms import Entry


def weighted(analyser, tokens, **options):
    return TransducerAnalyser(weight_analyser(analyser.transducer, tokens, **options))


def listed(rows):
    return FullFormAnalyser.build(Entry(*row, 0.0) for row in rows)


def test_the_papers_costs():
    tokens = {AnnotatedWord("isä"): 5, AnnotatedWord("isän"): 3, AnnotatedWord("äiti"): 1}
    analyser = weighted(read_analyser(KINSHIP), tokens, refine=False)
    father, fathers, unseen = math.log(10 / 6), math.log(10 / 4), math.log(10)
    assert analyser("isä")[0].weight == pytest.approx(father, abs=1e-4)
    assert analyser("nisälle")[0].weight == pytest.approx(unseen, abs=1e-4)
    costs = {reading.lemma: reading.weight for reading in analyser("isänisä")}
    expected = {"isä#isä": fathers + father, "isä#nisä": father + unseen}
    assert costs == pytest.approx(expected, abs=1e-4)


def test_the_count_of_a_lemma_ranks_its_unseen_forms():
    for lemma in "isä", "nisä":
        tokens = {AnnotatedWord(lemma): 50, AnnotatedWord("äiti"): 1}
        analyser = weighted(read_analyser(KINSHIP), tokens)
        assert analyser("äidinäitinisälle")[0].segments[-1] == "nisä"
        assert analyser("isänisälle")[0].segments[-1] == lemma


def test_earlier_parts_without_tags_count_as_words():
    analyser = listed([("abc", "a#bc", "N"), ("abc", "ab#c", "N"), ("x", "x", "N")])
    for word, split in ("a", "a#bc"), ("ab", "ab#c"):
        tokens = {AnnotatedWord(word): 9, AnnotatedWord("x"): 1}
        assert weighted(analyser, tokens, refine=False)("abc")[0].lemma == split


def test_fitting_carries_a_preference_over_to_unseen_words():
    stems = [first + second for first in "bcdfg" for second in "aeiou"]
    rows = [
        (f"{stem}talo", lemma, "N") for stem in stems for lemma in (f"{stem}#talo", f"{stem}talo")
    ]
    analyser = listed(rows)
    for mark in "#", "":
        tokens = {
            AnnotatedWord(f"{stem}talo", f"{stem}{mark}talo", ("NOUN",)): 1 for stem in stems[1:]
        }
        tokens[AnnotatedWord("other", "a#b")] = 1  # this corpus marks compounds
        ranked = weighted(analyser, tokens)
        assert ranked("batalo")[0].lemma == f"ba{mark}talo"
        assert all(reading.weight > -1e-4 for token in tokens for reading in ranked(token.word))
        for form, *_ in rows:
            assert {found[:2] for found in ranked(form)} == {found[:2] for found in analyser(form)}


def test_a_corpus_that_the_analyser_does_not_know():
    with pytest.raises(FstagError, match="no reading of the analyser fits"):
        weighted(read_analyser(KINSHIP), {AnnotatedWord("cat"): 1})


def test_the_correspondence_of_tags_is_learned():
    noun, verb = Reading("x", ("N",)), Reading("x", ("V",))
    readings = {"cat": [noun], "eat": [verb], "walk": [noun, verb]}
    tokens = [("cat", "NN"), ("eat", "VB"), ("walk", "NN"), ("walk", "VB")]
    matches = match_readings({AnnotatedWord(word, "", (tag,)): 1 for word, tag in tokens}, readings)
    assert [match.lemma_and_tag for match in matches.values()] == [[0], [0], [0], [1]]


@pytest.mark.parametrize(
    "lemma, is_right",
    [("kielen#opas", True), ("kieli#opas", True), ("kielenopas", False), ("ki#elen#opas", False)],
)
def test_a_split_must_agree_but_earlier_parts_may_be_inflected(lemma, is_right):
    tokens = {AnnotatedWord("w", lemma): 1, AnnotatedWord("v", "a#b"): 1}
    matches = match_readings(tokens, {"w": [Reading("kieli#opas", ())], "v": []})
    assert bool(matches[AnnotatedWord("w", lemma)].lemma) == is_right


def test_the_four_outcomes():
    analyser = listed([("saw", "saw", "N"), ("saw", "see", "V")])
    tokens = {
        AnnotatedWord("saw", "saw"): 6,
        AnnotatedWord("saw", "see"): 2,
        AnnotatedWord("saw", "x"): 3,
        AnnotatedWord("y", "y"): 4,
    }
    assert score_analyser(analyser, tokens) == {"lemma": (6, 2, 3, 4)}
    assert score_analyser(analyser, tokens)["lemma"].precision == 75
