"""A student keeps nothing of a text's rare and private words."""

import re
from collections import Counter

from hypothesis import given
from hypothesis import strategies as st
from teachers import paragraphs, toy_teacher

from spacy_fstag.building.distilling.conventions import TeacherRules
from spacy_fstag.building.distilling.labels import Labelled
from spacy_fstag.building.distilling.masking import Masker
from spacy_fstag.building.distilling.student import StudentInputs, train_student
from spacy_fstag.text.sentence import Multiword, Sentence

SECRET = "{0} visited {0} near {1}. Anna painted {2} and {3} today."


def student_of(secrets, has_rules):
    teacher, name, *private = toy_teacher(), *secrets
    repeated = [f"Anna wanted {' or '.join(private)} on day {day}." for day in range(9)]
    texts = [*paragraphs(100), SECRET.format(name, *private), *repeated]
    labels = [Labelled.of(teacher(text), text).to_bytes() for text in texts]
    inputs = StudentInputs("en", TeacherRules.of(teacher) if has_rules else None, True, {})
    return train_student(labels, inputs, 2, print)


def test_the_model_is_the_same_whatever_the_secrets_are():
    """So no table has them, not even as a hash."""
    first = "Xwybzhj", "jo@firm.org", "4929173355", "555-867-5309"
    second = "Qzyjxwq", "mi@bank.edg", "1002938476", "212-300-1144"
    for has_rules in True, False:
        students = [student_of(each, has_rules) for each in (first, second)]
        assert students[0].to_bytes() == students[1].to_bytes()


def test_the_lexicon_has_the_common_words_and_no_made_up_one():
    student = student_of(["Xwybzhj", "jo@firm.org", "4929173355", "555-867-5309"], True)
    words = student.get_pipe("fst_tagger").tagger.model.lexicon.words
    counts = Counter(re.findall(r"\w+", " ".join(paragraphs(100)).lower()))
    rare = {x for x in words if x.isalnum() and counts[x.lower()] < 3 and not x.isdigit()}
    assert rare == {"did", "or", "on", "day"} and {"Anna", "garden"} < set(words)
    assert max(len(word) for word in words if word.isdigit()) == 2


def test_a_rare_token_of_common_words_is_masked_too():
    common = [Sentence.from_words(["manda", "me", "lo"]) for _ in range(3)]
    rare = Sentence.from_words(["manda", "me", "lo"])
    rare.multiwords = [Multiword(0, 3, "mandamelo")]
    masked = Masker([*common, rare], {})(rare)
    assert masked.text == "".join(masked.words) != "mandamelo"


def test_words_that_the_whole_text_or_the_gold_corpus_has_are_kept():
    sentence = Sentence.from_words(["Often", "corrected", "seldom", "a@b.org"])
    masked = Masker([sentence], {"often": 3, "seldom": 2}, ["corrected", "a@b.org"])(sentence)
    assert list(map(str.__eq__, masked.words, sentence.words)) == [True, True, False, False]


@given(st.lists(st.text("aAbßİя字१7-.", min_size=1, max_size=4), min_size=1))
def test_no_rare_word_is_left_in_any_script(words):
    sentence = Sentence.from_words(words)
    sentence.lemmas = list(words)
    mask = Masker([sentence], {})
    masked = mask(sentence)
    rare = {word for word in words if not mask.keeps(word)}
    assert rare.isdisjoint(masked.words) and rare.isdisjoint(masked.lemmas)
    assert list(map(len, masked.words)) == list(map(len, words))
